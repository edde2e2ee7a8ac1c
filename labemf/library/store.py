"""Putting runs, published tables and parameter sets into the library, and getting them out."""

import dataclasses
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import sqlalchemy as sa
from sqlalchemy.dialects import postgresql, sqlite

from labemf import thermo
from labemf.errors import InputError
from labemf.library import schema
from labemf.library.database import engine_for, migrate
from labemf.thermo.species import dissolve

Row = dict[str, Any]
_SAME_TEMPERATURE_C = 0.5


class LibraryDown(InputError):
    """The database cannot be reached just now."""


def system_of(solutes: Iterable[str]) -> str:
    return " ".join(sorted(dissolve(solute)[0] for solute in solutes))


class Library:
    """Nothing is connected until it is used. Points have the keys that `--json` gives them."""

    def __init__(self, address: str | None = None) -> None:
        self._engine, self._migrated = engine_for(address), False

    def store(self, run: Mapping[str, Any], points: Sequence[Mapping[str, Any]]) -> None:
        """Storing a run again updates it, so that each point is there exactly once."""
        rows = [
            {
                "run_id": run["id"],
                "number": number,
                "system": system_of(point["molality"]),
                "solvent": point.get("solvent", "water"),
                "temperature_C": point["temperature_C"],
                "data": point,
            }
            for number, point in enumerate(points, start=1)
        ]
        with self._transaction() as connection:
            connection.execute(self._upsert(schema.runs), dict(run))
            if rows:
                connection.execute(self._upsert(schema.points), rows)

    def runs(
        self,
        salts: Sequence[str] = (),
        solvent: str | None = None,
        temperature_C: float | None = None,
    ) -> list[Row]:
        """Each with its number of `points` that match."""
        where = _matching(salts, solvent, temperature_C)
        run_id = schema.points.c.run_id
        counts = (
            sa.select(run_id, sa.func.count().label("points"))
            .where(*where)
            .group_by(run_id)
            .subquery()
        )
        query = sa.select(schema.runs, sa.func.coalesce(counts.c.points, 0).label("points"))
        query = query.join(counts, counts.c.run_id == schema.runs.c.id, isouter=not where)
        with self._transaction() as connection:
            return [
                dict(row)
                for row in connection.execute(query.order_by(schema.runs.c.title)).mappings()
            ]

    def points(
        self,
        salts: Sequence[str] = (),
        solvent: str | None = None,
        temperature_C: float | None = None,
        run_id: str | None = None,
    ) -> list[Row]:
        """Of the system of exactly these salts. A run's id may be cut short."""
        p, r = schema.points.c, schema.runs.c
        query = sa.select(p.run_id, p.number, r.salt, r.simulated, r.slope_mV, p.data).join(
            schema.runs
        )
        query = query.where(*_matching(salts, solvent, temperature_C)).order_by(p.run_id, p.number)
        if run_id:
            query = query.where(r.id.startswith(run_id, autoescape=True))
        with self._transaction() as connection:
            rows = map(dict, connection.execute(query).mappings())
            return [row | row.pop("data") for row in rows]

    def save_parameters(self, name: str, fit: thermo.Fit, points: Sequence[Row]) -> int:
        """As the next version of that name, which is returned."""
        sets = schema.parameter_sets
        with self._transaction() as connection:
            last = connection.scalar(
                sa.select(sa.func.max(sets.c.version)).where(sets.c.name == name)
            )
            row = {
                "name": name,
                "version": (version := int(last or 0) + 1),
                "model": fit.model.name,
                "parameters": [dataclasses.asdict(parameter) for parameter in fit.fitted],
                "points": [[point["run_id"], point["number"]] for point in points],
            }
            connection.execute(sets.insert(), row)
        return version

    def parameter_sets(self) -> list[Row]:
        sets = schema.parameter_sets
        with self._transaction() as connection:
            query = sa.select(sets).order_by(sets.c.name, sets.c.version)
            return [dict(row) for row in connection.execute(query).mappings()]

    def parameters(self, name: str, model: str) -> list[thermo.Parameter]:
        """The latest version of a set, or the one named as in `name@2`."""
        sets = self.parameter_sets()
        found = [s for s in sets if name in (s["name"], f"{s['name']}@{s['version']}")]
        if not found:
            known = ", ".join(f"{s['name']}@{s['version']}" for s in sets) or "none yet"
            raise InputError(f"The library has no parameter set {name!r}. It has: {known}.")
        if found[-1]["model"] != model:
            raise InputError(f"The set {name!r} is for {found[-1]['model']}. Give that as --model.")
        stored = found[-1]["parameters"]
        return [
            thermo.Parameter(**p | {"temperature_terms": tuple(p["temperature_terms"])})
            for p in stored
        ]

    def _upsert(self, table: sa.Table) -> Any:
        insert: Any = (
            sqlite.insert if self._engine.dialect.name == "sqlite" else postgresql.insert
        )(table)
        others = {c.name: insert.excluded[c.name] for c in table.c if not c.primary_key}
        return insert.on_conflict_do_update(index_elements=list(table.primary_key), set_=others)

    @contextmanager
    def _transaction(self) -> Iterator[sa.Connection]:
        try:
            if not self._migrated:
                migrate(self._engine)
                self._migrated = True
            with self._engine.begin() as connection:
                yield connection
        except (sa.exc.DBAPIError, OSError) as error:
            url, cause = self._engine.url, str(getattr(error, "orig", error)).partition("\n")[0]
            for secret in filter(None, (url.password, url.query.get("password"))):
                cause = cause.replace(str(secret), "***")
            place = f"{url.host}/{url.database}" if url.host else url.database
            raise LibraryDown(
                f"The library at {place} cannot be used ({cause}). Check it."
            ) from None


def _matching(salts: Sequence[str], solvent: str | None, temperature_C: float | None) -> list[Any]:
    p, where = schema.points.c, []
    if salts:
        where.append(p.system == system_of(salts))
    if solvent:
        where.append(p.solvent == solvent)
    if temperature_C is not None:
        where.append(
            p.temperature_C.between(
                temperature_C - _SAME_TEMPERATURE_C, temperature_C + _SAME_TEMPERATURE_C
            )
        )
    return where
