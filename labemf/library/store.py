"""Putting runs, published tables and parameter sets into the library, and getting them out."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import PurePath
from typing import Any

import sqlalchemy as sa
from sqlalchemy.dialects import postgresql, sqlite

from labemf import thermo
from labemf.analysis import Fitted, Reading, Reduced
from labemf.analysis.campaign import with_their_slopes
from labemf.analysis.series import SAME_TEMPERATURE_C
from labemf.analysis.tables import digest
from labemf.errors import InputError
from labemf.library import schema
from labemf.library.database import engine_for, migrate
from labemf.library.stored_readings import readings_of
from labemf.thermo.species import dissolve

Row = dict[str, Any]


class LibraryDown(InputError):
    """The database cannot be reached just now."""


def system_of(solutes: Iterable[str]) -> str:
    return " ".join(sorted(dissolve(solute)[0] for solute in solutes))


class Library:
    """Nothing is connected until it is used. Points have the keys that `--json` gives them."""

    def __init__(self, address: str | None = None) -> None:
        self._engine, self._migrated = engine_for(address), False

    def store(
        self, run: Mapping[str, Any], points: Sequence[Mapping[str, Any]], first_number: int = 1
    ) -> None:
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
            for number, point in enumerate(points, start=first_number)
        ]
        with self._transaction() as connection:
            connection.execute(self._upsert(schema.runs), dict(run))
            if rows:
                connection.execute(self._upsert(schema.points), rows)

    def add(self, readings: Sequence[Reading], citation: str) -> str:
        """A published table. The same readings always get the same id, which is returned."""
        if not readings or not all(reading.has_potential for reading in readings):
            raise InputError("The table has no potentials, and the library keeps only those.")
        entry, first = digest([(r.molality, r.E_mV, r.aim_C) for r in readings]), readings[0]
        run = {
            "id": entry,
            "title": citation,
            "salt": first.salt,
            "simulated": any(reading.simulated for reading in readings),
            "slope_mV": first.setup.slope and first.setup.slope.mV,
            "provenance": {"citation": citation, "file": PurePath(first.source_file).name},
        }
        identified = [
            reading if reading.source else replace(reading, source=entry, number=number)
            for number, reading in enumerate(readings, 1)
        ]
        self.store(run, [Reduced(reading).as_json() for reading in identified])
        return entry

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

    def readings(self, run_id: str) -> list[Reading]:
        """All of one run or table, for `labemf.analysis`. Its id may be cut short."""
        points = self.points(run_id=run_id) if run_id else []
        if (found := len({point["run_id"] for point in points})) != 1:
            count = f"{found} runs" if found else "no points of a run"
            raise InputError(f"The library has {count} {run_id!r}. See labemf library list.")
        return self._as_readings(points)

    def readings_of_system(
        self,
        solutes: Sequence[str],
        solvent: str = "water",
        temperature_C: float = 25.0,
        *,
        simulated: bool = False,
        without_run: str | None = None,
    ) -> list[Reading]:
        """Those of exactly these solutes, with what the same runs measured in fewer of them.

        Simulated and real readings never come together.
        """
        solvent, system = str(thermo.Solvent.named(solvent)), set(system_of(solutes).split())
        entries = self.runs(solutes, solvent, temperature_C)
        ids = [e["id"] for e in entries if e["simulated"] == simulated and e["id"] != without_run]
        points = [point for entry in ids for point in self.points(run_id=entry)]
        return [
            reading
            for reading in self._as_readings(points)
            if system >= reading.molality.keys()
            and abs(reading.aim_C - temperature_C) <= SAME_TEMPERATURE_C
            and (str(reading.solvent) == solvent or reading.series == "calibration")
            and reading.source != without_run
        ]

    def whole_points(self, points: Sequence[Row]) -> list[Row]:
        """The same, with all that an export needs, though an earlier release stored less.

        Points that were selected without their run's calibration take its slope with them.
        """
        readings = self._as_readings(points)
        runs = dict.fromkeys(point["run_id"] for point in points)
        readings = with_their_slopes(readings, [r for run in runs for r in self.readings(run)])
        return [point | reading.as_json() for point, reading in zip(points, readings, strict=True)]

    def save_fit(self, name: str, fitted: Fitted) -> int:
        """Its parameters, as the next version of that name, which is returned."""
        points = [{"run_id": r.source, "number": r.number} for r in fitted.readings]
        return self.save_parameters(name, replace(fitted.fit, fitted=fitted.parameter_set), points)

    def save_parameters(self, name: str, fit: thermo.Fit, points: Sequence[Row]) -> int:
        """As `save_fit`, for a result of `thermo.fit` and the points that it came from."""
        sets = schema.parameter_sets
        with self._transaction() as connection:
            last = connection.scalar(
                sa.select(sa.func.max(sets.c.version)).where(sets.c.name == name)
            )
            row = {
                "name": name,
                "version": (version := int(last or 0) + 1),
                "model": fit.model.name,
                "parameters": [parameter.as_json() for parameter in fit.fitted],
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
        return [thermo.Parameter.from_json(stored) for stored in found[-1]["parameters"]]

    def _as_readings(self, points: Sequence[Row]) -> list[Reading]:
        runs = schema.runs
        query = sa.select(runs).where(runs.c.id.in_({point["run_id"] for point in points}))
        with self._transaction() as connection:
            entries = {row["id"]: dict(row) for row in connection.execute(query).mappings()}
        return readings_of(points, entries)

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
        where.append(p.solvent == str(thermo.Solvent.named(solvent)))
    if temperature_C is not None:
        where.append(
            p.temperature_C.between(
                temperature_C - SAME_TEMPERATURE_C, temperature_C + SAME_TEMPERATURE_C
            )
        )
    return where
