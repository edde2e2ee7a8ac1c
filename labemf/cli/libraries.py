"""The commands under `labemf library`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from labemf.cli import fits, options
from labemf.cli.options import Json, LibraryUrl
from labemf.errors import InputError
from labemf.files.ids import short_id
from labemf.files.typed import names_in, solvent_named
from labemf.report import words

if TYPE_CHECKING:
    from labemf.analysis import Reading
    from labemf.library import Library

System = Annotated[list[str], typer.Argument(help="The solutes of the system.")]
Simulated = Annotated[
    bool, typer.Option("--simulated", help="Take the simulated runs in place of the real ones.")
]
Without = Annotated[list[str] | None, typer.Option(metavar="ID", help="Leave this entry out.")]
Salts = Annotated[
    list[str] | None, typer.Option("--salt", help="Repeat it for each salt of the system.")
]
Solvent = Annotated[str | None, typer.Option(help="As the library names it, such as water.")]
Temperature = Annotated[float | None, typer.Option(help="In °C, within 0.5.")]
RunId = Annotated[str | None, typer.Argument(help="A run's id, or its first letters.")]


def list_runs(
    salts: Salts = None,
    solvent: Solvent = None,
    temperature: Temperature = None,
    library: LibraryUrl = None,
    json: Json = False,
) -> None:
    """The runs, published tables and parameter sets."""
    from labemf.cli import printing
    from labemf.library import Library

    store = Library(library)
    runs, sets = store.runs(salts or (), solvent, temperature), store.parameter_sets()
    if json:
        printing.emit({"runs": runs, "parameter_sets": sets, "warnings": []})
        return
    printing.table(words.library_runs(runs))
    for one in sets:
        printing.summary(words.of_parameter_set(one))


def show(
    run: RunId = None,
    salts: Salts = None,
    solvent: Solvent = None,
    temperature: Temperature = None,
    library: LibraryUrl = None,
    json: Json = False,
) -> None:
    """The points of a run or of a system."""
    from labemf.cli import printing
    from labemf.library import Library

    points = Library(library).points(salts or (), solvent, temperature, run)
    if run and not points:
        raise InputError(f"The library has no points of a run {run!r}. See labemf library list.")
    if json:
        printing.emit({"points": points, "warnings": []})
        return
    printing.table(words.library_points(points))


def sync(
    folders: Annotated[list[Path], typer.Argument(help="Folders of runs.")],
    library: LibraryUrl = None,
    json: Json = False,
) -> None:
    """Send the points that still wait in journals, and any corrections."""
    from labemf import runs
    from labemf.cli import printing
    from labemf.library import Library

    for folder in folders:
        result = runs.sync(folder, Library(library))
        if json:
            printing.emit({"id": result.id, "points": len(result.points), "warnings": []})
        else:
            print(f"{folder}: {len(result.points)} points are in the library.")


def export(
    run: RunId = None,
    out: Annotated[Path, typer.Option(help="The CSV file to write.")] = Path("library.csv"),
    salts: Salts = None,
    solvent: Solvent = None,
    temperature: Temperature = None,
    library: LibraryUrl = None,
    json: Json = False,
) -> None:
    """Write points as CSV."""
    from labemf import report
    from labemf.cli.outputs import wrote
    from labemf.library import Library

    store = Library(library)
    points = store.whole_points(store.points(salts or (), solvent, temperature, run))
    wrote(report.write_points(out, points), json)


def fit(
    salts: System,
    name: Annotated[str | None, typer.Option(help="Store the result under this name.")] = None,
    model: fits.ModelOrAll = "pitzer",
    free: Annotated[list[str] | None, typer.Option(help="A parameter to fit. Repeat it.")] = None,
    fix: fits.Fix = None,
    across: options.Across = None,
    without: Without = None,
    temperature: options.Temperature = 25.0,
    solvent: options.SolventName = None,
    simulated: Simulated = False,
    u_slope: options.USlope = None,
    selectivity: options.Interfering = None,
    uncertainty: options.Uncertainty = None,
    parameters: options.ParameterFile = None,
    density: options.Density = None,
    permittivity: options.Permittivity = None,
    aphi: options.Aphi = None,
    plot: fits.Plot = None,
    save: fits.Save = None,
    library: LibraryUrl = None,
    json: Json = False,
    cosolvent_molar_mass: options.CosolventMolarMass = None,
) -> None:
    """Fit a model across all real runs and tables of one system, and show which pulls it."""
    import sys

    from labemf import analysis
    from labemf.library import Library

    if name and model == "all":
        raise InputError("--model all: goes without --name. Choose one model to store.")
    store, spanned = Library(library), names_in(across) or []
    solvent = solvent_named(solvent) or (None if "solvent" in spanned else "water")
    settings = options.settings_from(
        "pitzer" if model == "all" else model,
        parameters,
        library=library,
        solvent=solvent,
        selectivity=selectivity,
        uncertainty=uncertainty,
        fix=fix,
        free=names_in(free or None),
        across=spanned,
        u_slope_mV=u_slope,
        density_g_per_mL=density,
        permittivity=permittivity,
        aphi=aphi,
        cosolvent_g_per_mol=cosolvent_molar_mass,
        only_determined=bool(name or save),
    )
    temperature_C = None if "temperature" in spanned else temperature
    readings = _of_system(store, salts, solvent, temperature_C, simulated, without)
    if found := fits.fit_and_write(readings, settings, model == "all", plot, save, json):
        version = store.save_fit(name, found.fitted) if name else None
        fits.show(found, json, analysis.pulls(found.fitted))
        if name:
            print(f"Stored. Use it with --parameters library:{name}@{version}", file=sys.stderr)


def plot(
    salts: System,
    out: Annotated[Path, typer.Option(help="A .png, .svg or .pdf.")] = Path("system.png"),
    model: options.Model = "pitzer",
    without: Without = None,
    temperature: options.Temperature = 25.0,
    solvent: options.SolventName = None,
    simulated: Simulated = False,
    parameters: options.ParameterFile = None,
    library: LibraryUrl = None,
    json: Json = False,
) -> None:
    """Draw one system across its ionic strengths, with the model that is fitted to it."""
    from labemf import analysis, report
    from labemf.cli.outputs import wrote
    from labemf.library import Library

    solvent = solvent_named(solvent) or "water"
    settings = options.settings_from(model, parameters, library=library, solvent=solvent)
    readings = _of_system(Library(library), salts, solvent, temperature, simulated, without)
    found = analysis.analyse(readings, settings, prefer_calibration=False)
    report.plot_system(found, out)
    wrote(out, json, found.warnings)


def _of_system(
    store: "Library",
    salts: list[str],
    solvent: str | None,
    temperature_C: float | None,
    simulated: bool,
    without: list[str] | None,
) -> "list[Reading]":
    from labemf.analysis.readings import IN_LIBRARY

    left_out = {IN_LIBRARY + short_id(store.entry(entry)["id"]) for entry in without or []}
    readings = store.readings_of_system(salts, solvent, temperature_C, simulated=simulated)
    readings = [reading for reading in readings if reading.source_file not in left_out]
    if not any(reading.used for reading in readings):
        origin = "simulated" if simulated else "real"
        where = f" in {solvent}" if solvent else ""
        where += "" if temperature_C is None else f" at {temperature_C:g} °C"
        raise InputError(
            f"The library has no {origin}, settled points of that system{where}. See library list."
        )
    return readings
