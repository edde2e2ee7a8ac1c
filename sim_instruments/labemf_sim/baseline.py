"""The slow changes of E0 with the clock, which depend on the seed and the time alone."""

import math
from random import Random

from labemf_sim.flaws import Flaws

_STRIDE_S = 600.0  # the walk is smoothed over three of these
_DAY_S = 86400.0


class Baseline:
    """Each pair of electrodes has a random walk of its own, and all follow the same room."""

    def __init__(self, flaws: Flaws, seed: int, pair: int) -> None:
        self._stride_mV = (flaws.E0_walk_mV_per_root_h or 0.0) * math.sqrt(_STRIDE_S / 3600)
        self._strides = Random(f"{seed} pair {pair} walk")
        self._walked_mV = [0.0, 0.0]
        self._amplitude_mV = math.sqrt(2) * (flaws.room_cycle_mV or 0.0)
        self._phase = Random(f"{seed} room").uniform(0, math.tau)

    def shift_mV(self, time_s: float) -> float:
        """How far E0 is from its mean at that time."""
        room_mV = self._amplitude_mV * math.sin(self._phase + math.tau * time_s / _DAY_S)
        return room_mV + self._walk_mV(time_s)

    def _walk_mV(self, time_s: float) -> float:
        """A quadratic B-spline along the strides, so that the drift has no jumps either."""
        if not self._stride_mV:
            return 0.0
        share, whole = math.modf(time_s / _STRIDE_S)
        first = int(whole)
        while len(self._walked_mV) < first + 3:
            self._walked_mV.append(self._walked_mV[-1] + self._strides.gauss(0, self._stride_mV))
        before, middle, after = self._walked_mV[first : first + 3]
        return middle + ((1 - share) ** 2 * (before - middle) + share**2 * (after - middle)) / 2
