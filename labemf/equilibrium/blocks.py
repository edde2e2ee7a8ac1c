"""Readings averaged into blocks of about 20 s, of which only the recent ones are kept."""

from collections import deque
from dataclasses import dataclass
from statistics import median

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

_BLOCK_S = 20.0
_ROUNDING_S = 1e-6  # so that ten readings 2 s apart close a block
_BENDS_KEPT, _FEWEST_BENDS = 15, 5  # the usual bend is the median of the last five minutes
_UNUSUAL_BEND = 6  # times the usual one, which noise does not reach
_SPEEDING_UP = 2  # times the move that was expected, which a relaxation does not reach


@dataclass(frozen=True, eq=False)
class Window:
    """A stretch of blocks, with one entry in each array for each block."""

    time_s: Array
    """The mean time of each block, in seconds."""
    E_mV: Array
    """The mean potential of each block, in mV."""
    count: Array
    """How many readings each block holds."""
    temperature_C: Array
    """The temperature at the end of each block, in °C, or NaN where it is not known."""

    @property
    def span_s(self) -> float:
        """The seconds from the first block to the last."""
        return float(self.time_s[-1] - self.time_s[0]) if len(self.time_s) else 0.0


class Blocks:
    """Averages readings into blocks, and keeps those of about the last `keep_s` seconds."""

    def __init__(self, keep_s: float) -> None:
        self._closed = np.empty((4, int(keep_s / _BLOCK_S) + 3))
        self._n = 0
        self._opened_s = self._sum_s = self._sum_mV = 0.0
        self._count = 0
        self._bends_mV: deque[float] = deque(maxlen=_BENDS_KEPT)

    def add(self, time_s: float, E_mV: float, temperature_C: float) -> bool:
        """Take in a reading, and return whether it has closed a block."""
        self._sum_s += time_s
        self._sum_mV += E_mV
        self._count += 1
        if self._n and time_s - self._opened_s < _BLOCK_S - _ROUNDING_S:
            return False
        if self._n == self._closed.shape[1]:
            self._closed[:, :-1] = self._closed[:, 1:]
            self._n -= 1
        n = self._count
        self._closed[:, self._n] = self._sum_s / n, self._sum_mV / n, n, temperature_C
        self._n += 1
        self._opened_s, self._sum_s, self._sum_mV, self._count = time_s, 0.0, 0.0, 0
        return True

    def since(self, time_s: float) -> Window:
        """Return the closed blocks from that time on."""
        first = self._closed[0, : self._n].searchsorted(time_s)
        return Window(*self._closed[:, first : self._n])

    def stepped(self, at_least_mV: float) -> bool:
        """Whether the newest block breaks away. A relaxation only ever slows down."""
        if self._n < 3:
            return False
        (t0, t1, t2), (E0, E1, E2) = self._closed[:2, self._n - 3 : self._n].tolist()
        expected_mV = (E1 - E0) * (t2 - t1) / (t1 - t0)
        bend_mV = abs(E2 - E1 - expected_mV)
        usual_mV = median(self._bends_mV) if len(self._bends_mV) >= _FEWEST_BENDS else np.inf
        self._bends_mV.append(bend_mV)
        stands_out = bend_mV > at_least_mV + _UNUSUAL_BEND * usual_mV
        speeds_up = abs(E2 - E1) > _SPEEDING_UP * abs(expected_mV)
        return bool(stands_out and speeds_up)
