"""Whether a potential can still end up where it is expected, long before it has settled."""

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

COVERAGE = 3.5
"""Standard uncertainties. A run has up to hundreds of points, and none may fail by chance."""

_FIRST_LOOK_S, _LOOK_EVERY_S, _PERSISTS_S = 120.0, 10.0, 30.0
_SHORTEST_WINDOW_S, _SHARE_OF_WAIT, _FEWEST_READINGS = 90.0, 1 / 3, 4
_SLOWEST_S, _SLOWEST_PER_WAIT = 900.0, 5.0  # time constants of what may be left to relax
_OVERSHOOT, _OVERSHOOT_FADES_S = 0.15, 300.0  # of the step; at its peak, it shows no drift
_USUALLY_LEFT_MIN = 7.0  # times the drift limit; about the most that is allowed without learning
_COVERAGE_OF_DRIFT = 3  # standard uncertainties by which the true drift may exceed the fitted one
_MV_PER_K = 1.0  # about the most that a pair's potential changes with temperature


@dataclass(frozen=True)
class Expected:
    """An equilibrium potential, with its standard uncertainty."""

    E_mV: float
    """The potential that is expected, in mV."""
    u_mV: float
    """Its standard uncertainty, in mV."""
    also: "Expected | None" = None
    """A second expectation, on other grounds, that must be met as well."""

    def allows(self, low_mV: float, high_mV: float, u_mV: float = 0.0) -> bool:
        """Whether any potential in that range, read with that uncertainty, is plausible."""
        leeway_mV = COVERAGE * math.hypot(self.u_mV, u_mV)
        own = low_mV - leeway_mV <= self.E_mV <= high_mV + leeway_mV
        return own and (self.also is None or self.also.allows(low_mV, high_mV, u_mV))

    def surprise(self, E_mV: float) -> tuple[float, "Expected"]:
        """Return that potential's largest miss in standard uncertainties, and what it misses."""
        both = [self, self.also] if self.also else [self]
        worst = max(both, key=lambda one: abs(E_mV - one.E_mV) / one.u_mV)
        return abs(E_mV - worst.E_mV) / worst.u_mV, worst


def still_to_relax_mV(drift_mV_per_min: float, waited_s: float) -> float:
    """The most that a potential with that drift may yet move."""
    return drift_mV_per_min / 60 * min(_SLOWEST_S, _SLOWEST_PER_WAIT * waited_s)


def u_for_a_step_mV(u_mV: float, relaxation_mV: float | None, limit_mV_per_min: float) -> float:
    """A settled point's uncertainty, without the allowance that learning makes for a slow tail.

    Such a tail is in the points before and after alike, and would only blunt the check of a step.
    """
    usual_mV = _USUALLY_LEFT_MIN * limit_mV_per_min
    if relaxation_mV is None or relaxation_mV <= usual_mV:
        return u_mV
    return math.sqrt(max(u_mV**2 - relaxation_mV**2, 0.0) + usual_mV**2)


class Heading:
    """Follows one wait, to tell early that it cannot end at any of the `expected` potentials.

    `before_mV` is the potential of the point before.
    """

    def __init__(
        self, expected: Sequence[Expected], before_mV: float, resolution_mV: float
    ) -> None:
        self._expected, self._before_mV, self._resolution_mV = expected, before_mV, resolution_mV
        self._readings: deque[tuple[float, float]] = deque()  # seconds of the wait, and mV
        self._first_s: float | None = None
        self._look_at_s, self._astray_since_s, self._off_C = _FIRST_LOOK_S, math.inf, 0.0
        self.astray = False
        """Whether it has for some time been heading where nothing expected lies."""

    def add(self, time_s: float, E_mV: float, off_C: float = 0.0) -> None:
        """Take in a reading. `off_C` is how far the cell still is from its temperature, in °C."""
        if self._first_s is None:
            self._first_s = time_s
        now_s, self._off_C = time_s - self._first_s, off_C
        if self._readings and now_s <= self._readings[-1][0]:
            return
        self._readings.append((now_s, E_mV))
        from_s = now_s - max(_SHORTEST_WINDOW_S, _SHARE_OF_WAIT * now_s)
        while len(self._readings) > _FEWEST_READINGS and self._readings[0][0] < from_s:
            self._readings.popleft()
        if now_s >= self._look_at_s:
            self._look_at_s = now_s + _LOOK_EVERY_S
            on_course = self.is_there(E_mV, 0.0) or self.can_get_there()  # the first is cheaper
            self._astray_since_s = math.inf if on_course else min(self._astray_since_s, now_s)
            self.astray = now_s - self._astray_since_s >= _PERSISTS_S

    def is_there(self, E_mV: float, u_mV: float) -> bool:
        """Whether that is plausible as the equilibrium potential."""
        return any(one.allows(E_mV, E_mV, u_mV) for one in self._expected)

    def can_get_there(self) -> bool:
        """Return whether the latest level and drift can still lead to an expected potential."""
        time_s, E_mV = np.array(self._readings).T
        waited_s, step_mV = time_s[-1], abs(E_mV[-1] - self._before_mV)
        slack_mV = _OVERSHOOT * step_mV * math.exp(-waited_s / _OVERSHOOT_FADES_S)
        slack_mV += _MV_PER_K * abs(self._off_C)
        level_mV, ahead_mV, scatter_mV = E_mV[-1], 0.0, self._resolution_mV
        if len(time_s) >= _FEWEST_READINGS and np.ptp(time_s) > 0:
            minutes = (time_s - time_s.mean()) / 60
            drift = float(minutes @ E_mV / (minutes @ minutes))
            misses_mV = E_mV - E_mV.mean() - drift * minutes
            scatter_mV = math.sqrt(misses_mV @ misses_mV / (len(time_s) - 2))
            # A coarse display can stand still while the potential moves by one whole step.
            u_drift = _COVERAGE_OF_DRIFT * scatter_mV / math.sqrt(minutes @ minutes)
            u_drift += self._resolution_mV / float(np.ptp(minutes))
            level_mV = E_mV.mean() + drift * minutes[-1]
            ahead_mV = still_to_relax_mV(drift, waited_s)
            slack_mV += still_to_relax_mV(u_drift, waited_s)
        low_mV, high_mV = sorted((level_mV, level_mV + ahead_mV))
        return any(
            one.allows(low_mV - slack_mV, high_mV + slack_mV, scatter_mV) for one in self._expected
        )
