"""A protocol with its series in the order that suits the operator's hours."""

from collections.abc import Sequence
from typing import Any

from labemf.errors import InputError
from labemf.files.editing import Document
from labemf.protocol.durations import stints_of
from labemf.protocol.ordering import Part, Stretch, best_order, cost_of, stretches_by_group
from labemf.protocol.schema import Calibration, Titration
from labemf.runs.starting import Planned

_NAME = "the reordered protocol"

_Copy = tuple[int, dict[str, Any]]
"""The index of a series in the file, and the keys in which a copy of it differs."""


def reorder(planned: Planned) -> Planned:
    """Return the same points in an order that ends sooner, or parts fewer half-curves.

    If there is no such order, `planned` itself is returned. Each ionic strength becomes a series of
    its own. A calibration stays where it is, and nothing passes it, so that every titration keeps
    the slope that it had.
    """
    hours, start_s = planned.equipment.hours, planned.start_s
    if hours is None or start_s is None:
        raise InputError(
            'The order depends on your hours. Give them, as in --hours "Mon-Fri 09:00-17:00".'
        )
    as_written = cost_of(_joined(_stretches(planned)), hours, start_s)
    copies = _one_by_one(planned)
    order = best_order(_parts(planned, copies), hours, start_s)
    other = _rewritten(planned, [_done(planned, copies[part], way) for part, way in order])
    cost = cost_of(_joined(_stretches(other)), hours, start_s)
    return other if cost.beats(as_written) else planned


def _one_by_one(planned: Planned) -> list[_Copy]:
    copies: list[_Copy] = []
    for index, series in enumerate(planned.protocol.series):
        if isinstance(series, Titration):
            copies += [(index, {"ionic_strength": one}) for one in series.ionic_strength]
        else:
            copies.append((index, {}))
    return copies


def _done(planned: Planned, copy: _Copy, way: int) -> _Copy:
    index, keys = copy
    if isinstance(planned.protocol.series[index], Titration):
        return index, keys | {"references_first": bool(way)}
    return copy


def _parts(planned: Planned, copies: Sequence[_Copy]) -> list[Part]:
    by_way = [
        _stretches(_rewritten(planned, [_done(planned, copy, way) for copy in copies]))
        for way in (0, 1)
    ]
    parts = []
    for place, (index, _) in enumerate(copies):
        series = planned.protocol.series[index]
        ways = [groups[place :: len(copies)] for groups in by_way]
        is_titration = isinstance(series, Titration)
        parts.append(Part(ways if is_titration else ways[:1], isinstance(series, Calibration)))
    return parts


def _rewritten(planned: Planned, copies: Sequence[_Copy]) -> Planned:
    document = Document(planned.text, _NAME)
    document.rearrange("series", copies)
    return planned.rewritten(document.text, _NAME)


def _stretches(planned: Planned) -> list[list[Stretch]]:
    protocol, steps = planned.protocol, planned.plan.steps
    stints = stints_of(steps, protocol.cell.salt, protocol.equilibrium, planned.equipment)
    return stretches_by_group(steps, stints, planned.pace)


def _joined(groups: Sequence[Sequence[Stretch]]) -> list[Stretch]:
    return [stretch for group in groups for stretch in group]
