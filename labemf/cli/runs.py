"""The commands that make and read runs."""

from datetime import datetime
from pathlib import Path
from typing import Annotated, Any

import typer

from labemf.cli.options import Json
from labemf.errors import InputError

ProtocolName = Annotated[str, typer.Argument(help="A TOML file, or an example such as nacl-nano3.")]
Folder = Annotated[Path, typer.Argument(help="The folder of a run.")]


def run(
    protocol: ProtocolName,
    bench: Annotated[str | None, typer.Option(help="The file that describes your bench.")] = None,
    sim: Annotated[bool, typer.Option("--sim", help="Rehearse on a simulated bench.")] = False,
    seed: Annotated[int | None, typer.Option(help="Which simulated cell. Default: 0.")] = None,
    sim_set: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=VALUE", help="Change the simulation, as in noise_mV=0.05."),
    ] = None,
    out: Annotated[Path | None, typer.Option(help="Default: a new folder under runs/.")] = None,
    json: Json = False,
) -> None:
    """Run a protocol on a real or a simulated bench."""
    if sim == (bench is not None):
        raise InputError("labemf run: say where to run. Give either --bench FILE or --sim.")
    if bench and (sim_set or seed is not None):
        raise InputError("labemf run: --seed and --sim-set go with --sim. Leave them out.")
    from labemf import runs
    from labemf.cli import printing
    from labemf.cli.terminal import Terminal

    folder = out or _new_folder(Path(protocol).stem)
    with Terminal() as terminal:
        following: dict[str, Any] = {"listeners": [terminal.show], "stop": terminal.stop}
        if bench:
            result = runs.run(protocol, bench, folder, operator=terminal, **following)
        else:
            simulation = runs.Simulation.of({"seed": seed or 0} | _settings(sim_set), "--sim-set")
            result = runs.rehearse(protocol, folder, simulation, **following)
    printing.run_result(result, json)
    if not result.complete:
        raise typer.Exit(3)


def analyse(folder: Folder, json: Json = False) -> None:
    """Work out a run's results again from its journal."""
    from labemf import runs
    from labemf.cli import printing

    printing.run_result(runs.analyse(folder), json)


def _new_folder(name: str) -> Path:
    stem = f"{name}-{datetime.now():%Y%m%d-%H%M%S}"
    folder, number = Path("runs", stem), 1
    while folder.exists():
        folder = Path("runs", f"{stem}-{(number := number + 1)}")
    return folder


def _settings(assignments: list[str] | None) -> dict[str, Any]:
    import tomllib

    settings = {}
    for key, _, value in (assignment.partition("=") for assignment in assignments or []):
        try:
            settings[key.strip()] = tomllib.loads(f"value = {value}")["value"]
        except tomllib.TOMLDecodeError:
            settings[key.strip()] = value.strip()
    return settings
