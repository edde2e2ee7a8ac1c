"""The commands that make and read runs."""

import sys
from collections.abc import Callable
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from labemf.cli import exit_status
from labemf.cli.client import show, update_library
from labemf.cli.options import (
    BenchName,
    Folder,
    Json,
    LibraryUrl,
    Like,
    ParameterFile,
    ProtocolName,
    Seed,
    SimSet,
    finite,
    own_parameters,
    precedent_from,
    simulation_from,
)
from labemf.errors import InputError

if TYPE_CHECKING:
    from labemf.runs import Job, RunResult


Detach = Annotated[
    bool, typer.Option("--detach", help="Leave the run going as a process of its own.")
]
Headless = Annotated[
    bool, typer.Option("--headless", help="Stay in the foreground; prompts wait for labemf tell.")
]


def run(
    protocol: ProtocolName,
    bench: BenchName = None,
    sim: Annotated[bool, typer.Option("--sim", help="Rehearse on a simulated bench.")] = False,
    seed: Seed = None,
    sim_set: SimSet = None,
    out: Annotated[Path | None, typer.Option(help="Default: a new folder under runs/.")] = None,
    like: Like = None,
    parameters: ParameterFile = None,
    detach: Detach = False,
    headless: Headless = False,
    library: LibraryUrl = None,
    json: Json = False,
) -> None:
    """Run a protocol on a real or a simulated bench."""
    if sim == (bench is not None):
        raise InputError("labemf run: say where to run. Give either --bench FILE or --sim.")
    if bench and (sim_set or seed is not None):
        raise InputError("labemf run: --seed and --sim-set go with --sim. Leave them out.")
    from labemf import runs, thermo
    from labemf.runs.rehearsal import plan_rehearsal
    from labemf.runs.starting import new_folder

    folder = out or new_folder(Path("runs"), Path(protocol).stem)
    own = own_parameters(parameters, thermo.model(), library)
    simulation = simulation_from(seed, sim_set)
    if bench:
        planned = runs.plan_on_bench(protocol, bench, own)
    else:
        planned, _ = plan_rehearsal(protocol, simulation, own)
    if precedent := precedent_from(planned, like, bench, library):
        planned = replace(planned, pace=precedent.pace)
    if detach:
        job = runs.Job(
            folder=folder,
            protocol_text=planned.text,
            name=protocol,
            bench=bench,
            simulation=asdict(simulation),
            parameters=list(own),
            library=library,
            pace=planned.pace,
        )
        _detach(job, json)
    elif bench:
        _drive(folder, library, json, headless, partial(runs.run, planned, bench, folder))
    else:
        rehearse = partial(runs.rehearse, planned, folder, simulation)
        _drive(folder, library, json, headless, lambda operator, **following: rehearse(**following))


def resume(
    folder: Folder,
    bench: Annotated[
        Path | None, typer.Option(help="A new bench file, if an address changed.")
    ] = None,
    detach: Detach = False,
    headless: Headless = False,
    library: LibraryUrl = None,
    json: Json = False,
) -> None:
    """Go on with a run after Ctrl-C, a fault, a crash or a power cut."""
    from labemf import runs

    if detach:
        _detach(runs.Job(folder=folder, bench=str(bench) if bench else None, library=library), json)
    else:
        _drive(folder, library, json, headless, partial(runs.resume, folder, bench=bench))


def correct(
    folder: Folder,
    step: Annotated[int, typer.Option(help="Its number, as the run showed it.")],
    reason: Annotated[str, typer.Option(help="Kept in the journal, with the old value.")],
    amount: Annotated[
        float | None,
        typer.Option(help="In the unit that was typed or counted: g, mL or mV.", callback=finite),
    ] = None,
    sure: Annotated[bool, typer.Option("--sure", help="Take an unlikely amount too.")] = False,
    value: Annotated[
        float | None,
        typer.Option(help="In place of --amount: always in mL, or mV.", callback=finite),
    ] = None,
    library: LibraryUrl = None,
) -> None:
    """Put right an amount, or a potential that was typed."""
    from labemf import runs
    from labemf.cli import printing

    if amount is not None and value is None:
        done = runs.correct_amount(folder, step, amount, reason, sure=sure)
        print(f"Step {step}: {done.old:g} {done.unit} is now {done.new:g} {done.unit}.")
    elif value is not None and amount is None:
        old = runs.correct(folder, step, value, reason, warn=lambda text: printing.warn([text]))
        print(f"Step {step}: {old:g} is now {value:g}.")
    else:
        raise InputError("labemf correct: give the right value as --amount, and no --value.")
    update_library(folder, library)


def _detach(job: "Job", as_json: bool) -> None:
    from labemf import runs

    status = runs.detach(job)
    show(status, as_json)
    if status.is_live:
        print(f'To watch it: labemf status "{job.folder}" --follow', file=sys.stderr)
    elif status.state != "complete":
        raise typer.Exit(exit_status.RESUMABLE)


def _drive(
    folder: Path,
    library: str | None,
    as_json: bool,
    headless: bool,
    start: Callable[..., "RunResult"],
) -> None:
    """Carry out a run at the terminal, streaming its points into the library."""
    from labemf import runs
    from labemf.cli import printing
    from labemf.cli.console import forgiving_output
    from labemf.cli.terminal import Terminal
    from labemf.library import Library

    with (
        Terminal(exits_after=True, folder=None if headless else folder) as terminal,
        runs.Streamer(folder, Library(library), terminal.say) as streamer,
    ):
        terminal.controls.headless = headless
        result = start(
            operator=None if headless else terminal,
            listeners=[terminal.show, streamer],
            controls=terminal.controls,
        )
    if streamer.trouble:
        result.warnings.append(streamer.trouble)
    with forgiving_output():
        printing.run_result(result, as_json)
    if not result.complete:
        raise typer.Exit(exit_status.RESUMABLE)


def exclude(
    folder: Folder,
    point: Annotated[int, typer.Option(help="Its number in the table of results.")],
    reason: Annotated[
        str, typer.Option(help="Kept in the journal, and shown with the results.")
    ] = "",
    undo: Annotated[bool, typer.Option("--undo", help="Take it in again.")] = False,
    library: LibraryUrl = None,
) -> None:
    """Leave a point out of the fits. Its readings stay in the journal."""
    from labemf import runs

    if undo == bool(reason.strip()):
        raise InputError("labemf exclude: give either --reason TEXT or --undo.")
    runs.exclude(folder, point, None if undo else reason)
    print(f"Point {point} is {'included' if undo else 'excluded'}.")
    update_library(folder, library)
