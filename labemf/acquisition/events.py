"""All that happens in a run. One stream of these feeds the journal and every screen.

`time_s` is bench time since the run began. A record's class name and fields are part of the
journal's format. Records hold facts; `remarks.py` has the words for them.
"""

from dataclasses import dataclass
from typing import Any, Literal

from labemf.equilibrium import Criterion, Experience, State, Verdict
from labemf.protocol import Step, Stock
from labemf.protocol.contents import Unit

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
    bench_path: str | None = None
    """Of the bench file, if it was read for this connection. Release 0.1.0 did not keep it."""


@dataclass(frozen=True)
class Prepared(Record):
    """The bath is set, the burette is primed, or the electrodes have soaked."""

    bath_pending: bool = False
    """Whether the bath has yet to reach its temperature, while the operator does the rest."""


@dataclass(frozen=True)
class BathReady(Record):
    """The bath has stayed at its temperature for a while."""


@dataclass(frozen=True)
class Filled(Record):
    """The cell was emptied, and holds this much of the step's stock."""

    volume_mL: float


@dataclass(frozen=True)
class DrainBegun(Record):
    """Written before the drain moves. Until `Drained`, any part of the liquid may be left."""


@dataclass(frozen=True)
class Drained(Record):
    """The cell was seen to be empty, but for the step's residual."""

    waste_mL: float
    """At most this much went into the waste bottle."""
    rinse_again: bool = False
    """Whether the rinse that has just gone out is to be made once more."""


@dataclass(frozen=True)
class Blocked(Record):
    """The drain has run, and the electrodes are still in the liquid."""

    suspects: tuple[int, ...] = ()
    """The steps of the points that a drain which had begun to fail would have spoilt."""


@dataclass(frozen=True)
class Immersed(Record):
    """The dosers have filled the cell, and the electrodes are in the liquid."""


@dataclass(frozen=True)
class Abandoned(Record):
    """What the dosers have put into the cell is in doubt. It is drained and filled afresh."""

    cause: Literal["amount", "counter", "more liquid", "still bare", "blocked"]


@dataclass(frozen=True)
class Covered(Record):
    """Written before a liquid goes in only to keep the electrodes wet. It is drained again."""

    stock: Stock
    volume_mL: float
    doser: str


@dataclass(frozen=True)
class Restocked(Record):
    """Every reservoir is full, and the waste bottle is empty."""

    planned: bool = True


@dataclass(frozen=True)
class AdditionBegun(Record):
    """Written before anything moves, with the doser's counter and the balance's reading."""

    volume_mL: float
    """What is meant to go in, or zero for a solid."""
    counter_mL: float | None
    balance_g: float | None
    amount: float | None = None
    """The same in `unit`."""
    unit: Unit = "mL"
    doser: str | None = None
    """Its role, unless the addition is by hand."""


@dataclass(frozen=True)
class AdditionEnded(Record):
    """What went in. Unless that is `complete`, the rest follows as another addition."""

    delivered_mL: float
    """The volume of `amount`, or zero for a solid."""
    complete: bool
    by: Evidence
    amount: float | None = None
    """As it was counted, weighed or typed, in `unit`."""
    unit: Unit = "mL"
    counter_mL: float | None = None
    """Of the doser, afterwards."""


@dataclass(frozen=True)
class Counted(Record):
    """What a doser's counter reads, where it may have moved without adding to the cell."""

    doser: str
    counter_mL: float


@dataclass(frozen=True)
class Surplus(Record):
    """Liquid that went in without the journal's knowing. Later additions are that much smaller."""

    stock: Stock
    volume_mL: float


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
    experience: tuple[Experience, ...] = ()
    """What it was judged with, for each pair of electrodes. Empty if it was judged alone."""
    learnt: tuple[Experience, ...] = ()
    """The same, with this wait added."""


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
    role: str = ""


@dataclass(frozen=True)
class Corrected(Record):
    """Of all that has gone in at `step` so far, or of the potential that was typed there."""

    old: float
    new: float
    reason: str
    unit: Unit | Literal["mV"] = "mL"


@dataclass(frozen=True)
class Doubted(Record):
    """The potential is not what the cell's contents should give."""

    E_mV: float
    expected_mV: float
    u_mV: float
    last_mV: float
    """Of the point before."""
    suspects: tuple[int, ...] = ()
    """The steps of earlier points that nothing has borne out, and so may be the wrong ones."""


@dataclass(frozen=True)
class Vouched(Record):
    """The operator says that the cell holds what the journal has, whatever its potential."""


@dataclass(frozen=True)
class Hindered(Record):
    """The cell cannot meet the protocol's rule, as things stand."""

    cause: Literal["noise", "resolution", "drift", "probe", "temperature"]
    limit_mV_per_min: float | None = None
    """The tightest drift limit that it would have met, if any."""
    off_C: float | None = None
    """By how much the temperature reads too high."""


@dataclass(frozen=True)
class WentOn(Record):
    """The operator has seen the points that did not settle, and lets the run go on."""


@dataclass(frozen=True)
class Adjusted(Record):
    """From here on, a key of [equilibrium], or `probe_offset_C`, has another value."""

    key: str
    old: float
    new: float
    reason: str


@dataclass(frozen=True)
class Replanned(Record):
    """The `dropped` steps from `first` on make way for new `steps`. None that is done changes."""

    change: Literal["skip", "redo", "extend"]
    reason: str
    first: int
    dropped: int = 0
    steps: tuple[Step, ...] = ()
    superseded: tuple[int, ...] = ()
    """The steps of the points that the new ones replace, and that are left out of the fits."""
    protocol_text: str = ""
    """Of an extension: the file that its series came from."""
    own_repeat: tuple[int, str] | None = None
    """The group and the half-curve, if the run repeats that by itself."""


@dataclass(frozen=True)
class Recovered(Record):
    """An instrument that had failed answers again."""

    role: str


@dataclass(frozen=True)
class Slept(Record):
    """The computer stood still for that long, or its clock was put forward."""

    seconds: float
    in_bench_time: bool
    """Whether the bench's clock ran on meanwhile, as it does on Windows."""


@dataclass(frozen=True)
class Stood(Record):
    """A prompt has waited for hours, with a solution in the cell."""

    seconds: float
    moved_mV: float | None
    """How far the potential went meanwhile, if it was sampled."""
    solvent_g: float
    evaporated_g: float
    """What the error budget allows for that time."""
    parts: bool
    """Whether the next point counts on the same E0 as the one before."""


@dataclass(frozen=True)
class Excluded(Record):
    """The point of `step` is left out of fits, or without a reason is taken in again."""

    reason: str | None


@dataclass(frozen=True)
class Repeated(Record):
    """The run goes back to its last point, whose new value will replace `E_mV`.

    An addition that had been asked of the operator was not made, and will be asked for again.
    """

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
    next_visit_s: float | None = None  # until the operator is needed; None if never
    can_take_back: bool = False  # whether `can_repeat` holds unless the operator has added already


Event = Record | Sample | Status
