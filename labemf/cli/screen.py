"""Standard error during a run. A thread of its own writes it, so no caller ever waits for it."""

import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from queue import Empty, SimpleQueue

from rich.console import Console
from rich.live import Live
from rich.text import Text

from labemf.cli.console import Forgiving

_REFRESH_S = 0.25
_FROZEN_S = 0.5  # a write that takes longer was held up, as by Ctrl-S


class Screen:
    """Lines that scroll, and below them either a question or, at a terminal, the live `status`."""

    def __init__(self, stream: Forgiving, status: Callable[[], str]) -> None:
        self._stream = stream
        self._console = Console(file=stream.as_file(), markup=False, highlight=False, emoji=False)
        self.is_live = self._console.is_terminal
        self._live = Live(
            get_renderable=lambda: Text(status()),
            console=self._console,
            auto_refresh=False,
            transient=True,
            redirect_stdout=False,
            redirect_stderr=False,
        )
        self._question: str | None = None
        self._jobs: SimpleQueue[Callable[[], None] | None] = SimpleQueue()
        self._thread = threading.Thread(target=self._work, name="labemf-screen", daemon=True)
        self._thread.start()

    @property
    def is_lost(self) -> bool:
        """Whether nobody can see it any more."""
        return self._stream.is_lost

    def say(self, text: str) -> None:
        """Add a line."""
        self._jobs.put(partial(self._say, text))

    def echo(self, keys: str) -> None:
        """Add to the answer that is being typed."""
        self._jobs.put(partial(self._write, keys))

    def ask(self, text: str, question: str, drop_keys: Callable[[], None]) -> threading.Event:
        """Ask a question. The event is set once it can be seen and earlier keys are dropped."""
        shown = threading.Event()
        self._jobs.put(partial(self._ask, text, question, drop_keys, shown))
        return shown

    def show_status(self) -> None:
        """Show the live status, in place of any question."""
        self._jobs.put(self._show_status)

    def close(self) -> None:
        """Wait until all is written."""
        self._jobs.put(self._live.stop)
        self._jobs.put(None)
        self._thread.join()

    def _work(self) -> None:
        while True:
            try:
                job = self._jobs.get(timeout=_REFRESH_S)
            except Empty:
                job = self._refresh
            if job is None:
                return
            with suppress(Exception):  # there is nowhere left to show it
                job()

    def _refresh(self) -> None:
        if self._live.is_started:
            self._live.refresh()

    def _say(self, text: str) -> None:
        if self._question is None:
            self._refresh()
            self._console.print(text, soft_wrap=True)
        else:
            self._write(f"\n{text}\n{self._question} ")

    def _ask(
        self, text: str, question: str, drop_keys: Callable[[], None], shown: threading.Event
    ) -> None:
        try:
            self._live.stop()
            drop_keys()
            self._question, began = question, time.monotonic()
            self._console.bell()
            self._write(f"{text}\n{question} " if text else f"{question} ")
            if time.monotonic() - began > _FROZEN_S:
                drop_keys()
        finally:
            shown.set()

    def _show_status(self) -> None:
        self._question = None
        if self.is_live:
            self._live.start(refresh=True)

    def _write(self, text: str) -> None:
        self._stream.write(text)
        self._stream.flush()
