"""Putting a run right, whether it is live or not. The journal gains a record, and loses nothing."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import tomlkit

from labemf.acquisition import events
from labemf.live.orders import Order
from labemf.runs.steering import give


def correct_amount(
    folder: str | Path, step: int, amount: float, reason: str, *, sure: bool = False
) -> events.Corrected:
    """Replace all that went in at a step, counted from 1, or the potential that was typed there.

    `amount` is in the unit of the old value: g, mL or mV. An unlikely one is refused unless `sure`.
    """
    done = give(folder, Order("correct", repr(float(amount)), reason, int(step), sure)).details
    del done["per_mL"]
    return events.Corrected(**done)


def correct(
    folder: str | Path,
    step: int,
    value: float,
    reason: str,
    *,
    warn: Callable[[str], object] = lambda _: None,
) -> float:
    """Correct a step as `correct_amount` does, but with an amount always in mL.

    Returns the old value, in mL or mV. `warn` is told if the amount had been typed or weighed in
    grams.
    """
    done = give(folder, Order("correct in mL", repr(float(value)), reason, int(step), True)).details
    if done["unit"] == "g":
        warn(
            f"Step {step} was recorded in grams, but {value:g} is taken as mL, which makes it "
            f"{done['new']:.4f} g. If you meant grams, correct it again with --amount."
        )
    return float(done["old"] / done["per_mL"])


def extend(folder: str | Path, series: Mapping[str, Any], reason: str) -> str:
    """Add one series, given by a protocol's keys. Returns what was done, with any warnings."""
    reply = give(folder, Order("extend", tomlkit.dumps({"series": [dict(series)]}), reason))
    return " ".join([f"{reply.text}.", *reply.details["warnings"]])


def exclude(folder: str | Path, point: int, reason: str | None) -> None:
    """Leave a point, counted from 1, out of the fits; or without a reason, take it in again."""
    word = "include" if reason is None else "exclude"
    give(folder, Order(word, reason=reason or "", number=int(point)))
