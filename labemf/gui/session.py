"""Following a run that another process drives. All that there is to show goes into an inbox."""

import threading
import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from pydantic import TypeAdapter

from labemf import runs
from labemf.acquisition import Journal, Progress, events
from labemf.acquisition.controls import BY_THE_OPERATOR
from labemf.acquisition.remarks import warning_in
from labemf.errors import InputError
from labemf.gui.background import explained
from labemf.gui.study import Study
from labemf.gui.theme import Tone
from labemf.gui.timeline import Timeline
from labemf.library import Library
from labemf.report import words
from labemf.runs.logbook import entry_for_amount
from labemf.runs.roles import RunBench, bench_in

_POLL_S = 0.1
_AWAY_S = 10.0  # for which a live run's folder may be missing, since the run puts it back
_IF_A_SLIP = "If that is a slip, use “Correct…” on the tab Log."
_SCREEN = TypeAdapter(events.Status)


@dataclass(frozen=True)
class Opened:
    """The run has been found. `timeline` has all its readings so far."""

    paced: bool  # whether its speed can be chosen
    timeline: Timeline


@dataclass(frozen=True)
class Seen:
    """A status as the run published it, and its `screen` made whole again."""

    live: runs.RunStatus
    screen: events.Status | None


@dataclass(frozen=True)
class Remark:
    """A line for the messages. One that is `past` is from before the run was last resumed."""

    text: str
    tone: Tone
    time_s: float | None = None
    past: bool = False
    of: events.Record | None = None
    """The record that it tells of."""


@dataclass(frozen=True)
class Ended:
    """With the run's result, or with the reason why it could not be begun or followed."""

    outcome: Study | Exception


News = events.Record | events.Sample | Opened | RunBench | Seen | Remark | Study | Ended


class Session:
    """`find` starts the run if need be, and returns its folder. Leaving ends nothing."""

    def __init__(self, find: Callable[[], Path], library: str | None) -> None:
        self.folder: Path | None = None
        self.inbox: deque[News] = deque()
        self._find, self._library = find, library
        self._found, self._left = threading.Event(), threading.Event()
        self._status: runs.RunStatus | None = None
        self._warnings: set[str] = set()

    @property
    def is_starting(self) -> bool:
        """Whether `find` has yet to return."""
        return not self._found.is_set()

    def begin(self) -> None:
        """Begin to follow the run, in a thread of its own."""
        threading.Thread(target=self._work, name="labemf-session", daemon=True).start()

    def leave(self) -> None:
        """Stop following the run, which goes on."""
        self._left.set()

    def tell(self, word: str, value: str, seen: runs.RunStatus | None, sure: bool) -> None:
        """Give an order, and wait for its reply. One that comes early waits for the start."""
        self._found.wait()
        if self.folder:
            runs.tell(self.folder, word, value, sure=sure, seen=seen)

    def _work(self) -> None:
        post = self.inbox.append
        try:
            try:
                self.folder = folder = self._find().resolve()
            finally:
                self._found.set()
            with runs.Streamer(
                folder,
                Library(self._library),
                self._pass_on,
                lambda *shown: post(Study.of_run(*shown)),
                stores=False,
            ) as streamer:
                self._follow(folder, streamer)
            if not self._left.is_set():
                post(Ended(Study.of_run(runs.analyse(folder), streamer.fitted)))
        except Exception as error:
            post(Ended(explained(error)))

    def _follow(self, folder: Path, streamer: runs.Streamer) -> None:
        """The journal is read after the status, so that it is never behind it."""
        status = _status(folder)
        with Journal.open(folder) as journal:
            timeline, samples_read = Timeline.of_samples(journal)
            self.inbox.append(Opened(bool(journal.header.simulation), timeline))
            progress, records_read = Progress(journal.header.plan), 0
            past = _before_the_last_resume(journal.records())
            while True:
                records = journal.records()[records_read:]
                samples = list(journal.samples(samples_read))
                new: list[events.Record | events.Sample] = [*records, *samples]
                self.inbox.extend(sorted(new, key=lambda event: event.time_s))
                for index, record in enumerate(records, records_read):
                    progress.apply(record)
                    streamer(record)
                    if said := self._words_for(record, progress):
                        self.inbox.append(Remark(*said, record.time_s, index < past, record))
                if any(isinstance(record, events.Connected) for record in records):
                    self.inbox.append(bench_in(journal))
                records_read += len(records)
                samples_read += len(samples)
                self._post_status(status)
                if not status.is_live or self._left.wait(_POLL_S):
                    return
                status = _status(folder, _AWAY_S)

    def _post_status(self, status: runs.RunStatus) -> None:
        if status == self._status:
            return
        self._status = status
        screen = _SCREEN.validate_python(status.screen) if status.screen else None
        self.inbox.append(Seen(status, screen))
        for warning in status.warnings:
            if warning not in self._warnings:  # as of the library, which the journal does not keep
                self._warnings.add(warning)
                self.inbox.append(Remark(warning, "attention"))

    def _words_for(self, record: events.Record, progress: Progress) -> tuple[str, Tone] | None:
        if warning := warning_in(record):
            self._warnings.add(warning)
            return warning, "quiet" if _was_ordered(record) else "attention"
        match record:
            case events.Point():
                text = words.of_point(record, progress.measured[record.step].number)
                return text, "good" if record.settled else "attention"
            case events.AdditionEnded(by="operator" | "balance") | events.Filled():
                entry = entry_for_amount(progress, record.step)
                text = f"{entry.value_text} was {entry.source} at step {entry.step}"
                if entry.is_suspect:
                    return f"{text}, {entry.remark} {_IF_A_SLIP}", "attention"
                return f"{text}: {entry.what}", "quiet"
            case events.Noted():
                return f"Note: {record.text}", "quiet"
            case events.Stopped():
                return record.reason, tone_of_stop(record.reason)
        return None

    def _pass_on(self, text: str) -> None:
        warning = text.removeprefix("Warning: ")
        self.inbox.append(Remark(warning, "quiet" if warning == text else "attention"))


def tone_of_stop(reason: str | None) -> Tone:
    """Only a stop that somebody asked for is no cause for alarm."""
    return "quiet" if reason == BY_THE_OPERATOR else "bad"


def _was_ordered(record: events.Record) -> bool:
    """The results warn of such a change, but it is no news to whoever has made it."""
    if isinstance(record, events.Replanned):
        return record.own_repeat is None
    return isinstance(record, events.Corrected | events.Adjusted | events.Repeated)


def _status(folder: Path, patience_s: float = 0.0) -> runs.RunStatus:
    until_s = time.monotonic() + patience_s
    while True:
        try:
            return runs.status(folder)
        except InputError:
            if time.monotonic() >= until_s:
                raise
            time.sleep(_POLL_S)


def _before_the_last_resume(records: list[events.Record]) -> int:
    starts = [index for index, one in enumerate(records) if isinstance(one, events.Connected)]
    return starts[-1] if len(starts) > 1 else 0
