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

# The drift rule. These are fitted to rehearsals.
_TO_BE_SURE_S = 370.0  # of a potential that has not moved, with the default limit and interval
_SURE_BY_LIMIT, _SURE_BY_INTERVAL = 0.45, 0.15  # the powers by which that changes with those
_SHORTEST_S = 240.0  # the rule looks at no less
_BEYOND_THE_LIMIT = 0.9  # of the time in which the drift falls to the limit
_BEYOND_WARMING = 0.5  # of the time in which the cell gets to its temperature

_BEYOND_THE_CHANGE = 0.9  # likewise, for the rule `change`
_TRUST_IN_THE_START_S = 1800.0  # of waiting: after so much, a cell's own points count for half
_DEFAULT = Equilibrium.model_validate({})
_OF_THE_RULE = ("rule", "drift_mV_per_min", "change_mV", "window_min", "temperature_tolerance_C")


@dataclass(frozen=True)
class Disturbance:
    """What the cell has yet to get over."""

    step_mV: float = 0.0
    """A step in potential, made just now, that would leave the electrodes as far behind."""
    off_C: float = 0.0
    """From the bath's temperature."""

    def after(self, seconds: float, electrodes: Electrodes) -> "Disturbance":
        """What is left of it."""
        return Disturbance(
            self.step_mV * math.exp(-seconds / (60 * electrodes.slow_tau_min)),
            self.off_C * math.exp(-seconds / _WARMING_S),
        )

    def plus(self, step_mV: float, share: float, bath_C: float) -> "Disturbance":
        """After a pour at room temperature, which is that `share` of the cell's contents."""
        off_C = (1 - share) * self.off_C + share * (ROOM_C - bath_C)
        return Disturbance(self.step_mV + step_mV, off_C)


@dataclass(frozen=True)
class Seen:
    """A point that followed an addition, and what its wait tells of the cell."""

    wait_s: float
    disturbance: Disturbance
    rule: Mapping[str, Any]
    """The settings by which it was accepted."""


def least_wait_s(rule: Equilibrium) -> float:
    """The part of each wait that a classic rule lays down, whatever the cell does."""
    return 60 * {"drift": 0.0, "fixed-wait": rule.wait_min, "change": rule.window_min}[rule.rule]


def further_wait_s(disturbance: Disturbance, rule: Equilibrium, electrodes: Electrodes) -> float:
    """The part that depends on the cell. The slow share of a step dies away exponentially."""
    tau_min, slow_mV = electrodes.slow_tau_min, electrodes.slow_share * abs(disturbance.step_mV)
    if rule.rule == "fixed-wait":
        return 0.0
    if rule.rule == "change":
        in_window_mV = slow_mV * -math.expm1(-rule.window_min / tau_min)
        return _BEYOND_THE_CHANGE * 60 * tau_min * math.log1p(in_window_mV / rule.change_mV)
    tighter = _DEFAULT.drift_mV_per_min / rule.drift_mV_per_min
    sparser = rule.interval_s / _DEFAULT.interval_s
    sure_s = _TO_BE_SURE_S * tighter**_SURE_BY_LIMIT * sparser**_SURE_BY_INTERVAL
    relaxing_s = 60 * tau_min * math.log1p(slow_mV / tau_min / rule.drift_mV_per_min)
    warming_s = _WARMING_S * math.log1p(abs(disturbance.off_C) / rule.temperature_tolerance_C)
    # The rule gathers its evidence while the cell relaxes, so the longer of the two counts most.
    looking_s = max(sure_s, _SHORTEST_S) + _BEYOND_WARMING * warming_s
    return math.hypot(looking_s, _BEYOND_THE_LIMIT * relaxing_s)


def pace_of(
    points: Iterable[Seen], rule: Equilibrium, electrodes: Electrodes, start: float = 1.0
) -> float:
    """How many times `further_wait_s` this cell takes. With few points it stays near `start`.

    Only those count that were taken by the same kind of rule, whatever its limit.
    """
    waited_s, expected_s = start * _TRUST_IN_THE_START_S, _TRUST_IN_THE_START_S
    for point in points:
        settings = {key: point.rule[key] for key in _OF_THE_RULE if key in point.rule}
        then = rule.model_copy(update=settings)
        if tells_of(point, rule):
            most_s = 60 * rule.max_wait_min - least_wait_s(then)  # a longer wait held a pause
            waited_s += max(0.0, min(point.wait_s - least_wait_s(then), most_s))
            expected_s += max(0.0, min(further_wait_s(point.disturbance, then, electrodes), most_s))
    return waited_s / expected_s


def tells_of(point: Seen, rule: Equilibrium) -> bool:
    """Whether its wait says anything of the waits by that rule."""
    return point.rule.get("rule") == rule.rule != "fixed-wait"
