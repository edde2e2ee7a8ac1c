"""A confidence bound on the slope of a straight line through the latest readings."""

import math
from collections import deque
from dataclasses import dataclass

import numpy as np

_WINDOW_S = 480.0


@dataclass(frozen=True)
class Verdict:
    settled: bool
    limit_mV_per_min: float
    waited_s: float
    E_mV: float
    u_E_mV: float | None = None
    drift_mV_per_min: float | None = None


class DriftWatch:
    def __init__(self, drift_mV_per_min: float) -> None:
        self._limit = drift_mV_per_min
        self._first_s: float | None = None
        self._window: deque[tuple[float, float]] = deque()

    def add(self, time_s: float, E_mV: float) -> Verdict:
        if self._first_s is None:
            self._first_s = time_s
        waited_s = time_s - self._first_s
        self._window.append((time_s, E_mV))
        while self._window[0][0] < time_s - _WINDOW_S:
            self._window.popleft()
        if len(self._window) < 5:
            return Verdict(False, self._limit, waited_s, E_mV)
        t, E = np.array(self._window).T
        minutes = (t - t.mean()) / 60
        drift = float(minutes @ E / (minutes @ minutes))
        scatter = float(np.std(E - drift * minutes, ddof=2))
        bound = abs(drift) + 3 * scatter / math.sqrt(minutes @ minutes)
        settled = waited_s >= _WINDOW_S and bound <= self._limit
        now_mV = float(E.mean() + drift * minutes[-1])
        return Verdict(
            settled, self._limit, waited_s, now_mV, math.hypot(scatter, 3 * drift), drift
        )
