"""The commands that write a run's results to files."""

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

    wrote(runs.export(folder, form, out), json)


def wrote(path: Path, as_json: bool) -> None:
    from labemf.cli import printing

    if as_json:
        printing.emit({"file": str(path), "warnings": []})
    else:
        print(f"Wrote {path}")
