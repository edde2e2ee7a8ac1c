"""Putting a log's rows in order of time, where its clock may have been reset."""

import numpy as np

from labemf.errors import InputError
from labemf.files.table import Table
from labemf.thermo import Array

_HOUR_S = 3600.0
_SLACK_INTERVALS, _SLACK_S = 1.5, 2.0  # by which a clock's change may differ from an hour
_FEW_BREAKS = 0.1  # of the rows; with more, they are shuffled and not in stretches
_STRAY_ROWS = 3  # so many may have changed places with their neighbours
_LONGEST_INTERVAL_S = _HOUR_S / 4  # between sparser rows, a change of the clock cannot be told


def checked_times_s(table: Table, time_s: Array, by_clock: bool) -> Array:
    """Return the times in seconds, ready to be sorted. Raises InputError if they start over.

    Times that are `by_clock` are corrected for the hour that repeats in autumn.
    """
    steps_s = np.diff(time_s)
    if not steps_s.any():
        return time_s
    if np.count_nonzero(steps_s < 0) > np.count_nonzero(steps_s > 0):  # the latest comes first
        reverse = table.of_rows(slice(None, None, -1))
        time_s = checked_times_s(reverse, time_s[::-1], by_clock)[::-1]
        table.warnings[:] = reverse.warnings
        return time_s
    usual_s = float(np.median(steps_s[steps_s > 0]))
    if by_clock and usual_s < _LONGEST_INTERVAL_S:
        time_s = _across_a_change_of_clock(table, time_s, usual_s)
    _refuse_a_restart(table, time_s, usual_s)
    return time_s


def _across_a_change_of_clock(table: Table, time_s: Array, usual_s: float) -> Array:
    off_s, slack_s = np.diff(time_s) - usual_s, _SLACK_INTERVALS * usual_s + _SLACK_S
    back, forward = (
        np.flatnonzero(abs(off_s - by_s) <= slack_s) + 1 for by_s in (-_HOUR_S, _HOUR_S)
    )
    if len(back) == 1 and np.count_nonzero(np.diff(time_s) < 0) == 1 and not len(forward):
        is_after = np.arange(len(time_s)) >= back[0]
        corrected_s = np.where(is_after, time_s + _HOUR_S, time_s)
        if corrected_s[back[0]] >= corrected_s[back[0] - 1]:
            table.warn(
                f"the clock goes back by an hour at line {table.lines[back[0]]}, as it does in "
                "autumn. The rows are taken in the order of the file."
            )
            return np.asarray(corrected_s)
    if len(forward) == 1:
        table.warn(
            f"there is a gap of exactly one hour before line {table.lines[forward[0]]}. If the "
            "clock was put forward there, every later time is an hour too long."
        )
    return time_s


def _refuse_a_restart(table: Table, time_s: Array, usual_s: float) -> None:
    """Raise InputError if the time starts over, since sorting would weave two logs into one.

    A meter's ring buffer is let pass. Its end joins up with its beginning.
    """
    breaks = np.flatnonzero(np.diff(time_s) < 0) + 1
    for row in breaks if len(breaks) < _FEW_BREAKS * len(time_s) else ():
        before, after = time_s[max(0, row - _STRAY_ROWS - 1) : row], time_s[row:][: _STRAY_ROWS + 1]
        if len(after) <= _STRAY_ROWS or after.max() >= before.min():
            continue
        seam_s = time_s[0] - time_s[-1]
        if len(breaks) > 1 or not 0 < seam_s <= _SLACK_INTERVALS * usual_s + _SLACK_S:
            raise InputError(
                f"{table.name}, line {table.lines[row]}: the time goes over the same stretch "
                "again, or back before it. Split the file there or, if the clock was reset, "
                "correct the times."
            )
