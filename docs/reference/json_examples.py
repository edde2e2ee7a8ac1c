"""A small example of each command that has `--json`, run to see which keys it prints."""

import contextlib
import json
import os
import shlex
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any
from unittest import mock

from typer.testing import CliRunner

from labemf import runs
from labemf.cli.app import app
from labemf.runs.rehearsal import plan_rehearsal, simulated_bench

Printed = dict[str, dict[str, Any]]
"""By each example's command line, the first object that it printed."""

_PATIENCE_S, _POLL_S = 60.0, 0.05  # for a run in another process
_MOLALITIES, _POTENTIALS_MV = (0.1, 0.2, 0.4, 0.7, 1.0), (161.3, 193.0, 226.1, 252.2, 269.6)


def _table_across(column: str, shifts_mV: dict[str, float]) -> str:
    """One calibration, repeated with its potentials shifted for each value of a further column."""
    rows = [
        f"{molality},{E_mV + shift_mV:.1f},{value}\n"
        for value, shift_mV in shifts_mV.items()
        for molality, E_mV in zip(_MOLALITIES, _POTENTIALS_MV, strict=True)
    ]
    return f"m_NaCl,E_mV,{column}\n{''.join(rows)}"


# The numbers are made up. Only the keys of what follows from them go into the reference.
_FILES = {
    "small.toml": """
        cell = { salt = "NaCl", start_volume_mL = 200, max_volume_mL = 500 }
        equilibrium = { interval_s = 20 }
        series = [
            { kind = "calibration", molality = [0.1, 0.4, 1.0] },
            { kind = "titration", second_salt = "NaNO3", ionic_strength = 1.0, points = 3 },
        ]""",
    "more.toml": 'series = [{ kind = "log", molality = 0.5 }]',
    "by-hand.toml": "".join(
        f'{role}.driver = "manual"\n' for role in ("voltmeter", "bath", "doser")
    ),
    "calibration.csv": _table_across("solvent", {"water": 0}),
    "solvents.csv": _table_across(
        "solvent", {"water": 0, "10 % methanol": 20, "20 % methanol": 40}
    ),
    "temperatures.csv": _table_across("temperature_C", {"15": 2, "35": -2}),
    "mixtures.csv": "m_NaCl,m_NaNO3,E_mV\n1.0,0,269.6\n0.7,0.3,259.6\n0.4,0.6,244.5\n",
    "corrected.csv": "m_NaCl,m_NaNO3,E_mV\n1.0,0,269.6\n0.7,0.3,259.7\n0.4,0.6,244.5\n",
    "foreign.csv": "m_NaNO3,E_mV\n0.4,160.0\n0.7,185.0\n1.0,200.0\n",
    "solutions.csv": "m_NaCl,m_NaNO3\n0.5,0.5\n",
    "trace.csv": "time_s,E_mV\n" + "".join(f"{10 * i},{100 + i % 3 / 100}\n" for i in range(120)),
}

# In this order, since later ones use what earlier ones made. ENTRY is the table added last.
_EXAMPLES = """
run small.toml --sim --seed 1 --sim-set layout=automatic --out run
plan small.toml --sim-set layout=automatic
plan small.toml --like run --start "Tue 14:00" --weighed 1=58.44+500
tell run note example
tell run extend more.toml
resume run
status run
analyse calibration.csv
report calibration.csv --out report
export run --format csv --out points.csv
doctor --bench served.toml
settle trace.csv
calibrate calibration.csv
harned run
selectivity calibration.csv foreign.csv
fit run
fit solvents.csv
fit calibration.csv --model all
table run
table temperatures.csv --across temperature
library sync run
library fit NaCl NaNO3 --simulated --name example
gamma NaCl=1
gamma --table solutions.csv --parameters library:example
library plot NaCl NaNO3 --simulated --out system.svg
library export --out library.csv
library add calibration.csv mixtures.csv --citation example
library correct ENTRY --citation other --reason example
library withdraw ENTRY --reason example
library withdraw ENTRY --undo --reason example
library replace ENTRY corrected.csv --reason example
library list
library show
library history
""".strip().splitlines()


def run_examples() -> Printed:
    """Run them in a temporary folder with a library of its own, so the user's is not touched."""
    printed, entry = {}, ""
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for name, text in _FILES.items():
            Path(name).write_text(text, encoding="utf-8")
        own = {"LABEMF_LIBRARY": str(Path(folder, "library.sqlite")), "XDG_STATE_HOME": folder}
        with mock.patch.dict(os.environ, own), _served_bench(Path("served.toml")):
            for line in _EXAMPLES:
                printed[line] = _run(line.replace("ENTRY", entry))
                if line.startswith("library add"):
                    entry = printed[line]["added"][-1]["id"]
            printed |= _of_a_waiting_run()
    return printed


@contextlib.contextmanager
def _served_bench(file: Path) -> Iterator[None]:
    """Serve simulated instruments, whose command for notices fails so that there is a problem."""
    planned, simulation = plan_rehearsal("small.toml", runs.Simulation(balance="mt-sics"))
    failing = json.dumps([sys.executable, "-c", "raise SystemExit(1)"])
    with simulated_bench(planned.protocol, planned.plan, simulation) as bench:
        text = f"{bench.serve_clock_and_operator()}\n[notify]\ncommand = {failing}\n"
        file.write_text(text, encoding="utf-8")
        yield


def _of_a_waiting_run() -> Printed:
    """Only a live run has a prompt, and only live runs are listed."""
    start = "run small.toml --bench by-hand.toml --out live --detach"
    printed = {start: _run(start)}
    try:
        _wait_until(lambda status: status.prompt is not None)
        return printed | {line: _run(line) for line in ("status live", "status")}
    finally:
        runs.tell("live", "stop")
        _wait_until(lambda status: not status.is_live)


def _wait_until(holds: Callable[[runs.RunStatus], bool]) -> None:
    until_s = time.monotonic() + _PATIENCE_S
    while not holds(status := runs.status("live")):
        if time.monotonic() > until_s:
            raise TimeoutError(f"The example of a live run is still {status.state}.")
        time.sleep(_POLL_S)


def _run(line: str) -> dict[str, Any]:
    result = CliRunner().invoke(app, [*shlex.split(line), "--json"], catch_exceptions=False)
    if not result.stdout:
        raise RuntimeError(f"labemf {line} failed: {result.output}")
    return json.loads(result.stdout.splitlines()[0])
