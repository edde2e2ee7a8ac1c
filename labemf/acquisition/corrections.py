"""Typed values can be put right later. The journal keeps the old value, and gains a record."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from labemf.acquisition import events

_FIELDS = {events.Filled: "volume_mL", events.AdditionEnded: "delivered_mL", events.Point: "E_mV"}


def typed_values(records: Sequence[events.Record]) -> dict[int, float]:
    """By step, the values that came from the operator."""
    return {r.step: getattr(r, _FIELDS[type(r)]) for r in records if _is_typed(r)}


def corrected(records: Sequence[events.Record]) -> list[events.Record]:
    newest = {r.step: r.new for r in records if isinstance(r, events.Corrected)}
    result = list(records)
    for index, record in reversed(list(enumerate(records))):
        if record.step in newest and _is_typed(record):
            change: dict[str, Any] = {_FIELDS[type(record)]: newest.pop(record.step)}
            result[index] = replace(record, **change)
    return result


def _is_typed(record: events.Record) -> bool:
    return isinstance(record, events.Filled) or getattr(record, "by", "") == "operator"
