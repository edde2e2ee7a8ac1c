"""All that happens in a run. One stream of these feeds the journal and every screen.

`time_s` is bench time since the run began. A record's class name and fields are part of the
journal's format.
"""

from dataclasses import dataclass
from typing import Any, Literal

from labemf.equilibrium import Criterion, State, Verdict

Evidence = Literal["balance", "counter", "operator"]
"""Whose word it is that an amount went in."""
Acceptance = Literal["rule", "operator", "force"]
"""What accepted a point: the equilibrium rule, a person who read the meter, or an order."""


@dataclass(frozen=True)
class Record:
    """An event that is synced to disk before anything else is done."""

    time_s: float
    step: int


@dataclass(frozen=True)
class Connected(Record):
    """Identity and settings of each instrument, by role, and what the bench's own clock read."""

    instruments: dict[str, dict[str, Any]]
    bench_text: str
    clock_s: float | None = None


@dataclass(frozen=True)
class Prepared(Record):
    """The bath is at temperature, or the burette is primed."""


@dataclass(frozen=True)
class Filled(Record):
    volume_mL: float


@dataclass(frozen=True)
class AdditionBegun(Record):
    """Written before any liquid moves, with the doser's counter and the balance's reading."""

    volume_mL: float
    counter_mL: float | None
    balance_g: float | None


@dataclass(frozen=True)
class AdditionEnded(Record):
    delivered_mL: float
    complete: bool
    by: Evidence


@dataclass(frozen=True)
class Refilled(Record):
    """The doser's reservoir is full of this step's stock."""


@dataclass(frozen=True)
class Point(Record):
    molality: dict[str, float]
    temperature_C: float
    E_mV: float
    u_E_mV: float | None
    drift_mV_per_min: float | None
    settled: bool
    wait_s: float
    u_relaxation_mV: float | None
    state: State
    criterion: Criterion
    by: Acceptance = "rule"
    channels_mV: dict[int, float] | None = None
    temperature_measured: bool | None = None  # if not, it is the set point; None in old journals


@dataclass(frozen=True)
class Truth(Record):
    """What the simulator knows about the point of this step. Only a rehearsal has these."""

    molality: dict[str, float]
    ln_gamma: float


@dataclass(frozen=True)
class Warned(Record):
    text: str


@dataclass(frozen=True)
class Fault(Record):
    """An instrument failed, and was or will be tried again."""

    text: str


@dataclass(frozen=True)
class Corrected(Record):
    """Of the value that was typed at `step`."""

    old: float
    new: float
    reason: str


@dataclass(frozen=True)
class Excluded(Record):
    """The point of `step` is left out of fits, or without a reason is taken in again."""

    reason: str | None


@dataclass(frozen=True)
class Repeated(Record):
    """The run goes back to its last point, whose new value will replace `E_mV`."""

    point: int
    E_mV: float


@dataclass(frozen=True)
class Noted(Record):
    text: str


@dataclass(frozen=True)
class Paused(Record):
    pass


@dataclass(frozen=True)
class Continued(Record):
    """The end of a pause."""


@dataclass(frozen=True)
class Stopped(Record):
    reason: str


@dataclass(frozen=True)
class Sample:
    """One reading of the voltmeter, with the latest from the bath and the monitor."""

    time_s: float
    step: int
    E_mV: float
    bath_C: float | None = None
    probe_C: float | None = None
    monitor_mV: float | None = None
    pH: float | None = None
    channels_mV: dict[int, float] | None = None

    @property
    def cell_C(self) -> float | None:
        return self.bath_C if self.probe_C is None else self.probe_C


@dataclass(frozen=True)
class Status:
    """How the step in hand is going. This is for screens alone, and is not stored."""

    time_s: float
    step: int
    do: str  # the kind of step
    text: str
    time_left_s: float
    points_done: int
    points: int
    can_repeat: bool  # whether the last point's solution is still in the cell
    temperature_C: float | None = None
    verdict: Verdict | None = None


Event = Record | Sample | Status
