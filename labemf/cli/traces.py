"""The command that replays logged traces through the equilibrium rule."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from labemf.cli.options import Json, Read, finite
from labemf.errors import InputError
from labemf.files.hints import Hints
from labemf.report import words

if TYPE_CHECKING:
    from labemf.equilibrium import Criterion, Verdict
    from labemf.thermo import Array

_MOST_DRAWN = 5000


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
    """When would a logged potential have been accepted as settled?"""
    import numpy as np

    from labemf.cli import printing
    from labemf.equilibrium import Criterion
    from labemf.files.trace import read_trace

    pictures = [path for path in traces if plot and path.suffix.lower() in (".png", ".svg", ".pdf")]
    traces = [path for path in traces if path not in pictures]
    if pictures and len(pictures) != len(traces):
        raise InputError("labemf settle: name one picture for each trace, or none.")
    pictures = pictures or [Path(f"{path.stem}-settle.png") for path in traces]
    readings = [read_trace(path, Hints.of(read)) for path in traces]
    for path, picture, (time_s, E_mV) in zip(traces, pictures, readings, strict=True):
        *_, verdict = verdicts = _verdicts(time_s, E_mV, Criterion(drift_mV_per_min=drift))
        warnings = [f"A fault: {verdict.state}."] * verdict.fault
        if missing := np.isnan(E_mV).sum():
            warnings.append(f"{path}: {missing} of {len(E_mV)} readings are missing.")
        if json:
            printing.emit({"file": str(path)} | _keys(verdict) | {"warnings": warnings})
        else:
            outcome = f"settled after {verdict.waited_s / 60:.1f} min"
            if not verdict.settled:
                outcome = f"not settled, {words.state(verdict)}"
            print(f"{path}: {', '.join([outcome, *words.readings(verdict)])}")
        printing.warn(warnings)
        if plot:
            from labemf.report import figures, settling

            figures.save(settling.settling_figure(path.stem, time_s, E_mV, verdicts), picture)


def _verdicts(time_s: "Array", E_mV: "Array", criterion: "Criterion") -> list["Verdict"]:
    """Enough of them to draw, up to the first that accepts or else the last."""
    from labemf.equilibrium import DriftWatch

    watch, kept, stride = DriftWatch(criterion), [], len(time_s) // _MOST_DRAWN + 1
    for index, reading in enumerate(zip(map(float, time_s), map(float, E_mV), strict=True)):
        if (verdict := watch.add(*reading)).settled:
            break
        if index % stride == 0:
            kept.append(verdict)
    return [*kept, verdict]


def _keys(verdict: "Verdict") -> dict[str, Any]:
    shown = ("settled", "state", "E_mV", "u_E_mV", "drift_mV_per_min", "drift_bound_mV_per_min")
    at_s = verdict.waited_s if verdict.settled else None
    return {key: getattr(verdict, key) for key in shown} | {"at_s": at_s}
