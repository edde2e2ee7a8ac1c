"""Finding the steps in a long log: where the potential leaps, and does not come straight back."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from labemf.equilibrium.blocks import Array
from labemf.equilibrium.guards import OVERFLOW_MV

_BIN_S = 10.0  # the readings of each bin are replaced by their median, which is called its level
_ROUNDING_OF_BINS = 1e-6  # so that a reading on the edge of two bins falls into the later one
_BINS_BEFORE, _FEWEST_BINS_BEFORE = 6, 3  # before a step, which show the pace that it must beat
_BINS_TO_STAY = 12  # after a step, at which the potential must still be away
_BINS_OF_A_MEDIAN = 3  # where one odd level must not decide
_SMALLEST_STEP_MV = 0.3
_SCALES = ((3, _SMALLEST_STEP_MV), (12, 0.5))  # over so many bins, a step moves by so many mV
_COARSEST_METER_MV = 1.0  # a larger change is the cell's own, and not the meter's resolution
_SHARE_OF_FIRST_BIN = 1 / 8  # of the whole move; the step begins in the first bin that is past it
_SHARE_OF_FIRST_READING = 1 / 4  # of that bin's move; it begins with the readings that stay past it
_QUICKER = 5.0  # than before it. About a turning point, a smooth curve reaches 3
_ABOVE_NOISE, _ABOVE_RESOLUTION = 8.0, 2.5  # a step is at least so many times each
_BINS_OF_NOISE = 30  # on each side
_MEDIAN_OF_NORMAL = 0.6745  # the median size of a normal error, in standard deviations
_GAIN_OF_A_BEND = 6**0.5  # a second difference weighs three readings by 1, −2 and 1


def find_steps(time_s: Array, E_mV: Array) -> list[int]:
    """Return the index of each step's first reading, beginning with 0. The times must rise."""
    good = np.flatnonzero(np.abs(E_mV) < OVERFLOW_MV)
    if len(good) <= _BINS_BEFORE:
        return [0]
    time_s, E_mV = time_s[good], E_mV[good]
    firsts, levels_mV = binned(time_s, E_mV, _BIN_S)
    least_mV = _ABOVE_RESOLUTION * resolution_mV(E_mV)
    leaps: list[int] = []
    for span, smallest_mV in _SCALES:
        for leap in _leaps(time_s[firsts], levels_mV, span, max(smallest_mV, least_mV)):
            is_known = any(-span <= leap - known <= 2 * span for known in leaps)
            if not is_known:
                leaps.append(leap)
    onsets = {_onset(E_mV, firsts, levels_mV, leap) for leap in leaps}
    return [0, *(int(good[onset]) for onset in sorted(onsets))]


def binned(time_s: Array, E_mV: Array, width_s: float) -> tuple[NDArray[np.intp], Array]:
    """Return the index of the first reading, and the median, of each bin that has readings."""
    bins = np.floor((time_s - time_s[0]) / width_s + _ROUNDING_OF_BINS)
    firsts = np.flatnonzero(np.diff(bins, prepend=-1))
    counts = np.diff(firsts, append=len(bins))
    ordered_mV = E_mV[np.lexsort((E_mV, bins))]
    return firsts, (ordered_mV[firsts + (counts - 1) // 2] + ordered_mV[firsts + counts // 2]) / 2


def noise_mV(levels_mV: Array) -> float:
    """Estimate the levels' scatter about a smooth curve, undisturbed by a few leaps."""
    bends_mV = np.abs(np.diff(levels_mV, 2))
    if not len(bends_mV):
        return 0.0
    return float(np.median(bends_mV)) / _MEDIAN_OF_NORMAL / _GAIN_OF_A_BEND


def resolution_mV(E_mV: Array) -> float:
    """Estimate the meter's step as the least change between two readings.

    It is zero if the readings only ever move one way, since they then show no flicker.
    """
    changes_mV = np.abs(np.diff(E_mV))
    changes_mV = changes_mV[changes_mV > 0]
    goes_both_ways = (np.diff(E_mV) > 0).any() and (np.diff(E_mV) < 0).any()
    return min(float(changes_mV.min()), _COARSEST_METER_MV) if goes_both_ways else 0.0


def _leaps(time_s: Array, levels_mV: Array, span: int, smallest_mV: float) -> list[int]:
    """Return the bins at which the potential begins to move much faster than it did.

    A leap must cover `smallest_mV` within `span` bins.
    """
    look_back = max(_BINS_BEFORE, 2 * span)
    padded_mV = np.pad(levels_mV, (look_back, span), "edge")
    places = np.arange(_FEWEST_BINS_BEFORE, len(levels_mV) - _BINS_OF_A_MEDIAN + 1)
    before_mV = np.ptp(sliding_window_view(padded_mV, look_back), axis=1)[places]
    # For each place, the median of the last few levels up to `span` bins on.
    later_mV = padded_mV[look_back + span - _BINS_OF_A_MEDIAN + 1 :]
    after_mV = np.median(sliding_window_view(later_mV, _BINS_OF_A_MEDIAN), axis=1)
    change_mV = np.abs(after_mV[places] - levels_mV[places - 1])
    # Where the readings thin out, or there are few before, the old pace goes further.
    ahead_s = time_s[np.minimum(places + span, len(time_s) - 1)] - time_s[places - 1]
    behind_s = time_s[places - 1] - time_s[np.maximum(places - look_back, 0)]
    quicker = _QUICKER * np.maximum(1, ahead_s / behind_s)
    leaps: list[int] = []
    for place in places[(change_mV > smallest_mV) & (change_mV > quicker * before_mV)].tolist():
        if (not leaps or place > leaps[-1] + span) and _is_a_step(levels_mV, place, span):
            leaps.append(place)
    return [place + _first_to_move(levels_mV[place - 1 : place + span + 1]) for place in leaps]


def _is_a_step(levels_mV: Array, place: int, span: int) -> bool:
    """Tell whether a leap stands out from the noise, and has not come back two minutes later."""
    around_mV = levels_mV[max(0, place - _BINS_OF_NOISE) : place + _BINS_OF_NOISE]
    level_mV = _at_the_end(levels_mV[:place])
    change_mV = abs(_at_the_end(levels_mV[place : place + span + 1]) - level_mV)
    stays_mV = abs(_at_the_end(levels_mV[place : place + span + _BINS_TO_STAY]) - level_mV)
    least_mV = _ABOVE_NOISE * noise_mV(around_mV)
    return bool(change_mV > least_mV and stays_mV > max(least_mV, _SMALLEST_STEP_MV))


def _at_the_end(levels_mV: Array) -> float:
    """Return the median of the last few levels."""
    return float(np.median(levels_mV[-_BINS_OF_A_MEDIAN:]))


def _first_to_move(levels_mV: Array) -> int:
    """Return the place of the first level that has gone a good part of the way.

    The first of the levels is the one before the move, and places count from the second.
    """
    away_mV = np.abs(levels_mV[1:] - levels_mV[0])
    return int(np.argmax(away_mV > _SHARE_OF_FIRST_BIN * _at_the_end(away_mV)))


def _onset(E_mV: Array, firsts: NDArray[np.intp], levels_mV: Array, leap: int) -> int:
    """Return the index of the reading at which the move in the bin `leap` begins."""
    start, end = firsts[leap - 1], firsts[min(leap + 1, len(firsts) - 1)]
    old_mV = levels_mV[leap - 2]
    least_mV = _SHARE_OF_FIRST_READING * abs(levels_mV[leap] - old_mV)
    is_away = np.abs(E_mV[start:end] - old_mV) > least_mV
    still_there = np.flatnonzero(~is_away)
    return int(start + still_there[-1] + 1) if len(still_there) else int(start)
