"""A logged potential against time."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from labemf.errors import InputError
from labemf.files.account import Account
from labemf.files.hints import Hints
from labemf.files.layout import OnProgress, read_table, read_tables
from labemf.files.potentials import electrode_columns, potential_column
from labemf.files.table import Column, Table
from labemf.files.times import seconds
from labemf.thermo import Array

MOST_ROWS = 20_000_000
_WANTED = ("time", "date", "potential")


@dataclass(frozen=True, eq=False)
class Trace:
    """One electrode's readings, in order of time. A missing one is NaN. Repeats are averaged."""

    time_s: Array
    E_mV: Array
    table: int
    """Which of its file's tables it is from."""
    account: Account


def read_trace(path: Path, hints: Hints | None = None) -> tuple[Array, Array]:
    """Seconds and mV, as in a `Trace`, of a file that holds just one."""
    table = read_table(path, _WANTED, MOST_ROWS, hints)
    return in_order(seconds(table), potentials_mV(table, potential_column(table)))


def read_traces(
    path: Path, hints: Hints | None = None, on_progress: OnProgress | None = None
) -> list[Trace]:
    """One for each electrode's column, in each of the file's tables."""
    traces = []
    for table in read_tables(path, _WANTED, MOST_ROWS, hints, on_progress):
        time_s, columns = seconds(table), electrode_columns(table)
        for column in columns:
            others = [one for one in table.columns if one is column or one not in columns]
            own = table.with_columns(others)
            E_mV = potentials_mV(own, column)
            traces.append(Trace(*in_order(time_s, E_mV), table.number, own.account()))
    return traces


def potentials_mV(table: Table, column: Column) -> Array:
    """Of a log, in which a reading may be missing."""
    E_mV = table.numbers(column, "potential", gaps=True)
    if (missing := np.count_nonzero(np.isnan(E_mV))) == len(E_mV):
        raise InputError(f"{table.name}: its column of potentials is empty. Check the export.")
    if missing:
        table.warn(f"{missing} of {len(E_mV)} readings are missing.")
    return E_mV


def in_order(time_s: Array, E_mV: Array) -> tuple[Array, Array]:
    """Sorted by time, with the readings that share one averaged."""
    if (np.diff(time_s) > 0).all():
        return time_s, E_mV
    time_s, which = np.unique(time_s, return_inverse=True)
    counts = np.bincount(which, ~np.isnan(E_mV))
    return time_s, np.bincount(which, np.nan_to_num(E_mV)) / np.where(counts, counts, np.nan)
