"""The commands under `labemf library`."""

from pathlib import Path
from typing import Annotated

import typer

from labemf.cli import options
from labemf.cli.options import Json, LibraryUrl
from labemf.errors import InputError
from labemf.report import words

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


def add(
    table: Annotated[Path, typer.Argument(help="A table of readings.")],
    citation: Annotated[str, typer.Option(help="Where it was published.")],
    slope: Annotated[
        float | None, typer.Option(help="The electrodes', in mV.", callback=options.finite)
    ] = None,
    u_slope: options.USlope = None,
    selectivity: options.Interfering = None,
    temperature: options.TableTemperature = None,
    solvent: options.SolventName = None,
    read: options.Read = None,
    library: LibraryUrl = None,
    json: Json = False,
) -> None:
    """Add a published table."""
    from labemf.cli import printing
    from labemf.library import Library

    settings = options.settings_from(
        solvent=solvent, selectivity=selectivity, slope_mV=slope, u_slope_mV=u_slope
    )
    readings = settings.applied(options.readings_from([table], temperature, None, read, library))
    run_id = Library(library).add(readings, citation)
    printing.emit({"id": run_id, "warnings": []}) if json else print(f"Added as {run_id[:8]}.")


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
    salts: Annotated[list[str], typer.Argument(help="The solutes of the system.")],
    name: Annotated[str | None, typer.Option(help="Store the result under this name.")] = None,
    model: options.Model = "pitzer",
    free: Annotated[list[str] | None, typer.Option(help="A parameter to fit. Repeat it.")] = None,
    temperature: options.Temperature = 25.0,
    solvent: options.SolventName = None,
    simulated: Annotated[
        bool, typer.Option("--simulated", help="Fit the simulated runs in place of the real ones.")
    ] = False,
    uncertainty: options.Uncertainty = None,
    library: LibraryUrl = None,
    json: Json = False,
) -> None:
    """Fit a model across all real runs and tables of one system."""
    import sys

    from labemf import analysis
    from labemf.cli import fits
    from labemf.library import Library

    store, solvent = Library(library), options.solvent_named(solvent) or "water"
    settings = options.settings_from(
        model,
        solvent=solvent,
        uncertainty=uncertainty,
        free=options.names_in(free or None),
        only_determined=bool(name),
    )
    readings = store.readings_of_system(salts, solvent, temperature, simulated=simulated)
    if not any(reading.used for reading in readings):
        origin = "simulated" if simulated else "real"
        raise InputError(
            f"The library has no {origin}, settled points of that system in {solvent} at "
            f"{temperature:g} °C. See library list."
        )
    fitted = analysis.fit(readings, settings)
    version = store.save_fit(name, fitted) if name else None
    fits.show(fitted, json)
    if name:
        print(f"Stored. Use it with --parameters library:{name}@{version}", file=sys.stderr)
