"""From a log, whose rows are moments, to a table whose rows are points: one for each step."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from labemf.analysis.log_entries import (
    StepRows,
    changes_in,
    entry_of_each_step,
    filled_down,
    with_entries_at_starts,
)
from labemf.equilibrium import Criterion, State, Step, Verdict, judge_steps
from labemf.equilibrium.steps import find_steps
from labemf.errors import InputError
from labemf.files.account import listed, numbered
from labemf.files.amounts import AMOUNTS
from labemf.files.cells import is_wordy
from labemf.files.headers import understand
from labemf.files.hints import SKIPPED
from labemf.files.numbers import typed_number
from labemf.files.potentials import potential_column
from labemf.files.table import Column, Table
from labemf.files.temperatures import moved_C
from labemf.files.times import seconds, time_column
from labemf.files.trace import in_order, logged_mV
from labemf.thermo import Array

_FEWEST_ROWS_OF_A_STEP = 10  # fewer in one solution are repeated readings, not a log
_NOTABLE_S = 120.0  # a shorter stay beside a step's own is the change of solution itself
_STEADY_C = 0.3  # three times the usual tolerance of a bath
_MOST_STARTS_LISTED = 60  # in a message
_BOUND_OVER_LIMIT = 2  # how far the drift's upper bound may exceed the limit at the end of a step
_MOVED_ON = "it moved on after it was accepted"
_STILL_DRIFTING = (State.RELAXING, State.NOISY, State.COARSE)

Keys = dict[str, list[Any]]
"""By the key of a reading, its value in each row."""


class WithoutCompositions(InputError):
    """A log that gives verdicts, but no points."""


def is_a_log(table: Table) -> bool:
    """Whether it has times, and either no compositions or many rows of each."""
    if table.hints.steps:
        return True
    if table.headed("point_id") or (not table.holding("potential") and table.holding("gamma")):
        return False
    amounts, has_times = table.holding(*AMOUNTS), bool(table.holding("time", "date"))
    rows = np.diff([*changes_in(amounts, len(table)), len(table)])
    stays = np.median(rows) >= _FEWEST_ROWS_OF_A_STEP
    if stays and amounts and not (has_times or table.hints.time_unit):
        table.warn(
            "has many rows of each solution, as a log does, and each is taken as a point. To take "
            "one for each step, name the times with --read time_column=NAME."
        )
    return bool(stays and (has_times or table.hints.time_unit) and time_column(table))


def points_of(log: Table) -> tuple[Table, Keys]:
    """Return a table with a row for each step, and what the equilibrium rule found of each."""
    by_row_s = seconds(log)
    by_row_mV = logged_mV(log, potential_column(log), by_row_s)
    if not (np.diff(by_row_s) >= 0).all():
        order = np.argsort(by_row_s, kind="stable")
        log, by_row_s, by_row_mV = log.of_rows(order), by_row_s[order], by_row_mV[order]
    time_s, E_mV = in_order(by_row_s, by_row_mV)
    leaps = find_steps(time_s, E_mV)
    if not log.hints.steps and log.holding(*AMOUNTS):
        log = with_entries_at_starts(log, by_row_s, np.searchsorted(by_row_s, time_s[leaps]))
    amounts = [] if log.hints.steps else log.holding(*AMOUNTS)
    if amounts:
        changes = np.searchsorted(time_s, by_row_s[changes_in(amounts, len(log))])
        beginnings = np.unique(changes).tolist()
        stays = _own_stays(log, time_s, beginnings, leaps)
    else:
        beginnings = leaps
        stays = list(pairwise([*leaps, len(time_s)]))
    given = [] if amounts else _listed_compositions(log, time_s[leaps] - time_s[0])
    criterion = Criterion(drift_mV_per_min=log.hints.drift_mV_per_min)
    steps = [judge_steps(time_s[a:b], E_mV[a:b], criterion, [0])[0] for a, b in stays]
    middles = np.searchsorted(by_row_s, [time_s[(a + b - 1) // 2] for a, b in stays])
    firsts = np.searchsorted(by_row_s, time_s[beginnings])
    steps_in_log = StepRows(by_row_s, firsts, middles, are_typed=bool(amounts))
    table = _of_rows(log, steps_in_log, given)
    _warn_of_moving_temperatures(
        log, table, middles, np.searchsorted(by_row_s, time_s[[b - 1 for _, b in stays]])
    )
    kept = np.array([_is_kept(table, n, step) for n, step in enumerate(steps)])
    if not kept.any():
        raise InputError(f"{log.name}: none of its steps has both a composition and a potential.")
    starts_s = [float(time_s[start] - time_s[0]) for start, _ in stays]
    points = [_point(step, start_s) for step, start_s in zip(steps, starts_s, strict=True)]
    _say_what_was_done(table, steps, points, kept)
    points = [point for point, is_kept in zip(points, kept, strict=True) if is_kept]
    return table.of_rows(kept), {key: [point[key] for point in points] for key in points[0]}


def _own_stays(
    log: Table, time_s: Array, changes: Sequence[int], leaps: Sequence[int]
) -> list[tuple[int, int]]:
    """For each solution, the first stay that is at least half as long as its longest.

    One after it is a rinse or a soak. A shorter one that began well before the composition was
    typed is the end of the last solution.
    """
    stays = []
    for number, (start, end) in enumerate(pairwise([*changes, len(time_s)]), 1):
        parts = list(pairwise([start, *(leap for leap in leaps if start < leap < end), end]))
        lengths_s = [time_s[b - 1] - time_s[a] for a, b in parts]
        is_long = np.array(lengths_s) >= max(lengths_s) / 2
        began_s = max(time_s[leap] for leap in leaps if leap <= start)
        if time_s[start] - began_s > _NOTABLE_S and lengths_s[0] < max(lengths_s):
            is_long[0] = False
        stays.append(parts[int(np.argmax(is_long))])
        if sum(length_s > _NOTABLE_S for length_s in lengths_s) > 1:
            minutes = [f"{(time_s[a] - time_s[0]) / 60:.1f}" for a, _ in parts[1:]]
            log.warn(
                f"in step {number} the potential leaps at {listed(minutes)} min, though the "
                "composition stays. The first long stay was taken. Check the compositions."
            )
    return stays


def _listed_compositions(log: Table, starts_s: Array) -> list[Column]:
    """Make a column of each list of compositions. A single value holds for every step."""
    count = len(starts_s)
    minutes = ", ".join(f"{start_s / 60:.1f}" for start_s in starts_s[:_MOST_STARTS_LISTED])
    found = f"{count} step{'s' if count > 1 else ''}, from {minutes} min"
    if not log.hints.steps:
        raise WithoutCompositions(
            f"{log.name}: is a log of {found}, and has no column of molalities. List one for each "
            "step, as in --read m_NaCl=0.01,0.1,1, or name a column with --read m_column=NAME."
        )
    columns = []
    for place, (key, typed) in enumerate(log.hints.steps, 1):
        values = re.split(r",?\s+" if " " in typed else ",", typed)
        if len(values) not in (1, count):
            raise InputError(
                f"{log.name}: has {found}, but --read {key} lists {len(values)}. Give one for "
                f"each, with {SKIPPED} for a step to leave out, or put them in a column."
            )
        if bad := [one for one in values if one != SKIPPED and not np.isfinite(typed_number(one))]:
            raise InputError(f"--read {key}: {bad[0]!r} is not a number. Correct it.")
        spelt = ["" if one == SKIPPED else f"{typed_number(one):.17e}" for one in values]
        cells = np.array(spelt * (count // len(values)), dtype=np.dtypes.StringDType())
        number = log.columns[-1].number + place
        columns.append(Column(understand(key), cells, number, label="the list"))
    return columns


def _of_rows(log: Table, steps: StepRows, given: Sequence[Column]) -> Table:
    """The middle row of each step, with any compositions that were `given` in place of its own.

    What is written once holds from there on, but for an exclusion or a γ±, which is of one
    solution alone.
    """
    of_one_solution = [log.headed("excluded"), *log.holding("gamma")]
    columns = []
    for column in log.columns:
        if column in of_one_solution:
            columns.append(replace(column, cells=entry_of_each_step(log, column, steps)))
        elif not (given and column.header.quantity in AMOUNTS):
            columns.append(replace(column, cells=filled_down(column.cells)[steps.middles]))
    return replace(log.with_columns([*columns, *given]), lines=log.lines[steps.middles])


def _warn_of_moving_temperatures(
    log: Table, points: Table, middles: np.ndarray, lasts: np.ndarray
) -> None:
    """Warn if the temperature moves in the second half of a step, where its point comes from."""
    halves = (log.of_rows(slice(a, b + 1)) for a, b in zip(middles, lasts, strict=True))
    moving = [n for n, half in enumerate(halves, 1) if moved_C(half) > _STEADY_C]
    if moving:
        points.warn(
            f"{numbered('step', moving)}: the temperature still moved by over {_STEADY_C:g} °C in "
            "the second half, so the point may not be at the temperature that it states."
        )


def _is_kept(table: Table, row: int, step: Step) -> bool:
    cells = [column.cells[row] for column in table.holding(*AMOUNTS)]
    is_blank = not all(cells) if table.hints.steps else not any(cells)
    is_skipped = is_blank or SKIPPED in cells or any(map(is_wordy, cells))  # such as "rinse"
    return not is_skipped and step.verdict.E_mV is not None


def _point(step: Step, start_s: float) -> dict[str, Any]:
    verdict = step.verdict if step.held else step.at_end
    settled = verdict.settled or (step.held is None and _ends_within_the_limit(verdict))
    state: str = verdict.state
    if settled:
        state = State.SETTLED
    elif step.held is False:
        state = _MOVED_ON
    wait_s = step.verdict.waited_s if step.held else step.end_s
    return {
        "E_mV": verdict.E_mV,
        "u_E_mV": verdict.u_E_mV,
        "u_relaxation_mV": verdict.u_relaxation_mV,
        "drift_mV_per_min": verdict.drift_mV_per_min,
        "settled": settled,
        "state": str(state),
        "wait_s": wait_s,
        "time_s": start_s + wait_s,
    }


def _ends_within_the_limit(verdict: Verdict) -> bool:
    """A chemist goes on once the drift is small, often before the rule is sure that it stays so."""
    drift, bound = verdict.drift_mV_per_min, verdict.drift_bound_mV_per_min
    if drift is None or bound is None or verdict.state not in _STILL_DRIFTING:
        return False
    limit = verdict.limit_mV_per_min
    return abs(drift) <= limit and bound <= _BOUND_OVER_LIMIT * limit


def _say_what_was_done(
    table: Table, steps: Sequence[Step], points: Sequence[dict[str, Any]], kept: np.ndarray
) -> None:
    table.warn(f"is a log. One point was taken from each of {kept.sum()} steps.")
    groups: dict[str, list[int]] = {}
    for number, (step, point, is_kept) in enumerate(zip(steps, points, kept, strict=True), 1):
        if not is_kept:
            what = "left out, for want of a composition or a potential"
        elif not point["settled"]:
            what = "not settled, and so marked and not fitted. --read drift=LIMIT sets the limit"
        elif step.held is None:
            what = (
                "taken at the end, where the drift was within the limit but the rule not yet sure"
            )
        elif not step.held:
            what = "taken at the end, since the potential moved on after it was first accepted"
        else:
            continue
        groups.setdefault(what, []).append(number)
    for what, numbers in groups.items():
        table.warn(f"{numbered('step', numbers)}: {what}.")
