"""All that happens in a run. One stream of these feeds the journal and every screen.

`time_s` is the bench time since the run began, in seconds, and `step` is an index into the plan's
steps, from 0. A record's class name and fields are part of the journal's format. Records hold
facts, and `remarks.py` has the words for them.
"""

from dataclasses import dataclass
from typing import Any, Literal

from labemf.equilibrium import Criterion, Experience, State, Verdict
from labemf.protocol import Step, Stock
from labemf.protocol.contents import Unit

__all__ = [
    "Abandoned",
    "Acceptance",
    "AdditionBegun",
    "AdditionEnded",
    "Adjusted",
    "BathReady",
    "Blocked",
    "Connected",
    "Continued",
    "Corrected",
    "Counted",
    "Covered",
    "Doubted",
    "DrainBegun",
    "Drained",
    "Event",
    "Evidence",
    "Excluded",
    "Fault",
    "Filled",
    "Hindered",
    "Immersed",
    "Noted",
    "Paused",
    "Point",
    "Prepared",
    "Record",
    "Recovered",
    "Refilled",
    "Repeated",
    "Replanned",
    "Restocked",
    "Sample",
    "Slept",
    "Status",
    "Stood",
    "Stopped",
    "Surplus",
    "Truth",
    "Vouched",
    "Warned",
    "WentOn",
]

Evidence = Literal["balance", "counter", "operator"]
"""Whose word it is that an amount went in."""
Acceptance = Literal["rule", "operator", "force"]
"""What accepted a point: the equilibrium rule, a person who read the meter, or an order."""


@dataclass(frozen=True)
class Record:
    """An event that is synced to disk before anything else is done."""

    time_s: float
    """The bench time since the run began, in seconds. It leaves out the time of stops."""
    step: int
    """The index of the plan's step that the record is of, from 0."""


@dataclass(frozen=True)
class Connected(Record):
    """The run has begun or was resumed, and its instruments have answered."""

    instruments: dict[str, dict[str, Any]]
    """The driver, the identity and the settings of each instrument, by its role."""
    bench_text: str
    """The text of the bench file that was used."""
    clock_s: float | None = None
    """What the bench's own clock read, in seconds, or None if the journal did not keep it."""
    bench_path: str | None = None
    """The bench file's path, if it was read for this connection. Release 0.1.0 did not keep it."""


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
    """The operator has emptied the cell, and filled it with the step's stock."""

    volume_mL: float
    """The volume that went in, in mL."""


@dataclass(frozen=True)
class DrainBegun(Record):
    """The drain is about to move. Until `Drained`, any part of the liquid may be left."""


@dataclass(frozen=True)
class Drained(Record):
    """The cell was seen to be empty, but for the step's residual."""

    waste_mL: float
    """The most that went into the waste bottle, in mL."""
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
    """Why the filling is in doubt.

    It is "amount" if a dose is not known, "counter" if a doser's counter differs from the journal,
    "more liquid" if the cell was found fuller after a stop, "still bare" if the electrodes were not
    covered, and "blocked" after a blocked drain.
    """


@dataclass(frozen=True)
class Covered(Record):
    """A liquid is about to go in only to keep the electrodes wet. It is drained again."""

    stock: Stock
    """The liquid that goes in."""
    volume_mL: float
    """The volume that is meant to go in, in mL."""
    doser: str
    """The role of the doser that delivers it, such as "doser 2"."""


@dataclass(frozen=True)
class Restocked(Record):
    """Every reservoir is full, and the waste bottle is empty."""

    planned: bool = True
    """Whether the plan has this visit, or else the run asked for it out of turn."""


@dataclass(frozen=True)
class AdditionBegun(Record):
    """An addition is about to be made. This is on disk before anything moves."""

    volume_mL: float
    """The volume that is meant to go in, in mL. It is zero for a solid."""
    counter_mL: float | None
    """The doser's counter beforehand, in mL, or None for an addition by hand."""
    balance_g: float | None
    """The balance's reading beforehand, in grams, or None without a balance."""
    amount: float | None = None
    """The amount that is meant to go in, in `unit`. If it is None, `volume_mL` stands for it."""
    unit: Unit = "mL"
    """The unit of `amount`, which is "mL" or "g"."""
    doser: str | None = None
    """The doser's role, or None for an addition by hand."""


@dataclass(frozen=True)
class AdditionEnded(Record):
    """An addition has ended, and it is known how much went in."""

    delivered_mL: float
    """The volume of `amount`, in mL. It is zero for a solid."""
    complete: bool
    """Whether the step is over. If not, the rest follows as another addition."""
    by: Evidence
    """Whose word it is that this amount went in."""
    amount: float | None = None
    """The amount as it was counted, weighed or typed, in `unit`.

    If it is None, `delivered_mL` stands for it.
    """
    unit: Unit = "mL"
    """The unit of `amount`, which is "mL" or "g"."""
    counter_mL: float | None = None
    """The doser's counter afterwards, in mL, or None if it is not known."""


@dataclass(frozen=True)
class Counted(Record):
    """A doser's counter was read, since it may have moved without adding to the cell."""

    doser: str
    """The doser's role."""
    counter_mL: float
    """What its counter reads, in mL."""


@dataclass(frozen=True)
class Surplus(Record):
    """Liquid has gone in that the journal did not know of.

    Later additions are that much smaller.
    """

    stock: Stock
    """The liquid that went in."""
    volume_mL: float
    """Its volume in mL, as the operator gave it."""


@dataclass(frozen=True)
class Refilled(Record):
    """The doser's reservoir is full of this step's stock."""


@dataclass(frozen=True)
class Point(Record):
    """A potential was taken for the solution in the cell."""

    molality: dict[str, float]
    """The molality of each solute in mol/kg, from the amounts that really went in."""
    temperature_C: float
    """The cell's temperature in °C, or the set point if it was not measured."""
    E_mV: float
    """The cell's potential, in mV."""
    u_E_mV: float | None
    """Its standard uncertainty in mV, with `u_relaxation_mV` in it, or None if it is not known."""
    drift_mV_per_min: float | None
    """The drift at the end of the wait, in mV/min, or None if it was not estimated."""
    settled: bool
    """Whether the potential had reached equilibrium."""
    wait_s: float
    """How long the point was waited for, in seconds."""
    u_relaxation_mV: float | None
    """The allowance for what was left to relax, in mV, or None if it was not estimated."""
    state: State
    """What the equilibrium rule last said of the wait."""
    criterion: Criterion
    """The rule and the limits that the point was judged by."""
    by: Acceptance = "rule"
    """What accepted the point. A wait that ran out of time counts as "rule"."""
    channels_mV: dict[int, float] | None = None
    """The potential on each channel of a scanner, in mV, or None without one."""
    temperature_measured: bool | None = None
    """Whether `temperature_C` was measured. Release 0.1.0 left this at None."""
    experience: tuple[Experience, ...] = ()
    """The experience of each pair of electrodes that the wait was judged with.

    It is empty if the wait was judged alone.
    """
    learnt: tuple[Experience, ...] = ()
    """The experience of each pair of electrodes, with this wait added."""


@dataclass(frozen=True)
class Truth(Record):
    """What the simulator knows about the point of this step. Only a rehearsal has these."""

    molality: dict[str, float]
    """The true molality of each solute, in mol/kg."""
    ln_gamma: float
    """The true ln γ± of the cell's salt."""


@dataclass(frozen=True)
class Warned(Record):
    """Something has happened that the operator and the results should mention."""

    text: str
    """The warning, in whole sentences."""


@dataclass(frozen=True)
class Fault(Record):
    """An instrument failed, and was or will be tried again."""

    text: str
    """What failed, and what usually helps."""
    role: str = ""
    """The instrument's role. It is empty if the journal did not keep it."""


@dataclass(frozen=True)
class Corrected(Record):
    """The whole amount that went in at `step`, or the potential typed there, was put right."""

    old: float
    """The value before the correction, in `unit`."""
    new: float
    """The value from now on, in `unit`."""
    reason: str
    """Why it was corrected."""
    unit: Unit | Literal["mV"] = "mL"
    """The unit of both values, which is "mL" or "g" for an amount and "mV" for a potential."""


@dataclass(frozen=True)
class Doubted(Record):
    """The potential is not what the cell's contents should give."""

    E_mV: float
    """The potential that was read, in mV."""
    expected_mV: float
    """The potential that was expected, in mV."""
    u_mV: float
    """The standard uncertainty of that expectation, in mV."""
    last_mV: float
    """The potential of the point before, in mV."""
    suspects: tuple[int, ...] = ()
    """The steps of earlier points that nothing has borne out, and so may be the wrong ones."""


@dataclass(frozen=True)
class Vouched(Record):
    """The operator says that the cell holds what the journal has, whatever its potential."""


@dataclass(frozen=True)
class Hindered(Record):
    """The cell cannot meet the protocol's rule, as things stand."""

    cause: Literal["noise", "resolution", "drift", "probe", "temperature"]
    """What keeps the points from settling.

    With "probe" the thermometer in the cell disagrees with a bath that is right, and with
    "temperature" the cell itself is off.
    """
    limit_mV_per_min: float | None = None
    """The tightest drift limit that the cell would have met, in mV/min, if any."""
    off_C: float | None = None
    """By how many °C the temperature reads too high, if that is the cause."""


@dataclass(frozen=True)
class WentOn(Record):
    """The operator has seen the points that did not settle, and lets the run go on."""


@dataclass(frozen=True)
class Adjusted(Record):
    """From here on, a key of [equilibrium], or `probe_offset_C`, has another value."""

    key: str
    """The name of the setting."""
    old: float
    """Its value until now, in the unit that its name gives."""
    new: float
    """Its value from now on, in the same unit."""
    reason: str
    """Why it was changed."""


@dataclass(frozen=True)
class Replanned(Record):
    """Some of the steps that are left make way for others. No step that is done changes."""

    change: Literal["skip", "redo", "extend"]
    """Whether steps are skipped, measured again, or added at the end."""
    reason: str
    """Why the plan was changed."""
    first: int
    """The index at which the change begins, from 0."""
    dropped: int = 0
    """How many steps are taken out, from `first` on."""
    steps: tuple[Step, ...] = ()
    """The steps that take their place."""
    superseded: tuple[int, ...] = ()
    """The steps of the points that the new ones replace, and that are left out of the fits."""
    protocol_text: str = ""
    """The text of the file that an extension's series came from. Otherwise it is empty."""
    own_repeat: tuple[int, str] | None = None
    """The group and the half-curve, if the run repeats that by itself."""


@dataclass(frozen=True)
class Recovered(Record):
    """An instrument that had failed answers again."""

    role: str
    """The instrument's role."""


@dataclass(frozen=True)
class Slept(Record):
    """The computer stood still for a while, or its clock was put forward."""

    seconds: float
    """How long it stood still."""
    in_bench_time: bool
    """Whether the bench's clock ran on meanwhile, as it does on Windows."""


@dataclass(frozen=True)
class Stood(Record):
    """A prompt has waited for hours, with a solution in the cell."""

    seconds: float
    """How long the prompt waited."""
    moved_mV: float | None
    """How far the potential went meanwhile, in mV, or None if it was not sampled."""
    solvent_g: float
    """The mass of solvent in the cell, in grams."""
    evaporated_g: float
    """The grams that the error budget takes to have evaporated in that time."""
    parts: bool
    """Whether the next point counts on the same E0 as the one before."""


@dataclass(frozen=True)
class Excluded(Record):
    """The point of `step` is left out of fits, or without a reason is taken in again."""

    reason: str | None
    """Why the point is left out, or None to take it in again."""


@dataclass(frozen=True)
class Repeated(Record):
    """The run goes back to its last point, whose new value will replace `E_mV`.

    An addition that had been asked of the operator was not made, and will be asked for again.
    """

    point: int
    """The number of that point, from 1."""
    E_mV: float
    """Its potential until now, in mV."""


@dataclass(frozen=True)
class Noted(Record):
    """The operator has put a note into the journal."""

    text: str
    """The note, as it was typed."""


@dataclass(frozen=True)
class Paused(Record):
    """A pause has begun. Sampling goes on, but nothing is added and no point is accepted."""


@dataclass(frozen=True)
class Continued(Record):
    """A pause has ended."""


@dataclass(frozen=True)
class Stopped(Record):
    """The run has stopped before its end, and can be resumed."""

    reason: str
    """Why it stopped, and what to do about it."""


@dataclass(frozen=True)
class Sample:
    """One reading of the voltmeter, with the latest from the bath and the monitor."""

    time_s: float
    """The bench time since the run began, in seconds."""
    step: int
    """The index of the step in hand, from 0."""
    E_mV: float
    """The cell's potential, in mV."""
    bath_C: float | None = None
    """The bath's temperature in °C, or None if it was not read."""
    probe_C: float | None = None
    """The temperature of the probe in the cell in °C, less its offset, or None without one."""
    monitor_mV: float | None = None
    """The second meter's potential in mV, or None if it was not read."""
    pH: float | None = None
    """The pH that the second meter shows, if it shows one."""
    channels_mV: dict[int, float] | None = None
    """The potential on each channel of a scanner, in mV, or None without one."""

    @property
    def cell_C(self) -> float | None:
        """The cell's temperature in °C: the probe's, or else the bath's, or else None."""
        return self.bath_C if self.probe_C is None else self.probe_C


@dataclass(frozen=True)
class Status:
    """How the step in hand is going. This is for screens alone, and is not stored."""

    time_s: float
    """The bench time since the run began, in seconds."""
    step: int
    """The index of the step in hand, from 0."""
    do: str
    """The kind of that step, such as "measure"."""
    text: str
    """The step in words."""
    time_left_s: float
    """The seconds that the rest of the run is likely to take."""
    points_done: int
    """How many points have been measured."""
    points: int
    """How many points the plan has in all."""
    can_repeat: bool
    """Whether the last point's solution is still in the cell."""
    temperature_C: float | None = None
    """The latest temperature of the cell or the bath, in °C, if the step reads one."""
    verdict: Verdict | None = None
    """What the equilibrium rule says, while a point is being measured."""
    next_visit_s: float | None = None
    """The seconds until the operator is next needed, or None if that is never."""
    can_take_back: bool = False
    """Whether the last point can be repeated if the addition asked for is not yet made."""


Event = Record | Sample | Status
"""Anything that a listener is told."""
