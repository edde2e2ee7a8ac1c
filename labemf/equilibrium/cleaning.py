"""What the raw readings say about the meter: its noise, its step, and which ones are spikes."""

import math
from collections import deque

import numpy as np

_STUCK_READINGS, _STUCK_S = 30, 120.0
_FINE_MV = 0.005  # no cell is so quiet that a meter finer than this shows one value for long


class Cleaner:
    def __init__(self, resolution_mV: float | None) -> None:
        self.noise_mV = math.inf
        self._stated_mV = resolution_mV
        self._smallest_change_mV, self._decimals = math.inf, 0
        self._latest: deque[tuple[float, float]] = deque(maxlen=5)
        self._kinks_mV: deque[float] = deque(maxlen=256)
        self._repeats, self._changed_s, self._liveliest = 0, 0.0, 0.0

    @property
    def resolution_mV(self) -> float:
        """As stated, or the smallest change seen, or failing that the last digit shown."""
        if self._stated_mV is not None:
            return self._stated_mV
        if self._smallest_change_mV <= 0.25:
            return self._smallest_change_mV
        return 10.0 ** -max(self._decimals, math.isinf(self._smallest_change_mV))

    @property
    def stuck(self) -> bool:
        """One value for minutes, from a meter that ought to show noise."""
        still = (
            self._repeats >= _STUCK_READINGS and self._latest[-1][0] - self._changed_s >= _STUCK_S
        )
        return still and (self.resolution_mV < _FINE_MV or self._liveliest > 0.9)

    def add(self, time_s: float, E_mV: float) -> tuple[float, float] | None:
        """Returns the reading before last but one, unless that was a spike."""
        latest = self._latest
        change_mV = abs(E_mV - latest[-1][1]) if latest else math.inf
        if change_mV > 1e-9:
            self._repeats, self._changed_s = 0, time_s
            self._smallest_change_mV = min(self._smallest_change_mV, change_mV)
            while self._decimals < 6 and abs(round(E_mV, self._decimals) - E_mV) > 1e-9:
                self._decimals += 1
        else:
            self._repeats += 1
        latest.append((time_s, E_mV))
        if len(latest) < 5:
            return None
        (_, first), (t1, before), (t2, middle), (t3, after), _ = latest
        w = (t2 - t1) / (t3 - t1)
        kink_mV = (middle - before - w * (after - before)) / math.sqrt(1 + w * w + (1 - w) ** 2)
        self._kinks_mV.append(abs(kink_mV))
        # On a steep curve the median of five is the middle reading, so only true spikes stand out.
        median = sorted((first, before, middle, after, E_mV))[2]
        is_spike = abs(middle - median) > 5 * self.noise_mV + 1.5 * self.resolution_mV
        return None if is_spike else (t2, middle)

    def update_noise(self) -> None:
        """White noise, from how far each reading lies off the line between its neighbours."""
        kinks = np.sort(np.fromiter(self._kinks_mV, float))
        usual = kinks[
            : kinks.searchsorted(6 * kinks[len(kinks) // 2] + self.resolution_mV, "right")
        ]
        self.noise_mV = math.sqrt(usual @ usual / len(usual))
        if len(kinks) > 100 and not self._repeats:
            self._liveliest = self.noise_mV / (self.resolution_mV or math.inf)
