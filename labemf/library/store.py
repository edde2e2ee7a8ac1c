"""Putting runs, published tables and parameter sets into the library, and getting them out."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import PurePath
from typing import Any

import sqlalchemy as sa

from labemf import thermo
from labemf.analysis import Fitted, Reading, Reduced, analyse
from labemf.analysis.campaign import with_their_slopes
from labemf.analysis.series import at_temperature
from labemf.analysis.tables import digest
from labemf.errors import InputError
from labemf.library import schema
from labemf.library.database import Database
from labemf.library.database import LibraryDown as LibraryDown
from labemf.library.history import Change, keep_in_history
from labemf.library.queries import IN_USE, Clause, entries_with, matching, points_with, system_of
from labemf.library.queries import Row as Row
from labemf.library.stored_readings import readings_of
from labemf.thermo.constants import SAME_TEMPERATURE_C
from labemf.thermo.declarations import DECLARED_KEY, declarations_of, declare_from
from labemf.thermo.species import dissolve


def entry_id(readings: Sequence[Reading]) -> str:
    """Return the id of a table with these readings. Raises InputError if any has no potential."""
    if not readings or not all(reading.has_potential for reading in readings):
        raise InputError("The table has no potentials, and the library keeps only those.")
    return digest([(r.molality, r.E_mV, r.aim_C) for r in readings])


class Library:
    """A store of runs, published tables and parameter sets, in SQLite or PostgreSQL.

    `address` is a URL, the path of an SQLite file, or None for the user's own library. Nothing is
    connected until it is used, and any call may then raise `LibraryDown`. Points have the keys that
    `--json` gives them. A temperature selects those within 0.5 °C of it.
    """

    def __init__(self, address: str | None = None) -> None:
        self._database = Database(address)

    def store(
        self,
        run: Mapping[str, Any],
        points: Sequence[Mapping[str, Any]],
        first_number: int = 1,
        change: Change | None = None,
    ) -> None:
        """Store an entry and its points, which are numbered from `first_number`.

        Storing a run again updates it, so that each point is there exactly once. With a `change`,
        the entry as it was goes into the history.
        """
        rows = [
            {
                "run_id": run["id"],
                "number": number,
                "system": system_of(point["molality"]),
                "solvent": point.get("solvent", "water"),
                "temperature_C": point["temperature_C"],
                "ionic_strength": point.get("ionic_strength"),
                "data": point,
            }
            for number, point in enumerate(points, start=first_number)
        ]
        with self._database.transaction() as connection:
            if change:
                keep_in_history(connection, run["id"], change)
            connection.execute(self._database.upsert(schema.runs, run), dict(run))
            if rows:
                connection.execute(self._database.upsert(schema.points, rows[0]), rows)

    def add(
        self,
        readings: Sequence[Reading],
        citation: str,
        provenance: Mapping[str, Any] | None = None,
        change: Change | None = None,
        into: str | None = None,
    ) -> str:
        """Add a published table, and return its id. The same readings always get the same id.

        Adding it again takes it in again, if it was withdrawn, and is kept in the history. `into`
        is the id of the entry that these readings came from, and now take the place of.
        """
        entry, first = into or entry_id(readings), readings[0]
        self._recall_species({solute for one in readings for solute in one.molality}, but_for=entry)
        known = {"file": PurePath(first.source_file).name, **(provenance or {})}
        run = {
            "id": entry,
            "title": citation,
            "salt": first.salt,
            "simulated": any(reading.simulated for reading in readings),
            "slope_mV": first.setup.slope and first.setup.slope.mV,
            "provenance": known | {"citation": citation},
            "withdrawn": None,
        }
        identified = [
            reading if reading.source else replace(reading, source=entry, number=number)
            for number, reading in enumerate(readings, 1)
        ]
        reduced = {point.reading.id: point for point in analyse(identified).points}
        points = [reduced.get(one.id, Reduced(one)).as_json() for one in identified]
        self.store(run, points, change=change or Change("added again", ""))
        return entry

    def entry(self, run_id: str) -> Row:
        """Return the row of a run or a table, withdrawn or not. Its id may be cut short."""
        runs = schema.runs
        query = sa.select(runs).where(runs.c.id.startswith(run_id, autoescape=True))
        with self._database.transaction() as connection:
            found = [dict(row) for row in connection.execute(query).mappings()] if run_id else []
        if len(found) != 1:
            count = f"{len(found)} runs" if found else "no points of a run"
            raise InputError(f"The library has {count} {run_id!r}. See labemf library list.")
        return found[0]

    def has(self, run_id: str) -> bool:
        """Tell whether an entry of that whole id is there, and is not withdrawn."""
        runs = schema.runs
        query = sa.select(runs.c.id).where(runs.c.id == run_id, IN_USE)
        with self._database.transaction() as connection:
            return connection.execute(query).first() is not None

    def withdraw(self, run_id: str, change: Change, undo: bool = False) -> None:
        """Withdraw an entry or, with `undo`, take it in again.

        It stays in the database, but only `entry` and `history` find it.
        """
        entry, runs = self.entry(run_id), schema.runs
        if undo == (entry["withdrawn"] is None):
            raise InputError(f"Entry {run_id} is {'not' if undo else 'already'} withdrawn.")
        with self._database.transaction() as connection:
            keep_in_history(connection, entry["id"], change, with_points=False)
            own = runs.update().where(runs.c.id == entry["id"])
            connection.execute(own.values(withdrawn=None if undo else change.reason))

    def history(self, run_id: str | None = None) -> list[Row]:
        """Return the changes of one entry or of all, the oldest first."""
        query = sa.select(schema.history).order_by(schema.history.c.number)
        if run_id:
            query = query.where(schema.history.c.run_id == self.entry(run_id)["id"])
        with self._database.transaction() as connection:
            return [dict(row) for row in connection.execute(query).mappings()]

    def runs(
        self,
        salts: Sequence[str] = (),
        solvent: str | None = None,
        temperature_C: float | None = None,
    ) -> list[Row]:
        """Return the entries that have points of exactly these salts, solvent and temperature.

        What is not given stands for any. Each row has the number of its `points` that match, and
        their `systems` and `solvents`. Its `temperature_C` and `ionic_strength` (mol/kg) have their
        lowest and highest, or are None.
        """
        self._recall_species(salts)
        with self._database.transaction() as connection:
            return entries_with(connection, matching(salts, solvent, temperature_C))

    def points(
        self,
        salts: Sequence[str] = (),
        solvent: str | None = None,
        temperature_C: float | None = None,
        run_id: str | None = None,
    ) -> list[Row]:
        """Return the points of exactly these salts, or of any. A run's id may be cut short."""
        self._recall_species(salts)
        where = matching(salts, solvent, temperature_C)
        if run_id:
            where.append(schema.runs.c.id.startswith(run_id, autoescape=True))
        return self._points(where)

    def _recall_species(self, solutes: Iterable[str], but_for: str = "") -> None:
        """Declare what the entries say of those solutes that labemf does not ship."""
        p = schema.points.c
        for solute in (solute for solute in solutes if not _ships(solute)):
            has_it = (" " + p.system + " ").contains(f" {solute} ", autoescape=True)
            query = sa.select(p.data).join(schema.runs).where(IN_USE, has_it, p.run_id != but_for)
            with self._database.transaction() as connection:
                point = connection.scalar(query.limit(1))
            declare_from(point and point.get(DECLARED_KEY))

    def _points(self, where: Sequence[Clause]) -> list[Row]:
        with self._database.transaction() as connection:
            return points_with(connection, where)

    def readings(self, run_id: str) -> list[Reading]:
        """Return all the readings of a run or table, for the analysis. Its id may be cut short."""
        entry = self.entry(run_id)
        if entry["withdrawn"] is not None:
            raise InputError(
                f"Entry {run_id} was withdrawn: {entry['withdrawn']}. See labemf library history."
            )
        if not (points := self._points([schema.points.c.run_id == entry["id"]])):
            raise InputError(
                f"The library has no points of a run {run_id!r}. See labemf library list."
            )
        return self._as_readings(points)

    def selection(
        self, name: str, solvent: str | None = None, temperature_C: float | None = None
    ) -> list[Reading]:
        """Return the readings of an entry's id, of a system as in `NaBr+NaNO3`, or of `all`.

        The last two take the real entries or, only if there are none, the simulated ones.
        """
        is_a_system = name != name.lower() or name.startswith("(") or "+" in name
        if name != "all" and not is_a_system:
            return at_temperature(self.readings(name), temperature_C)
        solutes = name.split("+") if is_a_system else []
        for simulated in (False, True):
            if found := self.readings_of_system(
                solutes, solvent, temperature_C, simulated=simulated
            ):
                return found
        raise InputError(f"library:{name}: selects no points. See labemf library list.")

    def readings_of_system(
        self,
        solutes: Sequence[str],
        solvent: str | None = "water",
        temperature_C: float | None = 25.0,
        *,
        simulated: bool = False,
        without_run: str | None = None,
    ) -> list[Reading]:
        """Return the readings in these solutes, and what the same runs measured in fewer.

        No solutes, solvent or temperature stands for any. Simulated and real readings never come
        together.
        """
        self._recall_species(solutes)
        if solvent:
            solvent = str(thermo.Solvent.by_name_alone(solvent))
        system = set(system_of(solutes).split())
        entries = self.runs(solutes, solvent, temperature_C)
        ids = [e["id"] for e in entries if e["simulated"] == simulated and e["id"] != without_run]
        places = {entry: place for place, entry in enumerate(ids)}
        points = sorted(
            self._points([schema.points.c.run_id.in_(ids)]), key=lambda p: places[p["run_id"]]
        )
        return [
            reading
            for reading in self._as_readings(points)
            if (not system or system >= reading.molality.keys())
            and (temperature_C is None or abs(reading.aim_C - temperature_C) <= SAME_TEMPERATURE_C)
            and (solvent in (None, str(reading.solvent)) or reading.series == "calibration")
            and reading.source != without_run
        ]

    def whole_points(self, points: Sequence[Row]) -> list[Row]:
        """Return the points with all that an export needs, though an old release stored less.

        Points that were selected without their run's calibration take its slope with them.
        """
        readings = self._as_readings(points)
        runs = dict.fromkeys(point["run_id"] for point in points)
        readings = with_their_slopes(readings, [r for run in runs for r in self.readings(run)])
        return [point | reading.as_json() for point, reading in zip(points, readings, strict=True)]

    def save_fit(self, name: str, fitted: Fitted) -> int:
        """Store a fit's parameters as the next version of that name, and return the version."""
        points = [{"run_id": r.source, "number": r.number} for r in fitted.readings]
        return self.save_parameters(name, replace(fitted.fit, fitted=fitted.parameter_set), points)

    def save_parameters(self, name: str, fit: thermo.Fit, points: Sequence[Row]) -> int:
        """Store a result of `thermo.fit` as `save_fit` does, with the points that it came from."""
        sets = schema.parameter_sets
        with self._database.transaction() as connection:
            last = connection.scalar(
                sa.select(sa.func.max(sets.c.version)).where(sets.c.name == name)
            )
            version = int(last or 0) + 1
            row = {
                "name": name,
                "version": version,
                "model": fit.model.name,
                "parameters": [parameter.as_json() for parameter in fit.fitted],
                "points": [[point["run_id"], point["number"]] for point in points],
            }
            connection.execute(sets.insert(), row)
        return version

    def parameter_sets(self) -> list[Row]:
        """Return every version of every parameter set, by name and then by version."""
        sets = schema.parameter_sets
        with self._database.transaction() as connection:
            query = sa.select(sets).order_by(sets.c.name, sets.c.version)
            return [dict(row) for row in connection.execute(query).mappings()]

    def parameters(self, name: str, model: str) -> list[thermo.Parameter]:
        """Return the latest version of a set, or the one named as in `name@2`.

        Raises InputError if there is none, or if it is for another model.
        """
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
        with self._database.transaction() as connection:
            entries = {row["id"]: dict(row) for row in connection.execute(query).mappings()}
        return readings_of(points, entries)


def _ships(solute: str) -> bool:
    try:
        dissolve(solute)
    except thermo.ThermoError:
        return False
    return declarations_of([solute]) is None
