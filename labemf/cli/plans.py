"""The command that shows what a protocol would do."""

import sys
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from labemf.cli.options import Json, LibraryUrl, ParameterFile, ProtocolName, own_parameters

_SYMBOLS = {"u_alpha": "u(α)", "u_theta": "u(θ)", "u_psi": "u(ψ)"}


def plan(
    protocol: ProtocolName,
    shorten: Annotated[
        Path | None, typer.Option(help="Write here the protocol with no more points than it needs.")
    ] = None,
    parameters: ParameterFile = None,
    library: LibraryUrl = None,
    json: Json = False,
) -> None:
    """Check a protocol, and show its steps, its duration, its uncertainties and its stocks."""
    from labemf import runs, thermo
    from labemf.cli import printing
    from labemf.files.text import write_bytes
    from labemf.protocol import outlook
    from labemf.report.words import duration
    from labemf.runs.starting import load_protocol

    planned = load_protocol(protocol, own_parameters(parameters, thermo.model(), library))
    if shorten:
        whole_s, planned = (
            outlook.timetable(planned.protocol, planned.plan)[1],
            runs.shorten(planned),
        )
        write_bytes(shorten, planned.text.encode())
        print(
            f"Wrote {shorten}, planned below. The whole takes {duration(whole_s)}.", file=sys.stderr
        )
    expected = runs.foresee(planned)
    steps, total_s = outlook.timetable(planned.protocol, planned.plan)
    recipes = outlook.recipes(planned.protocol, planned.plan)
    if json:
        printing.emit(
            {
                "points": planned.plan.points,
                "bench_time_s": total_s,
                "visits": planned.equipment.visits(planned.plan.steps),
                "expected": expected.as_json(),
                "stocks": [asdict(recipe) for recipe in recipes],
                "steps": [asdict(step) for step in steps],
                "warnings": planned.plan.warnings,
            }
        )
    else:
        print(f"{planned.protocol.title}\n")
        for number, step in enumerate(steps, 1):
            print(f"{number:4}  {duration(step.at_s):>12}  {'YOU' * step.operator:3}  {step.text}")
        print(f"\n{planned.plan.points} points in about {duration(total_s)}.")
        visits = planned.equipment.visits(planned.plan.steps)
        print(f"You are needed at the steps marked YOU ({visits} visits), and to add by hand.")
        for key, u in expected.given.items():
            print(
                f"Expect {_SYMBOLS[key]} = {u:.2g}. Its largest part is {expected.limited_by[key]}."
            )
        print()
        for recipe in recipes:
            print(f"{recipe.what}: {recipe.how}")
    printing.warn(planned.plan.warnings)
