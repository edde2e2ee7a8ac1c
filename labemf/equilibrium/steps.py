"""Finding the steps in a long log: where the potential leaps, and does not come straight back."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from labemf.equilibrium.blocks import Array
from labemf.equilibrium.guards import OVERFLOW_MV

_BIN_S = 10.0
_BINS_BEFORE, _FEWEST_BINS_BEFORE, _BINS_TO_STAY = 6, 3, 12
_SCALES = ((3, 0.3), (12, 0.5))  # over so many bins, a step moves by at least so many mV
_QUICKER = 5.0  # than before it. About a turning point, a smooth curve reaches 3
_ABOVE_NOISE, _ABOVE_RESOLUTION = 8.0, 2.5  # a step is at least so many times each
_BINS_OF_NOISE = 30  # on each side
_MEDIAN_OF_NORMAL = 0.6745  # the median size of a normal error, in standard deviations
_GAIN_OF_A_BEND = 6**0.5  # a second difference weighs three readings by 1, −2 and 1


def find_steps(time_s: Array, E_mV: Array) -> list[int]:
    """The index of each step's first reading, beginning with 0. The times must rise."""
    good = np.flatnonzero(np.abs(E_mV) < OVERFLOW_MV)
    if len(good) <= _BINS_BEFORE:
        return [0]
    time_s, E_mV = time_s[good], E_mV[good]
    firsts, levels_mV = binned(time_s, E_mV, _BIN_S)
    least_mV = _ABOVE_RESOLUTION * resolution_mV(E_mV)
    leaps: list[int] = []
    for span, smallest_mV in _SCALES:
        for leap in _leaps(time_s[firsts], levels_mV, span, max(smallest_mV, least_mV)):
            if all(not -span <= leap - known <= 2 * span for known in leaps):
                leaps.append(leap)
    onsets = {_onset(E_mV, firsts, levels_mV, leap) for leap in leaps}
    return [0, *(int(good[onset]) for onset in sorted(onsets))]


def binned(time_s: Array, E_mV: Array, width_s: float) -> tuple[NDArray[np.intp], Array]:
    """Return the index of the first reading, and the median, of each bin that has readings."""
    bins = np.floor((time_s - time_s[0]) / width_s + 1e-6)
    firsts = np.flatnonzero(np.diff(bins, prepend=-1))
    counts = np.diff(firsts, append=len(bins))
    ordered_mV = E_mV[np.lexsort((E_mV, bins))]
    return firsts, (ordered_mV[firsts + (counts - 1) // 2] + ordered_mV[firsts + counts // 2]) / 2


def noise_mV(levels_mV: Array) -> float:
    """Their standard deviation about a smooth curve, which a few leaps do not disturb."""
    bends_mV = np.abs(np.diff(levels_mV, 2))
    return (
        float(np.median(bends_mV)) / _MEDIAN_OF_NORMAL / _GAIN_OF_A_BEND if len(bends_mV) else 0.0
    )


def resolution_mV(E_mV: Array) -> float:
    """The meter's step, as far as the readings show it: the least change that comes often."""
    changes_mV = np.abs(np.diff(E_mV))
    changes_mV = changes_mV[changes_mV > 0]
    goes_both_ways = (np.diff(E_mV) > 0).any() and (np.diff(E_mV) < 0).any()
    return min(float(changes_mV.min()), 1.0) if goes_both_ways else 0.0


def _leaps(time_s: Array, levels_mV: Array, span: int, smallest_mV: float) -> list[int]:
    """The bins at which the potential begins to move much faster than it did."""
    look_back = max(_BINS_BEFORE, 2 * span)
    padded_mV = np.pad(levels_mV, (look_back, span), "edge")
    places = np.arange(_FEWEST_BINS_BEFORE, len(levels_mV) - 2)
    before_mV = np.ptp(sliding_window_view(padded_mV, look_back), axis=1)[places]
    after_mV = np.median(sliding_window_view(padded_mV[look_back + span - 2 :], 3), axis=1)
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
    """Whether it stands out from the noise, and the potential is still away some minutes on."""
    around_mV = levels_mV[max(0, place - _BINS_OF_NOISE) : place + _BINS_OF_NOISE]
    level_mV = float(np.median(levels_mV[place - 3 : place]))
    change_mV = abs(np.median(levels_mV[place:][: span + 1][-3:]) - level_mV)
    stays_mV = abs(np.median(levels_mV[place:][: span + _BINS_TO_STAY][-3:]) - level_mV)
    least_mV = _ABOVE_NOISE * noise_mV(around_mV)
    return bool(change_mV > least_mV and stays_mV > max(least_mV, _SCALES[0][1]))


def _first_to_move(levels_mV: Array) -> int:
    """Counted from the second of them, the first that has gone a good part of the way."""
    away_mV = np.abs(levels_mV[1:] - levels_mV[0])
    return int(np.argmax(away_mV > np.median(away_mV[-3:]) / 8))


def _onset(E_mV: Array, firsts: NDArray[np.intp], levels_mV: Array, leap: int) -> int:
    """The first reading of the move that shows in that bin."""
    start, end = firsts[leap - 1], firsts[min(leap + 1, len(firsts) - 1)]
    old_mV = levels_mV[leap - 2]
    is_away = np.abs(E_mV[start:end] - old_mV) > abs(levels_mV[leap] - old_mV) / 4
    still_there = np.flatnonzero(~is_away)
    return int(start + still_there[-1] + 1) if len(still_there) else int(start)
