"""Whether a potential has stood still within a wait, and then moved on."""

import math

from labemf.equilibrium.blocks import Window

STRETCH_S = 180.0
"""The drift is taken over this long. A shorter halt is only a turning point."""

_MOVING = 3.0  # times the drift limit
_COVERAGE = 4.0  # standard deviations: the test is repeated every minute of a run
_FEWEST_BLOCKS = 5


class Pauses:
    """Follows one wait, to find how long its potential has stood still before moving on."""

    def __init__(self, limit_mV_per_min: float) -> None:
        self._limit = limit_mV_per_min
        self._still_since_s = math.inf
        self.longest_s = 0.0
        """The longest time from coming to rest until it was seen to move on."""

    def note(self, latest: Window, noise_mV: float, resolution_mV: float) -> None:
        """Take in the last `STRETCH_S` of the wait. `noise_mV` is that of one reading."""
        if (n := len(latest.time_s)) < _FEWEST_BLOCKS:
            return
        minutes = (latest.time_s - latest.time_s.sum() / n) / 60
        E_mV = latest.E_mV - latest.E_mV.sum() / n
        leverage = float(minutes @ minutes)
        drift = abs(float(minutes @ E_mV)) / leverage
        scatter_mV = math.sqrt(max(float(E_mV @ E_mV) - drift**2 * leverage, 0) / (n - 2))
        u_drift = scatter_mV / math.sqrt(leverage)
        rounding = 2 * resolution_mV * 60 / latest.span_s  # what one step of the display can feign
        is_flat = scatter_mV <= self._limit + noise_mV  # not the top of an overshoot
        if drift <= self._limit and is_flat:
            self._still_since_s = min(self._still_since_s, float(latest.time_s[0]))
        elif drift > _MOVING * self._limit + _COVERAGE * u_drift + rounding:
            paused_s = float(latest.time_s[-1]) - self._still_since_s
            self.longest_s, self._still_since_s = max(self.longest_s, paused_s), math.inf

    def excuse(self) -> None:
        """Forget that the potential stood still, since a knock or the temperature is moving it."""
        self._still_since_s = math.inf
