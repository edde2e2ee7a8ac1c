"""Whether the readings can be believed at all, whatever their drift."""

import math

import numpy as np

from labemf.equilibrium.blocks import Window
from labemf.equilibrium.criterion import Criterion

OVERFLOW_MV = 1e6
"""A reading of this size or more is a meter's sign for an open input, and is no potential."""
ROUNDING_C = 1e-9
"""This is added to a tolerance of temperature, since in floats 25.1 − 25 exceeds 0.1."""

# An interval between two readings is a gap if it exceeds both of these.
_SHORTEST_GAP_S, _INTERVALS_IN_A_GAP = 90.0, 5
_AFTER_GAP_S = 180.0  # the shortest window, so that one can be judged on fresh readings alone


class Gaps:
    """Notices a break in the stream of readings."""

    def __init__(self) -> None:
        self.last_s = self._ended_s = -math.inf
        self._interval_s = math.inf

    def note(self, now_s: float) -> None:
        """Take in the time of a reading, in seconds."""
        interval_s, self.last_s = now_s - self.last_s, now_s
        if interval_s > max(_SHORTEST_GAP_S, _INTERVALS_IN_A_GAP * self._interval_s):
            self._ended_s = now_s
        self._interval_s = interval_s

    @property
    def recent(self) -> bool:
        """Whether a gap ended so lately that the readings since cannot yet be judged."""
        return self.last_s < self._ended_s + _AFTER_GAP_S


class Temperatures:
    """Follows the cell's temperature, and knows when it was last out of tolerance."""

    def __init__(self, criterion: Criterion) -> None:
        self._aim_C = criterion.temperature_C
        self._tolerance_C = criterion.temperature_tolerance_C + ROUNDING_C
        self.latest_C = math.nan
        self.last_off_s = -math.inf

    def note(self, now_s: float, temperature_C: float) -> None:
        """Take in a temperature in °C, read at that time in seconds."""
        self.latest_C = temperature_C
        if self._aim_C is not None and abs(temperature_C - self._aim_C) > self._tolerance_C:
            self.last_off_s = now_s

    def steady(self, window: Window) -> bool:
        """Return whether it kept within tolerance over the window, and moved by no more."""
        known = window.temperature_C[np.isfinite(window.temperature_C)]
        third = len(known) // 3
        moved_C = abs(known[:third].mean() - known[-third:].mean()) if third else 0.0
        return bool(self.last_off_s < window.time_s[0] and moved_C <= self._tolerance_C)
