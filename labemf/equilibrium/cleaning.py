"""What the raw readings say about the meter: its noise, its step, and which ones are spikes."""

import math
from collections import deque

import numpy as np

ROUNDING_MV = 1e-9
"""Two potentials that differ by less are the same, but for the rounding of floats."""
SPIKE_IN_NOISES = 5
"""A reading that lies so many standard deviations off does not do so by chance."""

_SPIKE_IN_STEPS = 1.5  # of the meter, on top of that, so that a flickering digit is no spike
_NEIGHBOURS = 5  # readings, of which the middle one is judged
_KINKS_KEPT, _KINKS_TO_TRUST = 256, 100  # an estimate of noise from 100 is good to 10 %
_UNUSUAL_KINK = 6  # times the median; a larger one is a spike or a step, and no noise
_LARGEST_STEP_MV = 0.25  # a larger change is the cell's own, and not the meter's resolution
_MOST_DECIMALS = 6  # of a mV; the drivers round to these
_LIVELY = 0.9  # noise over resolution; with more, a display cannot stand still by chance
_STUCK_READINGS, _STUCK_S = 30, 120.0  # of one value; both must be reached
_FINE_MV = 0.005  # no cell is so quiet that a meter finer than this shows one value for long


class Cleaner:
    """Drops the spikes from one wait's readings, and estimates the meter's noise and step."""

    def __init__(self, resolution_mV: float | None) -> None:
        self.noise_mV = math.inf
        """The standard deviation of one reading, in mV. It is infinite until `update_noise`."""
        self._stated_mV = resolution_mV
        self._smallest_change_mV, self._decimals = math.inf, 0
        self._latest: deque[tuple[float, float]] = deque(maxlen=_NEIGHBOURS)
        self._kinks_mV: deque[float] = deque(maxlen=_KINKS_KEPT)
        self._repeats, self._changed_s, self._liveliest = 0, 0.0, 0.0

    @property
    def resolution_mV(self) -> float:
        """The meter's step in mV: as stated, or the least change seen, or the last digit."""
        if self._stated_mV is not None:
            return self._stated_mV
        if self._smallest_change_mV <= _LARGEST_STEP_MV:
            return self._smallest_change_mV
        if math.isinf(self._smallest_change_mV):  # one whole number so far, which may be 271.0
            return 10.0 ** -max(self._decimals, 1)
        return 10.0**-self._decimals

    @property
    def stuck(self) -> bool:
        """Whether a meter that ought to show noise has shown one value for minutes."""
        still = (
            self._repeats >= _STUCK_READINGS and self._latest[-1][0] - self._changed_s >= _STUCK_S
        )
        return still and (self.resolution_mV < _FINE_MV or self._liveliest > _LIVELY)

    def add(self, time_s: float, E_mV: float) -> tuple[float, float] | None:
        """Take in a reading, and return the seconds and mV of the one two before it.

        Returns None if that was a spike, or if there are too few to tell.
        """
        latest = self._latest
        change_mV = abs(E_mV - latest[-1][1]) if latest else math.inf
        if change_mV > ROUNDING_MV:
            self._repeats, self._changed_s = 0, time_s
            self._smallest_change_mV = min(self._smallest_change_mV, change_mV)
            self._note_decimals(E_mV)
        else:
            self._repeats += 1
        latest.append((time_s, E_mV))
        if len(latest) < _NEIGHBOURS:
            return None
        (_, first), (t1, before), (t2, middle), (t3, after), _ = latest
        w = (t2 - t1) / (t3 - t1)
        kink_mV = (middle - before - w * (after - before)) / math.sqrt(1 + w * w + (1 - w) ** 2)
        self._kinks_mV.append(abs(kink_mV))
        # On a steep curve the median of five is the middle reading, so only true spikes stand out.
        median = sorted((first, before, middle, after, E_mV))[2]
        leeway_mV = SPIKE_IN_NOISES * self.noise_mV + _SPIKE_IN_STEPS * self.resolution_mV
        is_spike = abs(middle - median) > leeway_mV
        return None if is_spike else (t2, middle)

    def _note_decimals(self, E_mV: float) -> None:
        while self._decimals < _MOST_DECIMALS:
            if abs(round(E_mV, self._decimals) - E_mV) <= ROUNDING_MV:
                return
            self._decimals += 1

    def update_noise(self) -> None:
        """Estimate the white noise, from how far each reading lies off its neighbours' line."""
        kinks = np.sort(np.fromiter(self._kinks_mV, float))
        largest_usual_mV = _UNUSUAL_KINK * kinks[len(kinks) // 2] + self.resolution_mV
        usual = kinks[: kinks.searchsorted(largest_usual_mV, "right")]
        self.noise_mV = math.sqrt(usual @ usual / len(usual))
        if len(kinks) > _KINKS_TO_TRUST and not self._repeats:
            self._liveliest = self.noise_mV / (self.resolution_mV or math.inf)
