"""The command that replays logged traces through the equilibrium rule."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from labemf.cli.options import Json, finite
from labemf.errors import InputError
from labemf.report import words

if TYPE_CHECKING:
    from labemf.equilibrium import Verdict


def settle(
    traces: Annotated[list[Path], typer.Argument(help="Tables with the columns time_s and E_mV.")],
    drift: Annotated[
        float, typer.Option(help="The limit, in mV/min.", min=1e-6, callback=finite)
    ] = 0.01,
    plot: Annotated[
        bool,
        typer.Option(
            "--plot", help="Draw each as NAME-settle.png, or in the .png, .svg or .pdf named next."
        ),
    ] = False,
    json: Json = False,
) -> None:
    """When would a logged potential have been accepted as settled?"""
    from labemf.cli import printing
    from labemf.equilibrium import Criterion, DriftWatch
    from labemf.files.trace import read_trace

    pictures = [path for path in traces if plot and path.suffix.lower() in (".png", ".svg", ".pdf")]
    traces = [path for path in traces if path not in pictures]
    if pictures and len(pictures) != len(traces):
        raise InputError("labemf settle: name one picture for each trace, or none.")
    pictures = pictures or [Path(f"{path.stem}-settle.png") for path in traces]
    readings = [read_trace(path) for path in traces]
    for path, picture, (time_s, E_mV) in zip(traces, pictures, readings, strict=True):
        watch, changes, stride = (
            DriftWatch(Criterion(drift_mV_per_min=drift)),
            [],
            len(time_s) // 5000 + 1,
        )
        for index, reading in enumerate(zip(map(float, time_s), map(float, E_mV), strict=True)):
            verdict = watch.add(*reading)
            if verdict.settled:
                break
            if plot and index % stride == 0:
                changes.append(verdict)
        if json:
            printing.emit({"file": str(path)} | _keys(verdict))
        else:
            outcome = f"settled after {verdict.waited_s / 60:.1f} min"
            if not verdict.settled:
                outcome = f"not settled, {words.state(verdict)}"
            print(f"{path}: {', '.join([outcome, *words.readings(verdict)])}")
        if plot:
            from labemf.report import figures, settling

            figures.save(
                settling.settling_figure(path.stem, time_s, E_mV, [*changes, verdict]), picture
            )


def _keys(verdict: "Verdict") -> dict[str, Any]:
    shown = ("settled", "state", "E_mV", "u_E_mV", "drift_mV_per_min", "drift_bound_mV_per_min")
    return {key: getattr(verdict, key) for key in shown} | {
        "at_s": verdict.waited_s if verdict.settled else None,
        "warnings": [f"A fault: {verdict.state}."] if verdict.fault else [],
    }
