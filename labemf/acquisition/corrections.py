"""An amount or a typed potential can be put right later. The journal keeps the old value."""

from typing import Literal

from labemf.acquisition.progress import Progress
from labemf.bench import Prompt
from labemf.protocol.contents import Unit


def correctable(progress: Progress) -> dict[int, tuple[float, Unit | Literal["mV"]]]:
    """Return each amount and each typed potential as it stands, with its unit, by step."""
    found: dict[int, tuple[float, Unit | Literal["mV"]]] = {}
    for filling in progress.fillings:
        for pour in filling.pours:
            if progress.pours_at(pour.step):  # which a filling that was abandoned no longer has
                found[pour.step] = amount_at(progress, pour.step)
    for step, measured in progress.measured.items():
        if measured.typed:
            found[step] = measured.record.E_mV, "mV"
    return dict(sorted(found.items()))


def amount_at(progress: Progress, step: int) -> tuple[float, Unit]:
    """Return all that went in at a step, in the unit in which the first of it was recorded."""
    pours = progress.pours_at(step)
    unit = next((pour.unit for pour in pours if pour.amount), pours[0].unit)
    return round(sum(pour.amount_in(unit) for pour in pours), 9), unit


def prompt_for(progress: Progress, step: int, text: str, likely: float) -> Prompt:
    """Return the prompt that checks a new amount for that step.

    Any part of an addition may have gone in, so less than `likely` is not queried there.
    """
    unit = amount_at(progress, step)[1]
    if progress.plan.steps[step].do == "fill":
        return Prompt("fill", text, likely, unit, must_type=True)
    return Prompt("recall", text, likely, unit, must_type=True)
