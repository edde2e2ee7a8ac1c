"""How long each step of a plan takes, and how long it waits for the operator."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from labemf import thermo
from labemf.files.hours import Hours
from labemf.protocol.contents import Contents
from labemf.protocol.equipment import Equipment
from labemf.protocol.exchanges import prepares_filling
from labemf.protocol.schema import Equilibrium
from labemf.protocol.steps import Add, Drain, Fill, Measure, Soak, Step, Thermostat
from labemf.protocol.waits import ROOM_C, Disturbance, further_wait_s, least_wait_s

LONG_WAIT_S = 7200.0
"""A cell that waits so long for the operator is taken to have stood, as it does overnight."""

_JOB_S, _ADDING_BY_HAND_S, _BATH_BY_HAND_S = 120.0, 30.0, 2400.0
_BATH_TAU_S, _BATH_STEADY_S = 300.0, 180.0
_REFILL_S_PER_ML = 0.6  # a burette draws its 50 mL cylinder full in half a minute
_EACH_MOVE_S = 3.0  # to read the counter, or to see that the cell is empty
_TO_SEE_IT_FILLED_S = 35.0
_STORED_IN, _DETECTED = 0.01, 1e-6  # mol/kg: before the run, and the least that electrodes sense


@dataclass(frozen=True)
class Stint:
    """The time that one step takes, or several in a row."""

    fixed_s: float
    """The seconds that it takes whatever the cell does."""
    by_pace_s: float = 0.0
    """The further seconds that a cell of the usual pace takes."""
    most_s: float = math.inf
    """The most seconds that it can take."""
    for_bath_s: float = 0.0
    """The seconds that it waits for the bath before it can begin."""
    is_arrival: bool = False
    """Whether the operator must come to the bench for it."""

    def seconds(self, pace: float) -> float:
        """Return how long it takes at that pace, without the wait for the bath."""
        return min(self.fixed_s + pace * self.by_pace_s, self.most_s)


class Timing(NamedTuple):
    """How long a stint waits for the operator, and when it then begins and ends, in seconds."""

    waited_s: float
    begins_s: float
    ends_s: float


def stints_of(
    steps: Sequence[Step], salt: str, rule: Equilibrium, equipment: Equipment, first: int = 0
) -> list[Stint]:
    """Return the time that each step from `first` on takes, in a cell that senses that salt."""
    cell, found = _Cell(salt, rule, equipment), []
    for step in steps[:first]:
        cell.undergo(step)
    cell.disturbance = Disturbance()
    arrivals = set(equipment.arrivals(steps[first:]))
    for index, step in enumerate(steps[first:], first):
        for_bath_s = 0.0 if prepares_filling(step) else cell.await_bath()
        if isinstance(step, Measure):
            by_pace_s = further_wait_s(cell.disturbance, rule, equipment.electrodes, cell.points)
            fixed_s, most_s = least_wait_s(rule), 60 * rule.max_wait_min
        else:
            fixed_s, by_pace_s, most_s = _work_s(step, equipment), 0.0, math.inf
        stint = Stint(fixed_s, by_pace_s, most_s, for_bath_s, index - first in arrivals)
        cell.stand(stint.seconds(1.0))
        cell.undergo(step)
        next_fills = index + 1 < len(steps) and _fills(steps[index + 1])
        if _fills(step) and not next_fills:
            stint = Stint(fixed_s + _TO_SEE_IT_FILLED_S, is_arrival=stint.is_arrival)
            cell.stand(_TO_SEE_IT_FILLED_S)
        found.append(stint)
    return found


def laid_out(
    stints: Iterable[Stint],
    pace: float,
    hours: Hours | None,
    start_s: float | None,
    is_attended: bool = True,
) -> Iterator[Timing]:
    """Yield for each stint how long it waits for the operator, and when it begins and ends.

    The times count from `start_s`, which is by the clock. Without that, or without `hours`, the
    operator always comes at once. If the start `is_attended`, a visit that falls there does not
    wait. A visit that has begun is seen through.
    """
    now_s = 0.0
    for stint in stints:
        now_s, waited_s = now_s + stint.for_bath_s, 0.0
        if stint.is_arrival and hours and start_s is not None and (now_s or not is_attended):
            waited_s = hours.wait_s(start_s + now_s)
        begins_s = now_s + waited_s
        now_s = begins_s + stint.seconds(pace)
        yield Timing(waited_s, begins_s, now_s)


def _fills(step: Step) -> bool:
    return isinstance(step, Add) and step.purpose == "fill"


def _work_s(step: Step, equipment: Equipment) -> float:
    match step:
        case Soak():
            return 60 * step.minutes
        case Thermostat():
            return _BATH_BY_HAND_S if equipment.bath_by_hand else 0.0
        case Add():
            doser = None if step.stock.is_solid else equipment.dosers[equipment.doser_of(step)]
            if doser is None or doser.by_hand:
                return _ADDING_BY_HAND_S
            return _pumping_s(step.volume_mL, doser.rate_mL_per_min)
        case Drain(by_hand=False) if equipment.drain:
            return _pumping_s(step.volume_mL, equipment.drain.rate_mL_per_min)
    return _JOB_S if equipment.needs_operator(step) else 0.0


def _pumping_s(volume_mL: float, rate_mL_per_min: float) -> float:
    return _EACH_MOVE_S + volume_mL * (60 / rate_mL_per_min + _REFILL_S_PER_ML)


class _Cell:
    """Follows a plan, to know how far from equilibrium each point begins."""

    def __init__(self, salt: str, rule: Equilibrium, equipment: Equipment) -> None:
        self.disturbance = Disturbance()
        self.points = 0
        """At the present temperature."""
        self._salt, self._rule, self._equipment = salt, rule, equipment
        self._contents, self._bath_C = Contents(), ROOM_C
        self._bath_due_s: float | None = None  # from now; None once it has been waited for
        self._slope_mV = thermo.nernst_slope_mV(salt)
        self._ideal_mV = self._ideal_mV_in({salt: _STORED_IN})

    def stand(self, seconds: float) -> None:
        self.disturbance = self.disturbance.after(seconds, self._equipment.electrodes)
        if self._bath_due_s is not None:
            self._bath_due_s = max(0.0, self._bath_due_s - seconds)

    def await_bath(self) -> float:
        """Returns how long that takes."""
        seconds = 0.0 if self._bath_due_s is None else self._bath_due_s + _BATH_STEADY_S
        self._bath_due_s = None
        self.stand(seconds)
        return seconds

    def undergo(self, step: Step) -> None:
        if isinstance(step, Thermostat):
            tolerances = abs(step.temperature_C - self._bath_C) / self._rule.temperature_tolerance_C
            self._bath_C, self.points = step.temperature_C, 0
            if not self._equipment.bath_by_hand:
                self._bath_due_s = _BATH_TAU_S * math.log(max(1.0, tolerances))
        elif not prepares_filling(step):
            self._bath_due_s = None
        if isinstance(step, Measure):
            self.points += 1
        if isinstance(step, Drain | Fill):
            left_mL = step.residual_mL if isinstance(step, Drain) else 0.0
            self._contents = self._contents.drained_to(left_mL)
        if isinstance(step, Fill | Add):
            self._contents = self._contents.plus(step.stock, step.volume_mL)
            before_mV, self._ideal_mV = self._ideal_mV, self._ideal_mV_in(self._contents.molality)
            share = step.volume_mL / self._contents.volume_mL
            step_mV = self._ideal_mV - before_mV
            self.disturbance = self.disturbance.plus(step_mV, share, self._bath_C)

    def _ideal_mV_in(self, molality: dict[str, float]) -> float:
        sensed = molality | {self._salt: molality.get(self._salt, 0.0) + _DETECTED}
        return self._slope_mV * float(thermo.ln_ion_product(self._salt, sensed))
