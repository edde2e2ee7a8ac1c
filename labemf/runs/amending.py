"""Putting a run right afterwards. The journal gains a record, and loses nothing."""

from pathlib import Path

from labemf.acquisition import Journal, events
from labemf.acquisition.corrections import corrected, typed_values
from labemf.errors import InputError


def correct(folder: str | Path, step: int, value: float, reason: str) -> float:
    """Replace the volume in mL or the potential in mV typed at a step. Returns the old value."""
    with Journal.open(Path(folder), to_write=True) as journal:
        records = journal.records()
        typed = typed_values(corrected(records))
        if step - 1 not in typed:
            choice = ", ".join(f"{index + 1} ({old:g})" for index, old in typed.items()) or "none"
            raise InputError(
                f"{folder}: nothing was typed at step {step}. Steps to choose: {choice}."
            )
        if value <= 0 and journal.header.plan.steps[step - 1].do != "measure":
            raise InputError(f"{folder}, step {step}: a volume must be above zero.")
        journal.write(
            events.Corrected(records[-1].time_s, step - 1, typed[step - 1], value, reason)
        )
    return typed[step - 1]


def exclude(folder: str | Path, point: int, reason: str | None) -> None:
    """Leave a point, counted from 1, out of the fits; or without a reason, take it in again."""
    with Journal.open(Path(folder), to_write=True) as journal:
        points = journal.progress().points
        if not 1 <= point <= len(points):
            raise InputError(f"{folder}: has no point {point}. Give 1 to {len(points)}.")
        journal.write(events.Excluded(journal.last_time_s(), points[point - 1].step, reason))
