"""Adding tables with their calibrations, and putting them right. Every change is kept."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from labemf.analysis import Reading, Settings, Slope
from labemf.analysis.campaign import Campaign
from labemf.errors import InputError
from labemf.files.ids import short_id
from labemf.library.history import Change
from labemf.library.queries import Row
from labemf.library.store import Library, entry_id

_CALIBRATION = "calibration"  # the key, in an entry's provenance, of the one that gave its slope


@dataclass(frozen=True)
class Added:
    """A table that is now in the library."""

    id: str
    """The id of its entry."""
    file: str
    """The file that it was read from."""
    calibration: str | None
    """The id of the table whose slope it has taken, or None."""
    slope_mV: float | None
    """The slope that it was stored with, in mV per unit of ln a, or None."""


def add_tables(
    library: Library, tables: Sequence[Sequence[Reading]], citation: str
) -> tuple[list[Added], list[str]]:
    """Add tables to the library under one citation. Return what was added, and warnings.

    A table of mixtures without a slope takes that of a calibration among them. One that has been
    corrected or withdrawn stays so.
    """
    ids = [entry_id(table) for table in tables]
    known = {one["id"]: one for one in library.runs()}
    tables = [
        _with_exclusions_of(library.readings(entry), table) if entry in known else table
        for entry, table in zip(ids, tables, strict=True)
    ]
    curated = {change["run_id"] for change in library.history() if change["reason"]}
    as_they_stand = {
        entry: _as_stored(library, entry) if entry in curated else table
        for entry, table in zip(ids, tables, strict=True)
    }
    campaign = Campaign([r for table in as_they_stand.values() for r in table], Settings())
    by_source = {table[0].source: entry for entry, table in as_they_stand.items() if table}
    added, warnings = [], list(campaign.warnings)
    for entry, table in zip(ids, tables, strict=True):
        if entry in curated:
            warnings.append(
                f"{table[0].source_file} is entry {short_id(entry)}, which has been corrected or "
                "withdrawn. It stays as it is. See labemf library history."
            )
            added.append(Added(entry, table[0].source_file, None, None))
            continue
        sloped, lender, remarks = _with_a_slope(table, campaign)
        calibration, slope = by_source.get(lender or ""), sloped[0].setup.slope
        if entry in known:
            warnings.append(_of_a_known_table(table, known[entry], citation))
            if slope is None and (slope := library.readings(entry)[0].setup.slope):
                sloped = _with_slope(sloped, slope)
                calibration = known[entry]["provenance"].get(_CALIBRATION)
        before = [r.excluded for r in library.readings(entry)] if entry in known else None
        library.add(sloped, citation, {_CALIBRATION: calibration} if calibration else {})
        if before and before != [reading.excluded for reading in sloped]:
            _lend_slope_again(library, entry, entry, "")
        added.append(Added(entry, table[0].source_file, calibration, slope.mV if slope else None))
        warnings += remarks
    return added, list(dict.fromkeys(warnings))


def _with_exclusions_of(stored: Sequence[Reading], table: Sequence[Reading]) -> Sequence[Reading]:
    """A table that excludes nothing itself does not undo what was excluded before."""
    if any(reading.excluded for reading in table):
        return table
    return [replace(new, excluded=old.excluded) for old, new in zip(stored, table, strict=True)]


def _of_a_known_table(table: Sequence[Reading], entry: Row, citation: str) -> str:
    was = "" if entry["title"] == citation else f" Its citation was {entry['title']!r}."
    return (
        f"{table[0].source_file} was there already, as entry {short_id(entry['id'])}. It keeps its "
        f"slope, unless it is given another, and any points that were excluded.{was}"
    )


def withdraw(library: Library, name: str, reason: str, undo: bool = False) -> list[str]:
    """Withdraw an entry, or take it in again. Return the ids of all entries that changed.

    Tables lose the slope of a withdrawn calibration, and get it back with `undo`.
    """
    entry = library.entry(name)["id"]
    library.withdraw(entry, Change("taken in again" if undo else "withdrawn", reason), undo)
    if undo:
        return [entry, *_lend_slope_again(library, entry, entry, reason)]
    borrowers, dropped = (
        _borrowers(library, entry),
        Change(f"slope of {short_id(entry)} dropped", reason),
    )
    for one in borrowers:
        table = _with_slope(library.readings(one["id"]), None)
        library.add(table, one["title"], one["provenance"], dropped, one["id"])
    return [entry, *(one["id"] for one in borrowers)]


def _as_stored(library: Library, entry: str) -> Sequence[Reading]:
    return library.readings(entry) if library.entry(entry)["withdrawn"] is None else []


def correct(
    library: Library,
    name: str,
    reason: str,
    *,
    citation: str | None = None,
    slope: Slope | None = None,
    exclude: Collection[int] = (),
    include: Collection[int] = (),
) -> list[str]:
    """Change a table's citation or slope, or which of its points count.

    Returns the ids of all entries that changed, which include those that took its slope.
    """
    entry = table_entry(library, name)
    readings, told = library.readings(entry["id"]), []
    if strange := sorted(n for n in (*exclude, *include) if not 1 <= n <= len(readings)):
        raise InputError(f"Entry {name} has no point {strange[0]}. It has {len(readings)}.")
    provenance = dict(entry["provenance"])
    if citation:
        told.append("citation changed")
    if slope and _borrowers(library, entry["id"]):
        raise InputError(
            f"Entry {name} is a calibration, whose slope follows from its readings. Leave some of "
            "those out, or give --slope to the tables that take it."
        )
    if slope:
        readings = _with_slope(readings, slope)
        provenance.pop(_CALIBRATION, None)
        told.append(f"slope set to {slope.mV:g} mV")
    for numbers, why, words in ((exclude, reason, "left out"), (include, None, "taken in again")):
        readings = [
            replace(r, excluded=why) if n in numbers else r for n, r in enumerate(readings, 1)
        ]
        told += [f"point {number} {words}" for number in numbers]
    if not told:
        raise InputError(
            "Nothing is to be corrected. Give --citation, --slope, --exclude or --include."
        )
    library.add(
        readings,
        citation or entry["title"],
        provenance,
        Change(", ".join(told), reason),
        entry["id"],
    )
    return [entry["id"], *_lend_slope_again(library, entry["id"], entry["id"], reason)]


def replace_table(library: Library, name: str, table: Sequence[Reading], reason: str) -> list[str]:
    """Withdraw a table, and add another with its citation, slope and selectivity.

    Returns the new id, and then those of the tables that take its slope.
    """
    old = table_entry(library, name)
    if entry_id(table) == old["id"]:
        raise InputError(f"{table[0].source_file}: has the same readings as entry {name}.")
    provenance = {"replaces": old["id"]}
    old_first = library.readings(old["id"])[0]
    if not table[0].setup.slope and (slope := old_first.setup.slope):
        if (old_first.salt, old_first.aim_C) != (table[0].salt, table[0].aim_C):
            raise InputError(
                f"{table[0].source_file}: is of another salt or temperature than entry {name}, "
                "whose slope cannot hold for it. Give --slope."
            )
        table = _with_slope(table, slope)
        if _CALIBRATION in old["provenance"]:
            provenance[_CALIBRATION] = old["provenance"][_CALIBRATION]
    selectivity = table[0].setup.selectivity or old_first.setup.selectivity
    table = [replace(r, setup=replace(r.setup, selectivity=selectivity)) for r in table]
    new = library.add(table, old["title"], provenance)
    library.withdraw(old["id"], Change(f"replaced by {short_id(new)}", reason))
    return [new, *_lend_slope_again(library, old["id"], new, reason)]


def resting_on(library: Library, entry: str) -> list[str]:
    """Name the tables and the parameter sets that still rest on that entry."""
    tables = [f"entry {short_id(one['id'])}" for one in _borrowers(library, entry)]
    sets = [
        f"library:{one['name']}@{one['version']}"
        for one in library.parameter_sets()
        if any(source == entry for source, _ in one["points"])
    ]
    return tables + sets


def table_entry(library: Library, name: str) -> Row:
    """Return a table's entry. Raises InputError for a run, and for a withdrawn table."""
    entry = library.entry(name)
    if "protocol" in entry["provenance"]:
        raise InputError(
            f"Entry {name} is a run, whose journal is its record. Use labemf correct or "
            "labemf exclude on its folder, or withdraw it."
        )
    if entry["withdrawn"] is not None:
        raise InputError(f"Entry {name} is withdrawn. Take it in again with withdraw --undo first.")
    return entry


def _borrowers(library: Library, calibration: str) -> list[Row]:
    """Return the entries that took their slope from that calibration."""
    return [one for one in library.runs() if one["provenance"].get(_CALIBRATION) == calibration]


def _lend_slope_again(library: Library, old: str, new: str, reason: str) -> list[str]:
    """Give the tables that took the slope of `old` that of `new`, and return their ids."""
    changed = []
    for entry in _borrowers(library, old):
        table = _with_slope(library.readings(entry["id"]), None)
        campaign = Campaign([*library.readings(new), *table], Settings())
        table, lender, _ = _with_a_slope(table, campaign)
        provenance = {
            key: value for key, value in entry["provenance"].items() if key != _CALIBRATION
        }
        words = (
            f"slope taken anew from {short_id(new)}"
            if lender
            else f"slope dropped: {short_id(new)} gives none"
        )
        provenance |= {_CALIBRATION: new} if lender else {}
        changed.append(
            library.add(table, entry["title"], provenance, Change(words, reason), entry["id"])
        )
    return changed


def _with_a_slope(
    table: Sequence[Reading], campaign: Campaign
) -> tuple[list[Reading], str | None, list[str]]:
    """Give a table the slope of another table's calibration, if it needs one.

    Returns its readings, the source of that calibration or None, and warnings.
    """
    slopes: dict[str, Slope | None] = {}
    lender, warnings = None, list[str]()
    for series in (one for one in campaign.series if one.first.source == table[0].source):
        calibration = campaign.calibration_for(series)
        if (
            calibration
            and calibration.first.source != series.first.source
            and not series.first.setup.slope
        ):
            slope, remarks = campaign.slope_for(series)
            slopes |= dict.fromkeys((reading.id for reading in series.readings), slope)
            lender = calibration.first.source
            warnings += remarks[1:]  # the first only says which table lent it
    sloped = [_with_slope([r], slopes[r.id])[0] if r.id in slopes else r for r in table]
    return sloped, lender, warnings


def _with_slope(readings: Sequence[Reading], slope: Slope | None) -> list[Reading]:
    return [replace(reading, setup=replace(reading.setup, slope=slope)) for reading in readings]
