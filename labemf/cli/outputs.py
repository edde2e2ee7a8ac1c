"""The commands that write a run's results to files."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from labemf.cli import options
from labemf.cli.options import CorrectDrift, Json
from labemf.errors import InputError

if TYPE_CHECKING:
    from labemf.analysis import Results


def report(
    sources: options.Sources,
    out: Annotated[
        Path | None, typer.Option(help="A folder. Default: the run's own, or else report.")
    ] = None,
    correct_drift: CorrectDrift = False,
    slope: options.Slope = None,
    u_slope: options.USlope = None,
    parameters: options.ParameterFile = None,
    temperature: options.TableTemperature = None,
    solvent: options.SolventName = None,
    read: options.Read = None,
    library: options.LibraryUrl = None,
    json: Json = False,
) -> None:
    """Write a report, as one HTML file, of a run, some tables or a part of the library."""
    from labemf import runs
    from labemf.report import write_report

    if _is_one_run(sources, slope, u_slope, parameters, temperature, solvent):
        warnings: list[str] = []
        path = runs.report(sources[0], correct_drift=correct_drift, out=out, warn=warnings.append)
        wrote(path, json, warnings)
        return
    found = _results(
        sources, slope, u_slope, parameters, temperature, solvent, read, library, correct_drift
    )
    wrote(write_report(found, [], out or Path("report")), json, found.warnings)


def export(
    sources: options.Sources,
    form: Annotated[str, typer.Option("--format", help="csv, xlsx, phreeqc or thermoml.")] = "csv",
    out: Annotated[Path | None, typer.Option(help="Default: in the run's folder, or here.")] = None,
    slope: options.Slope = None,
    u_slope: options.USlope = None,
    parameters: options.ParameterFile = None,
    temperature: options.TableTemperature = None,
    solvent: options.SolventName = None,
    read: options.Read = None,
    library: options.LibraryUrl = None,
    json: Json = False,
) -> None:
    """Write the results of a run, some tables or a part of the library for another program."""
    from labemf import runs
    from labemf.report import exports

    warnings: list[str] = []
    if _is_one_run(sources, slope, u_slope, parameters, temperature, solvent):
        wrote(runs.export(sources[0], form, out, warn=warnings.append), json, warnings)
        return
    path = out or Path(exports.file_name(form))
    refuse_to_overwrite(path, sources)
    found = _results(sources, slope, u_slope, parameters, temperature, solvent, read, library)
    wrote(path, json, exports.write_export(found, form, path))


def refuse_to_overwrite(out: Path | None, sources: Sequence[Path]) -> None:
    """Refuse an --out that is a table which is being read, or a run's journal."""
    if out and out.exists():
        inputs = (source for source in options.expanded(sources) if source.exists())
        if out.name.startswith("journal.sqlite") or any(map(out.samefile, inputs)):
            raise InputError(f"{out}: holds readings. Give another name with --out.")


def _is_one_run(sources: Sequence[Path], *changes: object) -> bool:
    """Tell whether the sources are a single run, and no option asks for `changes` to it."""
    if len(sources) > 1 or any(change is not None for change in changes):
        return False
    (only,) = sources
    if only.exists():
        return only.is_dir()
    # A name that can be nothing else is taken for a run's folder, so the error speaks of a run.
    return not only.suffix and not str(only).startswith("library:")


def _results(
    sources: Sequence[Path],
    slope: float | None,
    u_slope: float | None,
    parameters: list[str] | None,
    temperature: float | None,
    solvent: str | None,
    read: list[str] | None,
    library: str | None,
    correct_drift: bool = False,
) -> "Results":
    from labemf import analysis

    settings = options.settings_from(
        parameters=parameters,
        library=library,
        solvent=solvent,
        slope_mV=slope,
        u_slope_mV=u_slope,
        correct_drift=correct_drift,
    )
    readings = options.readings_from(sources, temperature, None, read, library, solvent=solvent)
    found = analysis.analyse(readings, settings)
    return replace(found, title=options.title_of(readings, library))


def wrote(path: Path, as_json: bool, warnings: Sequence[str] = ()) -> None:
    """Say that a file was written, with anything that its user should know."""
    from labemf.cli import printing

    if as_json:
        printing.emit({"file": str(path), "warnings": list(warnings)})
    else:
        print(f"Wrote {path}")
    printing.warn(warnings)
