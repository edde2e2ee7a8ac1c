"""Whether the readings can be believed at all, whatever their drift."""

import math

import numpy as np

from labemf.equilibrium.blocks import Window
from labemf.equilibrium.criterion import Criterion

_SHORTEST_GAP_S, _AFTER_GAP_S = 90.0, 180.0


class Gaps:
    def __init__(self) -> None:
        self.last_s = self._ended_s = -math.inf
        self._interval_s = math.inf

    def note(self, now_s: float) -> None:
        interval_s, self.last_s = now_s - self.last_s, now_s
        if interval_s > max(_SHORTEST_GAP_S, 5 * self._interval_s):
            self._ended_s = now_s
        self._interval_s = interval_s

    @property
    def recent(self) -> bool:
        return self.last_s < self._ended_s + _AFTER_GAP_S


class Temperatures:
    def __init__(self, criterion: Criterion) -> None:
        self._aim_C = criterion.temperature_C
        self._tolerance_C = criterion.temperature_tolerance_C + 1e-9  # 25.1 − 25 exceeds 0.1
        self.latest_C = math.nan
        self.last_off_s = -math.inf

    def note(self, now_s: float, temperature_C: float) -> None:
        self.latest_C = temperature_C
        if self._aim_C is not None and abs(temperature_C - self._aim_C) > self._tolerance_C:
            self.last_off_s = now_s

    def steady(self, window: Window) -> bool:
        """Within tolerance throughout, and no further apart than that from first third to last."""
        known = window.temperature_C[np.isfinite(window.temperature_C)]
        third = len(known) // 3
        moved_C = abs(known[:third].mean() - known[-third:].mean()) if third else 0.0
        return bool(self.last_off_s < window.time_s[0] and moved_C <= self._tolerance_C)
