"""Putting a run right afterwards. The journal gains a record, and loses nothing."""

import math
from collections.abc import Callable
from pathlib import Path

from labemf.acquisition import Journal, events
from labemf.acquisition.corrections import correctable, prompt_for
from labemf.bench import Prompt
from labemf.errors import InputError
from labemf.protocol import Add, Fill
from labemf.runs.journal_readings import JournalReadings

_MOST_LISTED = 12


def correct_amount(
    folder: str | Path, step: int, amount: float, reason: str, *, sure: bool = False
) -> events.Corrected:
    """Replace all that went in at a step, counted from 1, or the potential that was typed there.

    `amount` is in the unit of the old value: g, mL or mV. An unlikely one is refused unless `sure`.
    """
    with Journal.open(Path(folder), to_write=True) as journal:
        run = JournalReadings(journal)
        run.catch_up()
        record = _correction(run, step, amount, reason)
        prompts = _prompts_for(run, record)
        if not prompts[0].is_possible(amount):
            raise InputError(f"{folder}, step {step}: {amount:g} {record.unit} is not possible.")
        if not sure and all(prompt.doubt(amount) for prompt in prompts):
            doubt = prompts[0].doubt(amount)
            raise InputError(f"{folder}, step {step}: {doubt} If so, add --sure.")
        journal.amend(record)
    return record


def correct(
    folder: str | Path,
    step: int,
    value: float,
    reason: str,
    *,
    warn: Callable[[str], object] = lambda _: None,
) -> float:
    """As `correct_amount`, but an amount is always in mL. Returns the old value, in mL or mV.

    `warn` is told if the amount had been typed or weighed in grams.
    """
    with Journal.open(Path(folder), to_write=True) as journal:
        run = JournalReadings(journal)
        run.catch_up()
        record, per_mL = _correction(run, step, value, reason), 1.0
        if not math.isfinite(value) or (value <= 0 and record.unit != "mV"):
            raise InputError(f"{folder}, step {step}: a volume must be above zero.")
        if record.unit == "g":
            per_mL = run.progress.pours_at(record.step)[0].stock.weighs_g_per_mL
            record = _correction(run, step, value * per_mL, reason)
        journal.amend(record)
    if record.unit == "g":
        warn(
            f"Step {step} was recorded in grams, but {value:g} is taken as mL, which makes it "
            f"{record.new:.4f} g. If you meant grams, correct it again with --amount."
        )
    return record.old / per_mL


def exclude(folder: str | Path, point: int, reason: str | None) -> None:
    """Leave a point, counted from 1, out of the fits; or without a reason, take it in again."""
    with Journal.open(Path(folder), to_write=True) as journal:
        steps = list(journal.progress().measured)
        if not 1 <= point <= len(steps):
            raise InputError(f"{folder}: has no point {point}. Give 1 to {len(steps)}.")
        journal.amend(events.Excluded(journal.last_time_s(), steps[point - 1], reason))


def _correction(run: JournalReadings, step: int, new: float, reason: str) -> events.Corrected:
    known = correctable(run.progress)
    if step - 1 not in known:
        nearest = sorted(sorted(known, key=lambda index: abs(index + 1 - step))[:_MOST_LISTED])
        listed = ", ".join("{} ({:g} {})".format(index + 1, *known[index]) for index in nearest)
        raise InputError(
            f"{run.journal.folder}: nothing was added or typed at step {step}. "
            f"Steps to choose: {listed or 'none'}."
        )
    old, unit = known[step - 1]
    return events.Corrected(run.journal.last_time_s(), step - 1, old, new, reason, unit)


def _prompts_for(run: JournalReadings, record: events.Corrected) -> list[Prompt]:
    """A value is likely if any of these would take it without asking again."""
    if record.unit == "mV":
        expected = run.expected_at(record.step)
        likely = [round(one.E_mV) for one in expected.potentials] if expected else []
        return [Prompt("read", "", E_mV, "mV") for E_mV in (*likely, record.old)]
    step, likely_amounts = run.progress.plan.steps[record.step], [record.old]
    if isinstance(step, Add | Fill):
        likely_amounts.insert(0, round(step.volume_mL * step.stock.per_mL(record.unit), 2))
    prompts = [prompt_for(run.progress, record.step, "", amount) for amount in likely_amounts]
    pours = run.progress.pours_at(record.step)
    if record.new and isinstance(step, Add) and all(pour.by == "operator" for pour in pours):
        # What a person adds is near the plan, whereas a doser may have delivered any part of it.
        return [Prompt("add", "", prompt.amount, prompt.unit) for prompt in prompts]
    return prompts
