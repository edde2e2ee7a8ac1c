"""The commands that serve and check benches."""

import json as json_module
import signal
import sys
import time
from pathlib import Path
from typing import Annotated, Any

import typer

from labemf.cli import exit_status
from labemf.cli.options import (
    Json,
    ParameterFile,
    ProtocolName,
    Seed,
    SimSet,
    own_parameters,
    simulation_from,
)
from labemf.errors import InputError

_NAP_S = 3600  # any length will do, since a signal ends it


def sim(
    protocol: ProtocolName,
    write_bench: Annotated[
        Path, typer.Option(help="Where to write the bench file that reaches it.")
    ],
    seed: Seed = None,
    sim_set: SimSet = None,
    ledger: Annotated[Path | None, typer.Option(help="Gets a JSON line per addition.")] = None,
    pty: Annotated[
        bool, typer.Option("--pty", help="Serve on pseudo-terminals, as serial ports.")
    ] = False,
    real_time: Annotated[
        bool,
        typer.Option("--real-time", help="On the real clock, with real reply times. You operate."),
    ] = False,
    parameters: ParameterFile = None,
) -> None:
    """Serve a simulated bench, with its clock and operator, until Ctrl-C."""
    if pty and sys.platform == "win32":
        raise InputError("labemf sim: Windows has no pseudo-terminals. Leave out --pty.")
    from labemf import thermo
    from labemf.files.text import read_text, write_bytes
    from labemf.runs.rehearsal import plan_rehearsal, simulated_bench

    def note(volume_mL: float) -> None:
        if ledger:
            with ledger.open("a", encoding="utf-8") as file:
                print(
                    json_module.dumps({"volume_mL": volume_mL, "time_s": bench.now_s()}), file=file
                )

    own = own_parameters(parameters, thermo.model(), None)
    planned, simulation = plan_rehearsal(protocol, simulation_from(seed, sim_set), own)
    with simulated_bench(
        planned.protocol, planned.plan, simulation, pty=pty, real_time=real_time, parameters=own
    ) as bench:
        bench.on_addition = note
        if write_bench.is_file() and (old := read_text(write_bench)) and "[simulation]" not in old:
            raise InputError(
                f"{write_bench}: is not a simulated bench's file. Choose another name."
            )
        if ledger and not ledger.is_file():
            write_bytes(ledger, b"")
        write_bytes(write_bench, bench.serve_clock_and_operator().encode("utf-8"))
        print(f"Serving. Try: labemf run {protocol} --bench {write_bench}", file=sys.stderr)
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        try:
            while True:
                time.sleep(_NAP_S)
        except KeyboardInterrupt:
            pass


def doctor(
    bench: Annotated[
        Path | None, typer.Option(help="Check this bench file's instruments too.")
    ] = None,
    json: Json = False,
) -> None:
    """List the ports, without sending them anything, and check a bench."""
    from labemf.bench import RealClock, open_bench, parse_bench
    from labemf.bench.doctor import examine, ports
    from labemf.cli import printing
    from labemf.files.text import read_text

    found, instruments, notice = ports(), [], None
    if bench:
        with open_bench(parse_bench(read_text(bench), str(bench)), RealClock()) as connected:
            instruments = examine(connected)
            if connected.file.notify:
                notice = connected.notices.try_out()
    reports = [*instruments, notice] if notice else instruments
    problems = [report["problem"] for report in reports if "problem" in report]
    if json:
        printing.emit(
            {"ports": found, "instruments": instruments, "notice": notice, "warnings": problems}
        )
    else:
        print("Ports:", *(found or ["none found"]), sep="\n  ")
        for report in reports:
            _print_report(report)
    for problem in problems:
        print(problem, file=sys.stderr)
    if not all(report["ok"] for report in reports):
        raise typer.Exit(exit_status.BAD_INPUT)


def _print_report(report: dict[str, Any]) -> None:
    print(f"{report['role']}: {'ok' if report['ok'] else 'FAILED'}")
    for key, value in report.items():
        if key not in ("role", "ok", "problem") and value is not None:
            shown = f"{value:.6g}" if isinstance(value, float) else value
            print(f"  {key}: {shown}")
