"""A protocol with no more points than its uncertainties need."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from operator import itemgetter
from typing import Any

from labemf.errors import InputError
from labemf.files.editing import Document, Place
from labemf.protocol.schema import Calibration, Titration
from labemf.runs.foreseeing import foreseen_budgets, total
from labemf.runs.starting import Planned

ALLOWED_GROWTH = 1.2
"""How many times as large each uncertainty may become."""

_FEWEST_PER_HALF_CURVE = 3  # the overlap is judged from a line through the last three
_FEWEST_TO_CALIBRATE = 4  # E0 and the slope take two, and a bend must show in the rest
_LEAST_OVERLAPPING = 0.51  # half-curves that end there still meet if the amounts are a little off
_NAME = "the shortened protocol"


def shorten(planned: Planned) -> Planned:
    """Take points out, those that save the most time first, for as long as that is allowed.

    Every α, θ and ψ stays within `ALLOWED_GROWTH` of its uncertainty. Every ionic strength is kept,
    and so are a calibration's two ends, the checks of overlap and linearity, and the comments.
    Nights are left out of account, so the answer is the same whenever the run starts.
    """
    start_s, planned = planned.start_s, replace(planned, start_s=None)
    budgets = foreseen_budgets(planned)
    if not budgets:
        raise InputError(
            "The protocol has no titration, so nothing tells how many points it needs."
        )
    most = {key: ALLOWED_GROWTH * total(budget) for key, budget in budgets.items()}

    def is_enough(trial: Planned) -> bool:
        found = foreseen_budgets(trial)
        return all(key in found and total(found[key]) <= u for key, u in most.items())

    while True:
        whole_s = _seconds(planned)
        timed = sorted(((_seconds(one), one) for one in _shorter(planned)), key=itemgetter(0))
        better = next((one for time_s, one in timed if time_s < whole_s and is_enough(one)), None)
        if better is None:
            return replace(planned, start_s=start_s)
        planned = better


def _seconds(planned: Planned) -> float:
    return planned.timetable()[1]


def _shorter(planned: Planned) -> Iterator[Planned]:
    """Each with one series thinned out. One that needs other stocks than it has is passed over."""
    for place, value in _thinnings(planned):
        document = Document(planned.text, _NAME)
        document.set(place, value)
        with suppress(InputError):
            yield planned.rewritten(document.text, _NAME)


def _thinnings(planned: Planned) -> Iterator[tuple[Place, Any]]:
    for index, series in enumerate(planned.protocol.series):
        if isinstance(series, Titration):
            halved = max(_FEWEST_PER_HALF_CURVE, series.points // 2)
            for points in {_FEWEST_PER_HALF_CURVE, halved, series.points - 1}:
                if _FEWEST_PER_HALF_CURVE <= points < series.points:
                    yield ("series", index, "points"), points
            if series.last_fraction > _LEAST_OVERLAPPING:
                yield ("series", index, "last_fraction"), _LEAST_OVERLAPPING
            if series.second_reference:
                yield ("series", index, "second_reference"), False
        elif isinstance(series, Calibration) and len(series.molality) > _FEWEST_TO_CALIBRATE:
            molality = series.molality
            for left_out, m in enumerate(molality):
                if min(molality) < m < max(molality):
                    rest = [*molality[:left_out], *molality[left_out + 1 :]]
                    yield ("series", index, "molality"), rest
