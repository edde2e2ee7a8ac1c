"""A logged potential against time."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from labemf.errors import InputError
from labemf.files.account import Account
from labemf.files.hints import Hints
from labemf.files.layout import OnProgress, read_table, read_tables
from labemf.files.potentials import electrode_columns, potential_column
from labemf.files.table import Column, Table
from labemf.files.temperatures import ISOTHERM_SPAN_C, moved_C
from labemf.files.times import seconds
from labemf.thermo import Array

MOST_ROWS = 20_000_000
_WANTED = ("time", "date", "potential")
# A potential of this size or more is a meter's code for over range. The equilibrium rule, which
# this package may not import, has the same limit. A test holds the two together.
_OVERFLOW_MV = 1e6
_LEAP_MV = 1.0  # more than noise moves an electrode from one reading to the next
_OFTEN_SHARED = 1 / 4  # of the rows; if more share a time, several electrodes may be interleaved
_OVER_RANGE_MV = 9.9e40  # as a Keithley reports it
_FEWEST_DEAD = 10  # equal readings in a row
_LIVELY = 15  # readings in a row, each different from the one before
_NO_READING = re.compile(r"0|1?999+(\.9+)?|1?99\.9+")


@dataclass(frozen=True, eq=False)
class Trace:
    """One electrode's readings, in order of time. A missing one is NaN. Repeats are averaged."""

    time_s: Array
    """The time of each reading, in seconds, rising."""
    E_mV: Array
    """The potential at each time, in mV."""
    table: int
    """Which of its file's tables it is from."""
    account: Account
    """What was taken from the file, and what was passed over."""


def read_trace(path: Path, hints: Hints | None = None) -> tuple[Array, Array]:
    """Read the seconds and mV, as a `Trace` has them, of a file that holds just one trace."""
    table = read_table(path, _WANTED, MOST_ROWS, hints)
    time_s = seconds(table)
    return in_order(time_s, logged_mV(table, potential_column(table), time_s))


def read_traces(
    path: Path, hints: Hints | None = None, on_progress: OnProgress | None = None
) -> list[Trace]:
    """Read a trace for each electrode's column, in each of the file's tables."""
    traces = []
    for table in read_tables(path, _WANTED, MOST_ROWS, hints, on_progress):
        time_s, columns = seconds(table), electrode_columns(table)
        if (range_C := moved_C(table)) > ISOTHERM_SPAN_C:
            table.warn(f"its temperature moves by {range_C:.1f} °C, which no verdict allows for.")
        for column in columns:
            others = [one for one in table.columns if one is column or one not in columns]
            own = table.with_columns(others)
            E_mV = logged_mV(own, column, time_s)
            traces.append(Trace(*in_order(time_s, E_mV), table.number, own.account()))
    return traces


def logged_mV(table: Table, column: Column, time_s: Array) -> Array:
    """Read a log's column of potentials in mV, given the time of each row.

    A missing one is NaN, and that of a dead input is over range.
    """
    E_mV = table.numbers(column, "potential", gaps=True)
    if (missing := np.count_nonzero(np.isnan(E_mV))) == len(E_mV):
        raise InputError(f"{table.name}: its column of potentials is empty. Check the export.")
    if missing:
        table.warn(f"{missing} of {len(E_mV)} readings are missing.")
    if len(over := np.flatnonzero(np.abs(E_mV) >= _OVERFLOW_MV)):
        table.warn(f"{len(over)} readings are over range, from line {table.lines[over[0]]}.")
    for start, end in _dead_stretches(E_mV):
        table.warn(
            f"in lines {table.lines[start]} to {table.lines[end - 1]} the potential is exactly "
            f"{E_mV[start]:g} mV, as from an input that is dead or over range. They do not count."
        )
        E_mV[start:end] = _OVER_RANGE_MV
    apart_mV = np.abs(np.diff(E_mV))[np.diff(time_s) == 0]
    if len(apart_mV) > _OFTEN_SHARED * len(E_mV) and np.median(apart_mV) > _LEAP_MV:
        table.warn(
            f"readings that share a time are averaged, though they are {np.median(apart_mV):.3g} "
            "mV apart. If they are of several electrodes, say which in a column named Channel."
        )
    return E_mV


def _dead_stretches(E_mV: Array) -> list[tuple[int, int]]:
    """Find the first and the end row of each stretch that leaps to one value and keeps it.

    No electrode does that, but a coarse meter does. So the value must be one that meters show when
    they have no reading, or this meter's readings must have varied elsewhere.
    """
    with np.errstate(invalid="ignore"):
        changes_mV = np.abs(np.diff(E_mV))
    starts = np.flatnonzero(changes_mV != 0) + 1
    lengths = np.diff(starts, append=len(E_mV))
    lasting = np.flatnonzero(lengths >= _FEWEST_DEAD)
    if not len(lasting):
        return []
    repeated = np.flatnonzero(lengths > 1)
    is_lively = np.diff(repeated, prepend=-1, append=len(lengths)).max() > _LIVELY
    return [
        (start, start + length)
        for start, length in zip(starts[lasting].tolist(), lengths[lasting].tolist(), strict=True)
        if changes_mV[start - 1] > _LEAP_MV
        and abs(E_mV[start]) < _OVERFLOW_MV
        and (is_lively or _NO_READING.fullmatch(f"{abs(E_mV[start]):g}"))
    ]


def in_order(time_s: Array, E_mV: Array) -> tuple[Array, Array]:
    """Sort the readings by time, and average those that share one."""
    if (np.diff(time_s) > 0).all():
        return time_s, E_mV
    time_s, which = np.unique(time_s, return_inverse=True)
    counts = np.bincount(which, ~np.isnan(E_mV))
    return time_s, np.bincount(which, np.nan_to_num(E_mV)) / np.where(counts, counts, np.nan)
