"""The compositions that someone typed into a log, and which of its rows each one is for."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from labemf.errors import InputError
from labemf.files.amounts import AMOUNTS
from labemf.files.table import Column, Table
from labemf.thermo import Array

_PROMPT_S = 120.0  # an entry so soon after its step began needs no remark


def filled_down(cells: np.ndarray) -> np.ndarray:
    """Fill each empty cell with the one above it."""
    return np.asarray(cells[np.maximum.accumulate(np.where(cells == "", 0, np.arange(len(cells))))])


def changes_in(amounts: Sequence[Column], count: int) -> list[int]:
    """The rows at which another solution begins, from 0."""
    changed = np.zeros(count - 1, bool)
    for column in amounts:
        cells = filled_down(column.cells)
        changed |= cells[1:] != cells[:-1]
    return [0, *(np.flatnonzero(changed) + 1).tolist()]


def with_entries_at_starts(log: Table, time_s: Array, leaps: np.ndarray) -> Table:
    """Compositions that were noted once their steps had settled are moved up to the first rows.

    `leaps` are the rows at which the potential's steps begin, from 0.
    """
    is_entry = np.any([column.cells != "" for column in log.holding(*AMOUNTS)], axis=0)
    entries = np.flatnonzero(is_entry)
    if len(entries) < 2 or (np.diff(entries) == 1).any():
        return log
    starts = leaps[np.searchsorted(leaps, entries, "right") - 1]
    if not _are_noted_afterwards(log, time_s, entries, starts, leaps):
        return log
    starts = np.maximum(starts, [0, *(entries[:-1] + 1)])
    if (time_s[entries] - time_s[starts]).max() > _PROMPT_S:
        log.warn("each composition was taken for the step in which it stands, from its start.")
    return log.with_columns([_moved(column, entries, starts) for column in log.columns])


def _are_noted_afterwards(
    log: Table, time_s: Array, entries: np.ndarray, starts: np.ndarray, leaps: np.ndarray
) -> bool:
    """Rather than for the step that was about to begin. It refuses where that could be either."""
    if np.array_equal(starts, leaps):  # each step has just one
        return True
    half_a_step_s = np.median(np.diff(time_s[entries])) / 2
    if time_s[entries[0]] - time_s[0] < half_a_step_s:
        return False
    if time_s[-1] - time_s[entries[-1]] < half_a_step_s:
        return True
    if len(set(starts)) > 1 and np.median(time_s[entries] - time_s[starts]) > half_a_step_s:
        raise InputError(
            f"{log.name}, line {log.lines[entries[0]]}: this composition stands late in a step, so "
            "it may be of that step or of the next. Move each to the first row of its step, or "
            "list them, as in --read m_NaCl=0.01,0.1,1."
        )
    return False


def _moved(column: Column, entries: np.ndarray, starts: np.ndarray) -> Column:
    """If it is filled in those rows alone, as what was typed with a composition is."""
    if (np.delete(column.cells, entries) != "").any():
        return column
    cells = np.full_like(column.cells, "")
    cells[starts] = column.cells[entries]
    return replace(column, cells=cells)
