"""Starting a run. All that can be checked is checked before the folder is made."""

import platform
import threading
import uuid
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path

import labemf
from labemf.acquisition import Header, Journal, Listener, Run, carry_out, check_folder, events
from labemf.bench import BenchFault, Clock, Operator, RealClock, open_bench, parse_bench
from labemf.errors import InputError
from labemf.files.text import read_text
from labemf.files.toml import shipped_or_own
from labemf.protocol import Plan, Protocol, make_plan, parse_protocol
from labemf.runs.results import RunResult, analyse


@dataclass(frozen=True)
class Planned:
    text: str
    protocol: Protocol
    plan: Plan


def load_protocol(name: str | Path) -> Planned:
    """From a file, or by the name of an example."""
    text = read_text(shipped_or_own(name))
    protocol = parse_protocol(text, str(name))
    return Planned(text, protocol, make_plan(protocol, str(name)))


def run(
    protocol: str | Path,
    bench: str | Path,
    folder: str | Path,
    *,
    operator: Operator,
    listeners: Sequence[Listener] = (),
    stop: threading.Event | None = None,
) -> RunResult:
    """Run a protocol on the bench that a file describes, until it is complete or stops."""
    planned, bench_text = load_protocol(protocol), read_text(shipped_or_own(bench, "benches"))
    with new_run(
        planned, bench_text, str(bench), Path(folder), RealClock(), operator, listeners, stop
    ) as started:
        carry_out(started)
    return analyse(folder)


@contextmanager
def new_run(
    planned: Planned,
    bench_text: str,
    bench_name: str,
    folder: Path,
    clock: Clock,
    operator: Operator,
    listeners: Sequence[Listener],
    stop: threading.Event | None,
    simulated: bool = False,
) -> Iterator[Run]:
    warnings = check_folder(folder) + planned.plan.warnings
    with open_bench(parse_bench(bench_text, bench_name), clock, operator) as bench:
        try:
            for titrant in planned.plan.titrants:
                bench.doser_for(titrant)
            instruments = {station.role: station.snapshot() for station in bench.stations}
        except (InputError, BenchFault) as error:
            raise InputError(f"{bench_name}, {error}") from error
        header = Header(
            id=str(uuid.uuid4()),
            started_utc=datetime.now(UTC).isoformat(),
            protocol_text=planned.text,
            bench_text=bench_text,
            plan=planned.plan,
            versions={"labemf": labemf.__version__, "python": platform.python_version()}
            | {name: version(name) for name in ("numpy", "pymeasure", "pyvisa", "pyserial")},
            simulated=simulated,
        )
        with Journal.create(folder, header) as journal:
            started = Run(planned.protocol, bench, journal, listeners, stop)
            started.record(events.Connected, instruments=instruments)
            for warning in warnings:
                started.record(events.Warned, text=warning)
            yield started
