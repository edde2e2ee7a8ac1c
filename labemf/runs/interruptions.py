"""The times at which a run stood still or was hindered, and so how much time has really passed."""

from dataclasses import dataclass, replace
from datetime import datetime
from typing import Literal

from labemf.acquisition import events
from labemf.acquisition.remarks import of_standing
from labemf.report.words import duration

_CLOCKS_MAY_DIFFER_S = 5.0  # between two records, without the computer having stopped or slept

Kind = Literal["stop", "crash", "sleep", "pause", "fault", "wait"]
_WORDS: dict[Kind, str] = {
    "stop": "The run was stopped",
    "crash": "The run was cut off",
    "sleep": "The computer slept, or its clock was put forward,",
    "pause": "The run was paused",
    "fault": "An instrument was out",
    "wait": "The cell waited for the operator",
}


@dataclass(frozen=True)
class Interruption:
    """A time during which a run stood still or was hindered."""

    kind: Kind
    """Whether it was a stop, a crash, the computer's sleep, a pause, a fault or a long wait."""
    step: int
    """The number of the step at which it began, from 1."""
    time_s: float
    """The bench time at which it began, in seconds."""
    length_s: float | None
    """How many seconds it lasted, or None while it lasts."""
    cause: str = ""
    """What is known of its cause or its effect, in whole sentences. It may be empty."""

    def __str__(self) -> str:
        length = "" if self.length_s is None else f" for {_length(self.length_s)}"
        return f"{_WORDS[self.kind]}{length} at step {self.step}. {self.cause}".strip()


class Interruptions:
    """Finds a run's interruptions. Give it each of the journal's records in turn."""

    def __init__(self, simulated: bool) -> None:
        self.found: list[Interruption] = []
        self.lost_s = 0.0
        """What bench time leaves out so far: stops, and a computer's sleep."""
        self._simulated = simulated
        self._last: tuple[float, datetime] | None = None  # bench time and UTC
        self._clock_ahead_s: float | None = None  # of bench time
        self._open: dict[str, int] = {}  # places in `found`, by kind or by an instrument's role
        self._stood_s, self._connected = 0.0, False  # lost since the run last did anything

    def note(self, record: events.Record, utc: datetime, was_complete: bool) -> None:
        """Take in a record that was written at `utc`.

        A run that `was_complete` ended in good order.
        """
        lost_s = self._lost_before_s(record, utc)
        self.lost_s, self._stood_s = self.lost_s + lost_s, self._stood_s + lost_s
        match record:
            case events.Stopped(reason=reason):
                self._end_all(record)
                self._begin("stop", "stop", record, reason)
            case events.Connected():
                if self._connected and "stop" not in self._open:
                    self._end_all(record)
                    self._begin("stop", "stop" if was_complete else "crash", record)
                self._end("stop", record, self._stood_s)
                self._connected, self._stood_s = True, 0.0
            case events.Slept(seconds=seconds):
                self.found.append(Interruption("sleep", record.step + 1, record.time_s, seconds))
                self._stood_s = 0.0
            case events.Stood(seconds=seconds):
                began_s, cause = record.time_s - seconds, of_standing(record)
                self.found.append(Interruption("wait", record.step + 1, began_s, seconds, cause))
            case events.Paused():
                self._begin("pause", "pause", record)
            case events.Continued():
                self._end("pause", record)
            case events.Fault(role=role, text=text) if role:
                self._begin(role, "fault", record, text)
            case events.Recovered(role=role):
                self._end(role, record)

    def _lost_before_s(self, record: events.Record, utc: datetime) -> float:
        """Lost time shows in a real run's UTC, and in a simulated bench's own clock."""
        lost_s = 0.0
        if not self._simulated and self._last:
            lost_s = (utc - self._last[1]).total_seconds() - (record.time_s - self._last[0])
        elif isinstance(record, events.Connected) and record.clock_s is not None:
            ahead_s = record.clock_s - record.time_s
            lost_s = 0 if self._clock_ahead_s is None else ahead_s - self._clock_ahead_s
            self._clock_ahead_s = ahead_s
        if isinstance(record, events.Slept) and not record.in_bench_time:
            lost_s = max(lost_s, record.seconds - self._stood_s)
        self._last = record.time_s, utc
        is_a_resume = isinstance(record, events.Connected) and self._connected
        return lost_s if lost_s > (0 if is_a_resume else _CLOCKS_MAY_DIFFER_S) else 0.0

    def _begin(self, key: str, kind: Kind, record: events.Record, cause: str = "") -> None:
        if key not in self._open:
            self._open[key] = len(self.found)
            self.found.append(Interruption(kind, record.step + 1, record.time_s, None, cause))

    def _end(self, key: str, record: events.Record, lost_s: float = 0.0) -> None:
        if (place := self._open.pop(key, None)) is not None:
            one = self.found[place]
            self.found[place] = replace(one, length_s=record.time_s - one.time_s + lost_s)

    def _end_all(self, record: events.Record) -> None:
        for key in self._open.keys() - {"stop"}:
            self._end(key, record)


def _length(seconds: float) -> str:
    return f"{seconds:.0f} s" if seconds < 60 else duration(seconds)
