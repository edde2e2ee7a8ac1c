"""Selecting the library's entries and points by their system, solvent and temperature."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

import sqlalchemy as sa

from labemf import thermo
from labemf.library import schema
from labemf.thermo.constants import SAME_TEMPERATURE_C
from labemf.thermo.species import dissolve

Row = dict[str, Any]
"""An entry, a point, a change or a parameter set, with its values by name."""
Clause = sa.ColumnElement[bool]
"""One condition of a query."""
IN_USE = schema.runs.c.withdrawn.is_(None)
"""The condition that an entry is not withdrawn."""


def system_of(solutes: Iterable[str]) -> str:
    """Name the system of these solutes: their standard names, sorted, with spaces between."""
    return " ".join(sorted(dissolve(solute)[0] for solute in solutes))


def matching(
    salts: Sequence[str], solvent: str | None, temperature_C: float | None
) -> list[Clause]:
    """Return the conditions on a point. Whatever is not given sets none."""
    point, where = schema.points.c, []
    if salts:
        where.append(point.system == system_of(salts))
    if solvent:
        where.append(point.solvent == str(thermo.Solvent.by_name_alone(solvent)))
    if temperature_C is not None:
        lowest_C, highest_C = temperature_C - SAME_TEMPERATURE_C, temperature_C + SAME_TEMPERATURE_C
        where.append(point.temperature_C.between(lowest_C, highest_C))
    return where


def points_with(connection: sa.Connection, where: Sequence[Clause]) -> list[Row]:
    """Return the points that meet the conditions, in the order of their entries and numbers."""
    point, run = schema.points.c, schema.runs.c
    columns = point.run_id, point.number, run.salt, run.simulated, run.slope_mV, point.data
    query = sa.select(*columns).join(schema.runs).where(IN_USE, *where)
    rows = map(dict, connection.execute(query.order_by(point.run_id, point.number)).mappings())
    return [row | row.pop("data") for row in rows]


def entries_with(connection: sa.Connection, where: Sequence[Clause]) -> list[Row]:
    """Return the entries that have such points, each with a summary of those points."""
    point, run = schema.points.c, schema.runs.c
    grouped_by = point.run_id, point.system, point.solvent
    groups = sa.select(
        *grouped_by,
        sa.func.count().label("points"),
        sa.func.min(point.temperature_C).label("coldest"),
        sa.func.max(point.temperature_C).label("warmest"),
        sa.func.min(point.ionic_strength).label("weakest"),
        sa.func.max(point.ionic_strength).label("strongest"),
    )
    by_run = defaultdict(list)
    for group in connection.execute(groups.where(*where).group_by(*grouped_by)).mappings():
        by_run[group["run_id"]].append(group)

    entries = sa.select(schema.runs).where(IN_USE).order_by(run.title)
    if where:  # the others may be thousands, each with its protocol
        entries = entries.where(run.id.in_(sa.select(point.run_id).where(*where)))
    found = [
        dict(entry) | _summary(by_run[entry["id"]])
        for entry in connection.execute(entries).mappings()
        if not where or by_run[entry["id"]]
    ]
    return sorted(
        found, key=lambda one: (one["title"], one["systems"], one["ionic_strength"] or [])
    )


def _summary(groups: Sequence[sa.RowMapping]) -> Row:
    """Sum up one entry's groups of points, each of which has one system and one solvent."""

    def span(*ends: str) -> list[float] | None:
        known = [group[end] for group in groups for end in ends if group[end] is not None]
        return [min(known), max(known)] if known else None

    return {
        "points": sum(group["points"] for group in groups),
        "systems": sorted({group["system"] for group in groups}),
        "solvents": sorted({group["solvent"] for group in groups}),
        "temperature_C": span("coldest", "warmest"),
        "ionic_strength": span("weakest", "strongest"),
    }
