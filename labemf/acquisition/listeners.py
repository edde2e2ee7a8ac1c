"""Telling listeners what happens, so that none of them can hold a run up or end it by mistake."""

from __future__ import annotations

import threading
import time
from collections import deque
from collections.abc import Callable, Iterable
from queue import SimpleQueue
from typing import TypeVar

from labemf.acquisition import events
from labemf.acquisition.log import RunLog, log_record
from labemf.errors import RunStopped

Listener = Callable[[events.Event], None]
"""A function that is told each event of a run."""
_Marked = TypeVar("_Marked")

_PATIENCE_S = 1.0  # the longest wait for a listener
_SHARE_OF_BENCH_TIME = 0.05  # at this rate, patience that was used up comes back
_MOST_BEHIND = 20_000  # events; a few megabytes


def never_blocks(listener: _Marked) -> _Marked:
    """Mark a function, or a class of listeners, to be called on the run's own thread."""
    setattr(listener, "never_blocks", True)  # noqa: B010
    return listener


class Listeners(list[Listener]):
    """The listeners of one run.

    Each one that it is made with is called through a thread of its own, unless it never blocks.
    Those that are appended later are part of the run, and are called directly. `warn` records a
    warning of the run.
    """

    def __init__(self, given: Iterable[Listener], log: RunLog, warn: Callable[[str], None]) -> None:
        super().__init__(
            one if getattr(one, "never_blocks", False) else _Relay(one) for one in given
        )
        self._log, self._warn = log, warn
        self._reported: set[tuple[int, type]] = set()

    def tell(self, event: events.Event) -> None:
        """Tell every listener.

        If one raised `KeyboardInterrupt` or the like, raise that afterwards.
        """
        if isinstance(event, events.Record):
            log_record(self._log, event)
        raised: list[tuple[Listener, BaseException]] = []
        for listener in self:
            try:
                listener(event)
            except BaseException as error:
                raised.append((listener, error))
        self._heed(raised)

    def close(self) -> None:
        """Give those that are behind a last moment. They hear the rest after the run, if ever."""
        raised: list[tuple[Listener, BaseException]] = []
        for relay in self:
            if isinstance(relay, _Relay):
                raised += [(relay, error) for error in relay.close()]
        self._heed(raised)

    def _heed(self, raised: list[tuple[Listener, BaseException]]) -> None:
        endings = []
        for listener, error in raised:
            if isinstance(error, RunStopped) or not isinstance(error, Exception):
                endings.append(error)
            elif (id(listener), type(error)) not in self._reported:
                self._reported.add((id(listener), type(error)))
                self._log.error("A listener failed.", exc_info=error)
                self._warn(f"The listener {_name(listener)} failed with {error!r}. See the log.")
        if endings:
            raise endings[0]


class _Relay:
    """Hands each event to its listener's thread and waits, so that the listener acts at that event.

    Once patience is used up it only hands over, until the listener has caught up.
    """

    def __init__(self, listener: Listener) -> None:
        self.listener = listener
        self._inbox: SimpleQueue[tuple[events.Event, threading.Lock] | None] = SimpleQueue()
        self._thread: threading.Thread | None = None
        self._raised: deque[BaseException] = deque()
        self._handed = self._heard = 0
        self._patience_s, self._last_event_s = _PATIENCE_S, 0.0
        self._needs_the_runs_thread = False

    def __call__(self, event: events.Event) -> None:
        if self._needs_the_runs_thread:
            self.listener(event)
            return
        behind = self._handed - self._heard
        if behind >= _MOST_BEHIND and not isinstance(event, events.Record):
            raise TimeoutError("It is too far behind, and misses samples.")
        heard = self._hand_over(event)
        if not behind:
            self._wait_for(heard, event.time_s)
        if self._raised:
            error = self._raised.popleft()
            if behind or not _objects_to_its_thread(error):
                raise error
            self._needs_the_runs_thread = True
            self.listener(event)

    def close(self) -> list[BaseException]:
        """Returns what the listener has raised since the last event."""
        if self._thread:
            self._inbox.put(None)
            self._thread.join(_PATIENCE_S)
            self._thread, self._inbox = None, SimpleQueue()
        return [self._raised.popleft() for _ in range(len(self._raised))]

    def _hand_over(self, event: events.Event) -> threading.Lock:
        """Returns a lock that is released once the listener has returned."""
        if self._thread is None:
            self._thread = threading.Thread(target=self._work, name="labemf-listener", daemon=True)
            self._thread.start()
        heard = threading.Lock()  # much quicker than an Event
        heard.acquire()
        self._handed += 1
        self._inbox.put((event, heard))
        return heard

    def _wait_for(self, heard: threading.Lock, event_s: float) -> None:
        regained_s = _SHARE_OF_BENCH_TIME * max(0, event_s - self._last_event_s)
        allowed_s, began = min(_PATIENCE_S, self._patience_s + regained_s), time.monotonic()
        heard.acquire(timeout=allowed_s)
        self._patience_s = max(0, allowed_s - (time.monotonic() - began))
        self._last_event_s = event_s

    def _work(self) -> None:
        for event, heard in iter(self._inbox.get, None):
            try:
                self.listener(event)
            except BaseException as error:
                self._raised.append(error)
            self._heard += 1
            heard.release()


def _objects_to_its_thread(error: BaseException) -> bool:
    """sqlite3, tkinter and signal refuse to work on another thread, and say so."""
    return any(words in str(error) for words in ("same thread", "main thread"))


def _name(listener: Listener) -> str:
    own = listener.listener if isinstance(listener, _Relay) else listener
    return getattr(own, "__name__", type(own).__name__)
