"""The commands that write a run's results to files."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from labemf.cli.options import CorrectDrift, Folder, Json


def report(folder: Folder, correct_drift: CorrectDrift = False, json: Json = False) -> None:
    """Write a run's report, as one HTML file in its folder."""
    from labemf import runs

    wrote(runs.report(folder, correct_drift=correct_drift), json)


def export(
    folder: Folder,
    form: Annotated[str, typer.Option("--format", help="csv, xlsx, phreeqc or thermoml.")] = "csv",
    out: Annotated[Path | None, typer.Option(help="Default: in the run's folder.")] = None,
    json: Json = False,
) -> None:
    """Write a run's results for another program."""
    from labemf import runs

    warnings: list[str] = []
    wrote(runs.export(folder, form, out, warn=warnings.append), json, warnings)


def wrote(path: Path, as_json: bool, warnings: Sequence[str] = ()) -> None:
    """Say so, with anything that a user of the file should know."""
    from labemf.cli import printing

    if as_json:
        printing.emit({"file": str(path), "warnings": list(warnings)})
    else:
        print(f"Wrote {path}")
    printing.warn(warnings)
