"""The records that an order adds to a journal, alike for a live run and for a stopped one."""

import math
from dataclasses import dataclass, field
from typing import Any

from pydantic import ValidationError

from labemf import thermo
from labemf.acquisition import events, replanning
from labemf.acquisition.bench_equipment import equipment_of
from labemf.acquisition.corrections import correctable, prompt_for
from labemf.acquisition.remarks import warning_in
from labemf.bench import Bench, BenchFile, Prompt, RealClock, parse_bench
from labemf.bench.schema import MeterEntry
from labemf.errors import InputError, suggestion
from labemf.files.numbers import typed_number
from labemf.files.toml import located
from labemf.live.orders import Order
from labemf.protocol import Add, Equilibrium, Fill
from labemf.protocol.extension import plan_extension
from labemf.runs.expecting import expectation
from labemf.runs.journal_readings import JournalReadings
from labemf.runs.roles import bench_text_of, check_roles

_MOST_LISTED = 12
_OF_THE_RULE = ("drift_mV_per_min", "max_wait_min", "max_unsettled", "temperature_tolerance_C")
_PROBE_OFFSET = "probe_offset_C"


@dataclass(frozen=True)
class Amendment:
    """The `records` for an order. `text` says what they do, and `details` says it to a program."""

    records: list[events.Record]
    text: str
    details: dict[str, Any] = field(default_factory=dict)


def amendment_for(order: Order, run: JournalReadings, time_s: float) -> Amendment:
    """Return the records for an order, or raise `InputError` if it does not apply.

    The error's message goes after the run's folder.
    """
    run.catch_up()
    progress, reason = run.progress, order.reason
    record: events.Record
    match order.word:
        case "note":
            return Amendment([events.Noted(time_s, progress.step, order.value)], "It is noted.")
        case "correct" | "correct in mL":
            return _correction(order, run, time_s)
        case "exclude" | "include":
            return _exclusion(order, run, time_s)
        case "extend":
            return _extension(order, run, time_s)
        case "redo" if order.value.isdecimal() or not order.value:
            point = int(order.value) if order.value else None
            record = replanning.redo_half_curve(progress, time_s, reason, point)
        case "redo":
            raise InputError(f"{order.value!r} is not the number of a point.")
        case "set" | "skip" if progress.complete:
            raise InputError("is complete. It can still be extended, or a half-curve redone.")
        case "set":
            record = _adjustment(order, run, time_s)
        case "skip" if order.value in ("", "point"):
            record = replanning.skip_point(progress, time_s, reason)
        case "skip" if order.value == "series":
            record = replanning.skip_series(progress, time_s, reason)
        case "skip":
            raise InputError(f"cannot skip {order.value!r}. Give point or series.")
        case _:
            raise InputError(f"is not going, so it cannot {order.word!r}. See labemf status.")
    return Amendment([record], warning_in(record) or "")


def _adjustment(order: Order, run: JournalReadings, time_s: float) -> events.Adjusted:
    key, _, typed = (part.strip() for part in order.value.partition("="))
    key, known = key.removeprefix("equilibrium."), (*_OF_THE_RULE, _PROBE_OFFSET)
    if key not in known:
        raise InputError(f"{key!r} cannot be set. {suggestion(key, known)}")
    if not math.isfinite(new := typed_number(typed)):
        raise InputError(f"{typed!r} is not a number. Write {key}=NUMBER.")
    adjusted, file = run.progress.adjusted, _bench_file(run)
    try:
        if key == _PROBE_OFFSET:
            MeterEntry.model_validate({"driver": "manual", key: new})
            old = file.voltmeter.probe_offset_C or (file.monitor or file.voltmeter).probe_offset_C
        else:
            rule = run.protocol.equilibrium
            keys = rule.model_dump(exclude_unset=True) | adjusted | {key: new}
            keys.pop(_PROBE_OFFSET, None)
            if (count := keys.get("max_unsettled")) is not None and count % 1 == 0:
                keys["max_unsettled"] = int(count)  # a typed number is a float
            Equilibrium.model_validate(keys)
            old = getattr(rule, key)
    except ValidationError as error:
        raise located(error, None, "set") from error
    return events.Adjusted(
        time_s, run.progress.step, key, adjusted.get(key, old), new, order.reason
    )


def _bench_file(run: JournalReadings) -> BenchFile:
    return parse_bench(bench_text_of(run.journal), "the run's bench file")


def _extension(order: Order, run: JournalReadings, time_s: float) -> Amendment:
    header = run.journal.header
    model = thermo.model().with_parameters(header.parameters)
    plan = plan_extension(header.protocol_text, order.value, model, equipment_of(_bench_file(run)))
    check_roles(run.protocol, plan, Bench(_bench_file(run), RealClock(), None, lambda: None))
    record = replanning.extend(run.progress, time_s, order.reason, plan, order.value)
    warnings = [events.Warned(time_s, record.step, text) for text in plan.warnings]
    return Amendment([record, *warnings], warning_in(record) or "", {"warnings": plan.warnings})


def _exclusion(order: Order, run: JournalReadings, time_s: float) -> Amendment:
    steps, point = list(run.progress.measured), order.number
    if not 1 <= point <= len(steps):
        raise InputError(f"has no point {point}. It has {len(steps)} so far.")
    reason = order.reason if order.word == "exclude" else None
    return Amendment([events.Excluded(time_s, steps[point - 1], reason)], f"It is {order.word}d.")


def _correction(order: Order, run: JournalReadings, time_s: float) -> Amendment:
    step, new = order.number - 1, typed_number(order.value)
    known = correctable(run.progress)
    per_mL = 1.0
    if step not in known:
        nearest = sorted(sorted(known, key=lambda index: abs(index - step))[:_MOST_LISTED])
        listed = ", ".join("{} ({:g} {})".format(index + 1, *known[index]) for index in nearest)
        raise InputError(
            f"nothing was added or typed at step {step + 1}. Steps to choose: {listed or 'none'}."
        )
    old, unit = known[step]
    if order.word == "correct in mL" and unit == "g":
        per_mL = run.progress.pours_at(step)[0].stock.weighs_g_per_mL
    record = events.Corrected(time_s, step, old, new * per_mL, order.reason, unit)
    prompts = _prompts_for(run, record)
    if order.word == "correct in mL" and new <= 0 and unit != "mV":
        raise InputError(f"at step {step + 1}, a volume must be above zero.")
    if not prompts[0].is_possible(record.new):
        raise InputError(f"at step {step + 1}, {record.new:g} {unit} is not possible.")
    if not order.sure and all(prompt.doubt(record.new) for prompt in prompts):
        raise InputError(f"at step {step + 1}, {prompts[0].doubt(record.new)} If so, add --sure.")
    return Amendment([record], warning_in(record) or "", vars(record) | {"per_mL": per_mL})


def _prompts_for(run: JournalReadings, record: events.Corrected) -> list[Prompt]:
    """A value is likely if any of these would take it without asking again."""
    if record.unit == "mV":
        expected = expectation(run, run.by_step[record.step], before=record.step)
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
