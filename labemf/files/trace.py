"""A logged potential against time."""

from pathlib import Path

import numpy as np

from labemf.errors import InputError
from labemf.files.hints import Hints
from labemf.files.layout import read_table
from labemf.files.table import Table
from labemf.files.times import seconds
from labemf.thermo import Array

MOST_ROWS = 20_000_000


def read_trace(path: Path, hints: Hints | None = None) -> tuple[Array, Array]:
    """Seconds and mV, in order of time. A missing reading is NaN. Repeats are averaged."""
    table = read_table(path, ("time", "date", "potential"), MOST_ROWS, hints)
    time_s = seconds(table)
    E_mV = table.numbers(table.column("potential"), "potential", gaps=True)
    if not (known := ~np.isnan(E_mV)).any():
        raise InputError(f"{path}: its column of potentials is empty. Check the export.")
    if (np.diff(time_s) > 0).all():
        return time_s, E_mV
    _refuse_a_restart(table, time_s)
    time_s, which = np.unique(time_s, return_inverse=True)
    counts = np.bincount(which, known)
    return time_s, np.bincount(which, np.nan_to_num(E_mV)) / np.where(counts, counts, np.nan)


def _refuse_a_restart(table: Table, time_s: Array) -> None:
    """Sorting would weave two logs into one, as it would the hour that repeats in autumn."""
    backwards = np.flatnonzero(np.diff(time_s) < 0) + 1
    for row in backwards if 10 * len(backwards) < len(time_s) else ():
        before, after = time_s[max(0, row - 5) : row], time_s[row : row + 5]
        rising = len(after) == 5 and (np.diff(after) >= 0).all() and (np.diff(before) >= 0).all()
        if (
            rising
            and after[-1] < before[0]
            and ((time_s[:row] >= after[0]) & (time_s[:row] <= after[-1])).sum() > 1
        ):
            raise InputError(
                f"{table.name}, line {table.lines[row]}: the time goes over the same stretch "
                "again. Split the file there or, if the clock was put back, correct the times."
            )
