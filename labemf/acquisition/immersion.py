"""The electrodes are the cell's level switch: they give a steady potential only in a liquid."""

import math
from itertools import pairwise

from labemf.acquisition.recovery import patiently
from labemf.acquisition.run import Run

_EVERY_S = 2.0
_STEADY_READINGS, _STEADY_MV = 4, 3.0  # in a row, and their greatest spread
_WILD_READINGS, _WILD_MV = 5, 20.0  # in a row, and the least jump between two of them
_LONGEST_LAPSE_S = 45.0  # a meter may be out of range for a while with the electrodes in a liquid
_TO_CALM_DOWN_S = 240.0  # after electrodes have come into a new solution


def steady_mV(run: Run, just_filled: bool = False) -> float | None:
    """The potential, if the electrodes are in a liquid. None if it is wild or out of range."""
    voltmeter, read_mV = run.bench.voltmeter, []
    assert voltmeter is not None
    for _ in range(math.ceil((_TO_CALM_DOWN_S if just_filled else _LONGEST_LAPSE_S) / _EVERY_S)):
        read_mV.append(patiently(run, voltmeter, lambda meter: meter.measure().E_mV))
        if _is_steady(read_mV):
            return read_mV[-1]
        if _is_wild(read_mV) and not just_filled:
            return None
        run.wait(_EVERY_S)
    return None


def _is_steady(read_mV: list[float]) -> bool:
    latest = [E_mV for E_mV in read_mV[-_STEADY_READINGS:] if math.isfinite(E_mV)]
    return len(latest) == _STEADY_READINGS and max(latest) - min(latest) <= _STEADY_MV


def _is_wild(read_mV: list[float]) -> bool:
    """It jumps up and down, which neither a garbled digit nor a relaxing electrode does."""
    latest = [E_mV for E_mV in read_mV if math.isfinite(E_mV)][-_WILD_READINGS:]
    jumps_mV = [after - before for before, after in pairwise(latest)]
    if len(latest) < _WILD_READINGS or min(map(abs, jumps_mV)) < _WILD_MV:
        return False
    return min(jumps_mV) < 0 < max(jumps_mV)
