"""The command that replays logged traces through the equilibrium rule."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from labemf.cli.options import Json, Read, finite, progress_of
from labemf.errors import InputError
from labemf.files.hints import Hints
from labemf.files.numbers import typed_number
from labemf.report import words

if TYPE_CHECKING:
    from labemf.analysis import Settling


def settle(
    traces: Annotated[
        list[Path], typer.Argument(help="Tables of time and potential, or the logs of a meter.")
    ],
    drift: Annotated[
        float, typer.Option(help="The limit, in mV/min.", min=1e-6, callback=finite)
    ] = 0.01,
    plot: Annotated[
        bool,
        typer.Option(
            "--plot", help="Draw each as NAME-settle.png, or in the .png, .svg or .pdf named next."
        ),
    ] = False,
    read: Read = None,
    json: Json = False,
) -> None:
    """When would a logged potential have been accepted as settled, in each of its steps?"""
    from labemf.analysis import settling
    from labemf.cli import printing

    pictures = [path for path in traces if plot and path.suffix.lower() in (".png", ".svg", ".pdf")]
    traces = [path for path in traces if path not in pictures]
    if pictures and len(pictures) != len(traces):
        raise InputError("labemf settle: name one picture for each trace, or none.")
    pictures = pictures or [Path(f"{path.stem}-settle.png") for path in traces]
    hints = Hints.of(read)
    drift = typed_number(hints.drift) if hints.drift else drift
    by_file = [settling.settle(path, drift, hints, progress_of(path)) for path in traces]
    for path, picture, found in zip(traces, pictures, by_file, strict=True):
        first, warnings = found[0], settling.warnings_of(found)
        if json:
            each = [one.as_json() for one in found]
            printing.emit(each[0] | {"traces": each, "warnings": warnings})
        elif len(found) == 1:
            _print(str(path), first)
        else:
            for label, one in zip(settling.labels_of(found), found, strict=True):
                _print(f"{path}, {label}", one)
        printing.warn(warnings)
        if plot:
            from labemf.report.figures import save
            from labemf.report.settling import settling_figure

            trace = first.trace
            figure = settling_figure(
                path.stem, trace.time_s, trace.E_mV, first.verdicts, first.steps
            )
            save(figure, picture)


def _print(name: str, found: "Settling") -> None:
    print(f"{name}: {words.outcome(found.verdict, found.held)}")
    if len(found.steps) > 1:
        for number, step in enumerate(found.steps, 1):
            span = f"{step.start_s / 60:.1f} to {step.end_s / 60:.1f} min"
            print(f"  Step {number}, {span}: {words.outcome(step.verdict, step.held)}")
    print(f"  {found.trace.account}")
