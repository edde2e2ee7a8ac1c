"""What someone typed into a log, such as compositions, and which of its rows each is for."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from labemf.errors import InputError
from labemf.files.amounts import AMOUNTS
from labemf.files.table import Column, Table
from labemf.thermo import Array

_PROMPT_S = 120.0  # an entry so soon after its step began needs no remark
_BEFORE_AN_ADDITION_S = 120.0  # an entry so soon before a leap may have been typed for it


@dataclass(frozen=True, eq=False)
class StepRows:
    """Where a log's steps are. Rows count from 0."""

    time_s: Array
    """The time of every row."""
    firsts: np.ndarray
    """The row at which each step begins."""
    middles: np.ndarray
    """The row in the middle of each step's plateau."""
    are_typed: bool
    """Whether a column of compositions tells them apart, and not the potential alone."""

    def at(self, time_s: float) -> int:
        """Return the step, from 0, that is going on at that time."""
        return max(0, int(np.searchsorted(self.time_s[self.firsts], time_s, "right")) - 1)

    def has_a_middle_in(self, start: int, end: int) -> bool:
        """Tell whether the middle of any step is among the rows from `start` up to `end`."""
        return bool(((start <= self.middles) & (self.middles < end)).any())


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


def entry_of_each_step(log: Table, column: Column, steps: StepRows) -> np.ndarray:
    """Return each step's cell of a column whose entries hold for their own step alone.

    Equal cells in consecutive rows are one entry. Raises InputError if one could be of two steps.
    """
    cells = column.cells
    found = cells[steps.middles]
    bounds = [0, *(np.flatnonzero(cells[1:] != cells[:-1]) + 1).tolist(), len(cells)]
    entries = [(start, end) for start, end in pairwise(bounds) if cells[start]]
    # The ends of a long entry may overlap the neighbouring steps by accident.
    slack_s = 0.0 if steps.are_typed else _BEFORE_AN_ADDITION_S
    for start, end in entries:
        from_s, to_s = steps.time_s[start] + slack_s, steps.time_s[end - 1] - slack_s
        if from_s <= to_s:
            reached = found[steps.at(from_s) : steps.at(to_s) + 1]
            reached[reached == ""] = cells[start]
    if not steps.are_typed:
        rows = [start for start, end in entries if not steps.has_a_middle_in(start, end)]
        for row, step in zip(rows, _meant_steps(log, column, rows, steps), strict=True):
            found[step] = found[step] or cells[row]
    return np.asarray(found)


def _meant_steps(log: Table, column: Column, rows: Sequence[int], steps: StepRows) -> np.ndarray:
    """An entry just before a leap may close its step or open the next, unless each has one."""
    standing_in = np.array([steps.at(steps.time_s[row]) for row in rows], dtype=int)
    next_begins_s = np.append(steps.time_s[steps.firsts[1:]], np.inf)[standing_in]
    is_late = next_begins_s - steps.time_s[rows] <= _BEFORE_AN_ADDITION_S
    in_order = np.arange(len(steps.firsts))
    if len(rows) == len(in_order):
        may_be_meant = (standing_in == in_order) | (standing_in + is_late == in_order)
        if may_be_meant.all():
            return in_order
    if is_late.any():
        first = int(np.argmax(is_late))
        step = standing_in[first] + 1
        raise InputError(
            f"{log.name}, line {log.lines[rows[first]]}: this entry in {column.name} stands just "
            f"before the potential leaps, so it may be of step {step} or of step {step + 1}. "
            "Move it to the middle of its step."
        )
    return standing_in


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
