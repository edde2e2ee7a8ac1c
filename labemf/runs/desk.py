"""A live run's side of its folder: the status, the status page and the orders.

All the files are handled by a thread of their own, so nothing that a client does holds the run up.
"""

import math
import threading
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Self

from labemf.acquisition import Run, events
from labemf.analysis import Results
from labemf.errors import InputError, RunStopped
from labemf.live import states
from labemf.live.orders import Inbox, Order, Reply
from labemf.live.presence import Presence
from labemf.live.states import HEARTBEAT_S, RunStatus
from labemf.report import status_page
from labemf.runs.journal_readings import JournalReadings
from labemf.runs.live_status import LiveStatus, Standing
from labemf.runs.obeying import Obeying
from labemf.runs.steering import status_at_rest

_LOOK_EVERY_S, _STATUS_EVERY_S, _PAGE_EVERY_S = 0.04, 0.2, 10.0
_MOST_STRAY_FILES = 20  # that are warned of in the journal
_LAST_WAIT_S = 5.0


class Desk:
    """Open for as long as the run goes on. `results` are those so far, for the page."""

    def __init__(self, run: Run) -> None:
        self.results: Results | None = None
        self.live = LiveStatus(run)
        self._run, self._folder = run, run.journal.folder
        self._obeying = Obeying(run, self.live)
        self._presence = Presence(self._folder, self.live.process)
        self._inbox, self._stray_files = Inbox(self._folder, self._warn), 0
        self._replies: deque[tuple[Path, Reply]] = deque()
        self._shown: Standing | None = None
        self._changes_shown = -1
        self._status_s = self._page_s = -math.inf  # when each was last written
        self._closed = threading.Event()
        self._thread = threading.Thread(target=self._work, name="labemf-desk", daemon=True)

    def __enter__(self) -> Self:
        self._run.listeners.append(self.live)
        self._round()
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        """Orders that are still waiting are left for their senders to withdraw."""
        self._closed.set()
        self._thread.join(_LAST_WAIT_S)
        self._run.controls.errands.clear()
        try:
            last = self.live.snapshot()
            at_rest = status_at_rest(JournalReadings(self._run.journal))
            if at_rest.state == "crashed":  # the stop could not be recorded, as on a full disk
                at_rest = replace(at_rest, state="stopped")
            at_rest = replace(at_rest, process=last.process, warnings=last.warnings)
            self._write(at_rest, with_page=True)
        except Exception:
            self._run.log.exception("The last status could not be written.")
        finally:
            self._send_replies()
            self._inbox.close()
            self._presence.close()

    def _work(self) -> None:
        while not self._closed.wait(_LOOK_EVERY_S):
            self._round()

    def _round(self) -> None:
        try:
            self._presence.renew()
            for path, order in self._inbox.new():
                if self._obeying.is_urgent(order):
                    self._carry_out(path, order, self._obeying.at_once)
                else:
                    errand = partial(self._carry_out, path, order, self._obeying.in_turn)
                    self._run.controls.errands.append(errand)
            replies = len(self._replies)
            # The status goes first, so that a reply is never ahead of it.
            self._publish_if_due(at_once=replies > 0)
            self._send_replies(replies)
        except OSError:  # the folder is away or full, which the journal deals with
            self._send_replies()
        except Exception:
            self._run.log.exception("The status could not be published.")
            self._send_replies()
            self._closed.wait(HEARTBEAT_S)

    def _carry_out(self, path: Path, order: Order, obey: Callable[[Order], Reply]) -> None:
        if not self._inbox.claim(path):
            return
        reply = Reply(False, "stopped before it could carry the order out.")
        try:
            reply = obey(order)
        except InputError as refusal:
            reply = Reply(False, str(refusal))
        except RunStopped:
            raise
        except Exception as error:
            self._run.log.exception("An order could not be carried out.")
            reply = Reply(False, f"the order met an unexpected error, {error!r}. See labemf.log.")
        finally:
            self._run.log.info("Order %r: %s", order.word, reply.text)
            self._replies.append((path, reply))

    def _send_replies(self, count: int | None = None) -> None:
        for _ in range(len(self._replies) if count is None else count):
            self._inbox.reply(*self._replies.popleft())

    def _publish_if_due(self, at_once: bool) -> None:
        age_s, changes = time.monotonic() - self._status_s, self.live.changes
        is_news = self.live.standing() != self._shown
        due_s = HEARTBEAT_S if changes == self._changes_shown else _STATUS_EVERY_S
        if at_once or is_news or age_s >= due_s:
            status = self.live.snapshot()
            shown = Standing(status.state, status.prompt)
            page_is_old = time.monotonic() - self._page_s >= _PAGE_EVERY_S
            self._write(status, with_page=shown != self._shown or page_is_old)
            self._shown, self._changes_shown, self._status_s = shown, changes, time.monotonic()

    def _write(self, status: RunStatus, with_page: bool) -> None:
        states.publish(self._folder, status)
        if with_page:
            self._page_s = time.monotonic()
            trace = [(sample.time_s, sample.E_mV) for sample in self.live.trace.copy()]
            with suppress(OSError):
                page = status_page.as_html(status, trace, self.results)
                states.replace_file(self._folder / status_page.FILE_NAME, page)

    def _warn(self, text: str) -> None:
        self._stray_files += 1
        if self._stray_files <= _MOST_STRAY_FILES:
            self._run.controls.errands.append(partial(self._run.record, events.Warned, text=text))
