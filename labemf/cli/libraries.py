"""The commands under `labemf library`."""

from pathlib import Path
from typing import Annotated

import typer

from labemf.cli import options
from labemf.cli.options import Json, LibraryUrl
from labemf.errors import InputError
from labemf.files.hints import Hints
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
    temperature: options.TableTemperature = None,
    read: options.Read = None,
    library: LibraryUrl = None,
    json: Json = False,
) -> None:
    """Add a published table."""
    from labemf.analysis import read_readings
    from labemf.cli import printing
    from labemf.library import Library
    from labemf.runs.sharing import add_table

    run_id = add_table(
        table,
        read_readings(table, temperature, hints=Hints.of(read)),
        citation,
        Library(library),
        slope,
    )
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
    from labemf.cli.outputs import wrote
    from labemf.files.text import write_bytes
    from labemf.library import Library
    from labemf.report.spreadsheets import as_csv

    wrote(
        write_bytes(out, as_csv(Library(library).points(salts or (), solvent, temperature, run))),
        json,
    )


def fit(
    salts: Annotated[list[str], typer.Argument(help="The salts of the system.")],
    name: Annotated[str | None, typer.Option(help="Store the result under this name.")] = None,
    model: options.Model = "pitzer",
    free: Annotated[list[str] | None, typer.Option(help="A parameter to fit. Repeat it.")] = None,
    temperature: options.Temperature = 25.0,
    library: LibraryUrl = None,
    json: Json = False,
) -> None:
    """Fit a model across all real runs of an aqueous system."""
    import sys

    from labemf.cli import fits
    from labemf.library import Library
    from labemf.library.fits import fit_points

    store = Library(library)
    result, used = fit_points(
        store.points(salts, "water", temperature), options.chosen_model(model), free
    )
    fits.show(result, json)
    if name:
        version = store.save_parameters(name, result, used)
        print(f"Stored. Use it with --parameters library:{name}@{version}", file=sys.stderr)
