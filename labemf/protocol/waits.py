"""How long a point is likely to wait. `benchmarks/durations.py` holds this against real runs."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from labemf.protocol.equipment import Electrodes
from labemf.protocol.schema import Equilibrium

ROOM_C = 22.0
"""At which the stocks are taken to stand."""

_WARMING_S = 90.0  # the time constant with which a stirred cell follows its bath

# These are fitted to rehearsals, by least squares on the waits of their points.
_TO_BE_SURE_S = 310.0  # of a potential that has not moved, with the default limit and interval
_SHORTEST_S = 150.0  # however easily the limit is shown to be met
_HARDER_BY_LIMIT, _HARDER_BY_INTERVAL = 0.35, 0.12  # powers of a tighter and of a longer one
_ONCE_LEARNT, _POINTS_TO_LEARN = 0.75, 8.0  # the share of being sure that is left, and how soon
_ONCE_LEARNT_IF_QUICK = 0.45  # likewise, for electrodes with next to no slow part
_QUICK_S = 23.0  # for the quick part of a step, and each factor of e in its mV
_OF_WARMING = 0.6  # the share that the rule cannot put to use
_RELAXING_BY_HARDNESS = 0.3  # a power: a drift that is hard to see must fall further
_OF_RELAXING = 0.96  # the share that a rule waits of the time to get within its limit

_TRUST_IN_THE_START_S = 1800.0  # of waiting: after so much, a cell's own points count for half
_DEFAULT = Equilibrium.model_validate({})
_OF_THE_RULE = ("rule", "drift_mV_per_min", "change_mV", "window_min", "temperature_tolerance_C")


@dataclass(frozen=True)
class Disturbance:
    """What the cell has yet to get over."""

    step_mV: float = 0.0
    """A step in potential, made just now, that would leave the electrodes as far behind."""
    off_C: float = 0.0
    """How far the cell is from the bath's temperature, in °C."""

    def after(self, seconds: float, electrodes: Electrodes) -> "Disturbance":
        """Return what is left of it after that many seconds."""
        return Disturbance(
            self.step_mV * math.exp(-seconds / (60 * electrodes.slow_tau_min)),
            self.off_C * math.exp(-seconds / _WARMING_S),
        )

    def plus(self, step_mV: float, share: float, bath_C: float) -> "Disturbance":
        """Return it after a pour at room temperature, which is that `share` of the contents."""
        off_C = (1 - share) * self.off_C + share * (ROOM_C - bath_C)
        return Disturbance(self.step_mV + step_mV, off_C)


@dataclass(frozen=True)
class Seen:
    """A point that followed an addition, and what its wait tells of the cell."""

    wait_s: float
    """How long the point was waited for, in seconds."""
    disturbance: Disturbance
    """What the addition did to the cell."""
    rule: Mapping[str, Any]
    """The settings by which it was accepted."""
    points_before: int
    """How many points the rule had learnt from by then."""


def least_wait_s(rule: Equilibrium) -> float:
    """The part of each wait that a classic rule lays down, whatever the cell does."""
    return 60 * {"drift": 0.0, "fixed-wait": rule.wait_min, "change": rule.window_min}[rule.rule]


def further_wait_s(
    disturbance: Disturbance, rule: Equilibrium, electrodes: Electrodes, points_before: int
) -> float:
    """The part that depends on the cell. The slow share of a step dies away exponentially.

    The drift rule has learnt the electrodes from the `points_before`, at this temperature.
    """
    tau_min, slow_mV = electrodes.slow_tau_min, electrodes.slow_share * abs(disturbance.step_mV)
    warming_s = _WARMING_S * math.log1p(abs(disturbance.off_C) / rule.temperature_tolerance_C)
    still_warming_s = max(0.0, warming_s - least_wait_s(rule))  # which no rule accepts
    if rule.rule == "fixed-wait":
        return still_warming_s
    if rule.rule == "change":
        in_window_mV = slow_mV * -math.expm1(-rule.window_min / tau_min)
        relaxing_s = 60 * tau_min * math.log1p(in_window_mV / rule.change_mV)
        return max(_OF_RELAXING * relaxing_s, still_warming_s)
    tighter = _DEFAULT.drift_mV_per_min / rule.drift_mV_per_min
    sparser = rule.interval_s / _DEFAULT.interval_s
    hardness = math.pow(tighter, _HARDER_BY_LIMIT) * math.pow(sparser, _HARDER_BY_INTERVAL)
    sure_s = _TO_BE_SURE_S * hardness
    if rule.learn:
        slowness = min(1.0, electrodes.slow_share / Electrodes.slow_share)
        left = _ONCE_LEARNT_IF_QUICK + slowness * (_ONCE_LEARNT - _ONCE_LEARNT_IF_QUICK)
        sure_s *= left + (1 - left) * math.exp(-points_before / _POINTS_TO_LEARN)
    quick_s = _QUICK_S * math.log1p(abs(disturbance.step_mV))
    looking_s = max(sure_s, _SHORTEST_S) + _OF_WARMING * warming_s + quick_s
    relaxing_s = 60 * tau_min * math.log1p(slow_mV / tau_min / rule.drift_mV_per_min)
    relaxing_s *= _OF_RELAXING * math.pow(hardness, _RELAXING_BY_HARDNESS)
    # The rule gathers its evidence while the cell relaxes, so the longer of the two counts most.
    return math.hypot(looking_s, relaxing_s)


def pace_of(
    points: Iterable[Seen], rule: Equilibrium, electrodes: Electrodes, start: float = 1.0
) -> float:
    """How many times `further_wait_s` this cell takes. With few points it stays near `start`.

    Only those count that were taken by the same kind of rule, whatever its limit.
    """
    waited_s, expected_s = start * _TRUST_IN_THE_START_S, _TRUST_IN_THE_START_S
    for point in points:
        if not tells_of(point, rule):
            continue
        settings = {key: point.rule[key] for key in _OF_THE_RULE if key in point.rule}
        then = rule.model_copy(update=settings)
        usual_s = further_wait_s(point.disturbance, then, electrodes, point.points_before)
        most_s = 60 * rule.max_wait_min - least_wait_s(then)  # a longer wait held a pause
        waited_s += max(0.0, min(point.wait_s - least_wait_s(then), most_s))
        expected_s += max(0.0, min(usual_s, most_s))
    return waited_s / expected_s


def tells_of(point: Seen, rule: Equilibrium) -> bool:
    """Whether its wait says anything of the waits by that rule."""
    return rule.rule != "fixed-wait" and point.rule.get("rule") == rule.rule
