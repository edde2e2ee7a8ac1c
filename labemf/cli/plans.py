"""The command that shows what a protocol would do."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from labemf.cli.options import (
    BenchName,
    Json,
    LibraryUrl,
    ParameterFile,
    ProtocolName,
    SimSet,
    own_parameters,
    simulation_from,
)
from labemf.errors import InputError

if TYPE_CHECKING:
    from labemf.runs.previewing import Preview

_SYMBOLS = {"u_alpha": "u(α)", "u_theta": "u(θ)", "u_psi": "u(ψ)"}


def plan(
    protocol: ProtocolName,
    bench: BenchName = None,
    sim_set: SimSet = None,
    shorten: Annotated[
        Path | None, typer.Option(help="Write here the protocol with no more points than it needs.")
    ] = None,
    parameters: ParameterFile = None,
    library: LibraryUrl = None,
    json: Json = False,
) -> None:
    """Check a protocol, and show its steps, its duration, its uncertainties and its stocks."""
    if bench and sim_set:
        raise InputError("labemf plan: give either --bench FILE or --sim-set, but not both.")
    from labemf import runs, thermo
    from labemf.cli import printing
    from labemf.files.text import write_bytes
    from labemf.protocol import outlook
    from labemf.report.words import duration
    from labemf.runs.previewing import plan_on_bench, preview
    from labemf.runs.rehearsal import plan_rehearsal

    own = own_parameters(parameters, thermo.model(), library)
    if bench:
        planned = plan_on_bench(protocol, bench, own)
    elif sim_set:
        planned, _ = plan_rehearsal(protocol, simulation_from(None, sim_set), own)
    else:
        planned = runs.load_protocol(protocol, own)
    if shorten:
        whole_s = outlook.timetable(planned.protocol, planned.plan, planned.equipment)[1]
        planned = runs.shorten(planned)
        write_bytes(shorten, planned.text.encode())
        print(
            f"Wrote {shorten}, planned below. The whole takes {duration(whole_s)}.", file=sys.stderr
        )
    found = preview(planned)
    if json:
        printing.emit(found.as_json())
    else:
        _show(found, knows_bench=bool(bench or sim_set))
    printing.warn(found.warnings)


def _show(found: "Preview", knows_bench: bool) -> None:
    """The summary comes last, where a long plan does not push it off the screen."""
    from labemf.report import plan_words
    from labemf.report.words import duration

    plan, expected = found.planned.plan, found.expected
    print(f"{found.planned.protocol.title}\n")
    print(*plan_words.step_lines(plan.steps, found.steps), "", sep="\n")
    print(*(f"{recipe.what}: {recipe.how}" for recipe in found.stocks), "", sep="\n")
    print(*plan_words.supply_lines(found.reservoirs, found.waste), "", sep="\n")
    print(f"{plan.points} points in about {duration(found.bench_time_s)}.")
    visits = len(found.visits)
    print(f"You are needed at the steps marked YOU: {visits} visit{'s' * (visits != 1)}.")
    if not knows_bench:
        print("That is with one motor burette. Give --bench FILE to plan for your own bench.")
    for key, u in expected.given.items():
        print(f"Expect {_SYMBOLS[key]} = {u:.2g}. Its largest part is {expected.limited_by[key]}.")
