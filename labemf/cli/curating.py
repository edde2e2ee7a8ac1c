"""The commands under `labemf library` that add tables and put them right."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from labemf.cli import options
from labemf.cli.options import Json, LibraryUrl
from labemf.errors import InputError
from labemf.files.ids import short_id

if TYPE_CHECKING:
    from labemf.analysis import Reading

_WITHDREW = "Withdrew"
Entry = Annotated[str, typer.Argument(help="An entry's id, or its first letters.")]
Reason = Annotated[str, typer.Option(help="Kept in the library's history.")]
Slope = Annotated[
    float | None,
    typer.Option(help="The electrodes', in mV per unit of ln a.", callback=options.finite),
]


def add(
    tables: Annotated[
        list[Path], typer.Argument(help="Tables of readings, and their calibrations.")
    ],
    citation: Annotated[str, typer.Option(help="Where they were published.")],
    slope: Slope = None,
    u_slope: options.USlope = None,
    selectivity: options.Interfering = None,
    temperature: options.TableTemperature = None,
    solvent: options.SolventName = None,
    read: options.Read = None,
    library: LibraryUrl = None,
    json: Json = False,
    density: options.Density = None,
    permittivity: options.Permittivity = None,
    aphi: options.Aphi = None,
    cosolvent_molar_mass: options.CosolventMolarMass = None,
    species: options.Species = None,
) -> None:
    """Add published tables. Mixtures take the slope of a calibration among them."""
    from dataclasses import asdict

    from labemf.analysis.readings import read_as_json, warnings_of_reading
    from labemf.cli import printing
    from labemf.library import Library, add_tables

    options.declare(species)
    settings = options.settings_from(
        solvent=solvent,
        selectivity=selectivity,
        slope_mV=slope,
        u_slope_mV=u_slope,
        density_g_per_mL=density,
        permittivity=permittivity,
        aphi=aphi,
        cosolvent_g_per_mol=cosolvent_molar_mass,
    )
    each = [
        settings.applied(options.readings_from([table], temperature, None, read, library))
        for table in options.expanded(tables)
    ]
    added, warnings = add_tables(Library(library), each, citation)
    readings = [reading for own in each for reading in own]
    warnings = list(dict.fromkeys(warnings_of_reading(readings) + warnings))
    if json:
        keys = {
            "id": added[0].id,
            "added": list(map(asdict, added)),
            "read": read_as_json(readings),
        }
        printing.emit(keys | {"warnings": warnings})
    else:
        printing.accounts(readings)
        for one in added:
            slope_from = (
                f", with the slope of {short_id(one.calibration)}" if one.calibration else ""
            )
            which = f"{one.file}: " if len(added) > 1 else ""
            print(f"{which}Added as {short_id(one.id)}{slope_from}.")
    printing.warn(warnings)


def correct(
    entry: Entry,
    reason: Reason,
    citation: Annotated[str | None, typer.Option(help="In place of the old one.")] = None,
    slope: Slope = None,
    u_slope: options.USlope = None,
    exclude: Annotated[list[int] | None, typer.Option(help="Leave out this point.")] = None,
    include: Annotated[list[int] | None, typer.Option(help="Take this point in again.")] = None,
    library: LibraryUrl = None,
    json: Json = False,
) -> None:
    """Put right a table's citation or slope, or which of its points count."""
    from labemf import analysis
    from labemf.library import Library, curating

    if slope == 0 or (u_slope is not None and slope is None):
        raise InputError("labemf library correct: give a --slope that is not zero.")
    changed = curating.correct(
        Library(library),
        entry,
        _said(reason),
        citation=citation,
        slope=analysis.Slope(slope, u_slope or 0.0) if slope else None,
        exclude=exclude or (),
        include=include or (),
    )
    _done("Corrected", changed, changed[0], library, json)


def replace(
    entry: Entry,
    table: Annotated[Path, typer.Argument(help="The table as it should have been.")],
    reason: Reason,
    slope: Slope = None,
    u_slope: options.USlope = None,
    read: options.Read = None,
    library: LibraryUrl = None,
    json: Json = False,
) -> None:
    """Put another table in the place of one. It keeps the citation, slope and conditions."""
    from labemf.library import Library, curating

    store = Library(library)
    old = curating.table_entry(store, entry)["id"]
    new = _like(store.readings(old), table, read)
    settings = options.settings_from(slope_mV=slope, u_slope_mV=u_slope)
    changed = curating.replace_table(store, entry, settings.applied(new), _said(reason))
    _done("Replaced by", changed, old, library, json)


def withdraw(
    entry: Entry,
    reason: Reason,
    undo: Annotated[bool, typer.Option("--undo", help="Take it in again.")] = False,
    library: LibraryUrl = None,
    json: Json = False,
) -> None:
    """Keep a run or a table out of every list, fit and export. Nothing is deleted."""
    from labemf.library import Library, curating

    changed = curating.withdraw(Library(library), entry, _said(reason), undo)
    what, old = ("Took in again", None) if undo else (_WITHDREW, changed[0])
    _done(what, changed, old, library, json)


def history(
    entry: Annotated[str | None, typer.Argument(help="Default: all entries.")] = None,
    library: LibraryUrl = None,
    json: Json = False,
) -> None:
    """The changes so far. With --json, each has the entry and its points as they were before."""
    from labemf.cli import printing
    from labemf.library import Library
    from labemf.report import words

    changes = Library(library).history(entry)
    if json:
        printing.emit({"history": changes, "warnings": []})
        return
    printing.table(words.library_history(changes))


def _said(reason: str) -> str:
    if not reason.strip():
        raise InputError("--reason: is empty. Say why, for whoever reads the history.")
    return reason


def _like(old: "list[Reading]", table: Path, read: list[str] | None) -> "list[Reading]":
    """Read a table, with the old one's solvent and temperature where it names none of its own."""
    from dataclasses import replace as with_fields

    temperatures, solvents = {r.aim_C for r in old}, {str(r.solvent) for r in old}
    new = options.readings_from(
        [table], old[0].aim_C if len(temperatures) == 1 else None, None, read
    )
    if len(solvents) == 1 and not new[0].setup.names_solvent:
        return [with_fields(reading, solvent=old[0].solvent) for reading in new]
    return new


def _done(what: str, changed: list[str], old: str | None, library: str | None, json: bool) -> None:
    """Tell which entries have changed, and warn of whatever still rests on the `old` one."""
    from labemf.cli import printing
    from labemf.library import Library, curating

    resting = curating.resting_on(Library(library), old) if old else []
    renewed = {f"entry {short_id(new)}" for new in changed}
    resting = [one for one in resting if one not in renewed]
    warnings = [f"These still rest on it as it was: {', '.join(resting)}."] if resting else []
    if json:
        printing.emit({"id": changed[0], "changed": changed, "warnings": warnings})
    else:
        print(f"{what} {short_id(changed[0])}.")
        for borrower in changed[1:]:
            fate = "no longer has its slope" if what == _WITHDREW else "has taken its slope anew"
            print(f"Entry {short_id(borrower)} {fate}.")
    printing.warn(warnings)
