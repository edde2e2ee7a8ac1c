"""Starting a run. All that can be checked is checked before the folder is made."""

import platform
import uuid
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path
from typing import Any

import labemf
from labemf import thermo
from labemf.acquisition import (
    Controls,
    Header,
    Journal,
    Listener,
    Run,
    carry_out,
    check_folder,
    events,
)
from labemf.acquisition.endings import await_notices
from labemf.bench import Bench, BenchFault, Clock, Operator, RealClock, open_bench, parse_bench
from labemf.errors import InputError
from labemf.files.examples import shipped_or_own
from labemf.files.text import read_text
from labemf.protocol import Plan, Protocol, make_plan, parse_protocol
from labemf.runs.failed_checks import FailedChecks
from labemf.runs.journal_readings import JournalReadings
from labemf.runs.results import RunResult, analyse
from labemf.runs.streaming import Streamer


@dataclass(frozen=True)
class Planned:
    text: str
    protocol: Protocol
    plan: Plan
    parameters: list[thermo.Parameter]


def load_protocol(
    name: str | Path | Planned, parameters: Sequence[thermo.Parameter] = ()
) -> Planned:
    """From a file, or by the name of an example."""
    if isinstance(name, Planned):
        return name
    return plan_text(read_text(shipped_or_own(name)), str(name), parameters)


def plan_text(text: str, name: str, parameters: Sequence[thermo.Parameter] = ()) -> Planned:
    protocol = parse_protocol(text, name)
    plan = make_plan(protocol, name, thermo.model().with_parameters(parameters))
    return Planned(text, protocol, plan, list(parameters))


def new_folder(parent: Path, name: str) -> Path:
    """One that does not exist yet, with the time in its name."""
    stem = f"{name}-{datetime.now():%Y%m%d-%H%M%S}"
    folder, number = parent / stem, 1
    while folder.exists():
        folder = parent / f"{stem}-{(number := number + 1)}"
    return folder


def run(
    protocol: str | Path | Planned,
    bench: str | Path,
    folder: str | Path,
    *,
    operator: Operator | None = None,
    parameters: Sequence[thermo.Parameter] = (),
    listeners: Sequence[Listener] = (),
    controls: Controls | None = None,
) -> RunResult:
    """Run a protocol on the bench that a file describes, until it is complete or stops."""
    planned = load_protocol(protocol, parameters)
    text = read_text(shipped_or_own(bench, "benches"))
    with new_run(
        planned,
        text,
        str(bench),
        Path(folder),
        RealClock(),
        operator,
        listeners,
        controls or Controls(),
    ) as started:
        return finish(started)


def check_roles(protocol: Protocol, plan: Plan, bench: Bench) -> None:
    """Refuse a bench that lacks what the protocol needs."""
    dosers = [bench.dosers[bench.doser_for(titrant)] for titrant in plan.titrants]
    if protocol.cell.by_weight and any(dosers) and not bench.file.balance:
        raise InputError("the protocol adds by weight. Add a [balance], or make the doser manual.")
    needed = len(protocol.cell.channels)
    channels = (bench.file.voltmeter.model_extra or {}).get("channels") or [0]
    if len(channels) <= needed:
        raise InputError(
            f"voltmeter: the protocol reads {needed + 1} channels. List them in `channels`."
        )


def finish(run: Run) -> RunResult:
    """Carry out what is left, with the computer kept awake if the bench is real."""
    failed_checks = FailedChecks(run)
    for listener in run.listeners:
        if isinstance(listener, Streamer):  # it makes the checks as the points come
            listener.on_checks = failed_checks.notify
    with ExitStack() as stack:
        if not run.journal.header.simulated:
            import wakepy

            if not stack.enter_context(wakepy.keep.running(on_fail="pass")).active:
                run.record(
                    events.Warned, text="The computer cannot be kept awake. Switch off sleep."
                )
        reason = carry_out(run)
    try:
        result = analyse(run.journal.folder)
    except Exception:
        run.log.exception("The results could not be worked out.")
        raise
    failed_checks.notify(result.checks)
    late = [text for text in await_notices(run) if text not in result.warnings]
    return replace(result, stop_reason=reason, warnings=result.warnings + late)


@contextmanager
def new_run(
    planned: Planned,
    bench_text: str,
    bench_name: str,
    folder: Path,
    clock: Clock,
    operator: Operator | None,
    listeners: Sequence[Listener],
    controls: Controls,
    simulation: dict[str, Any] | None = None,
) -> Iterator[Run]:
    warnings = check_folder(folder) + planned.plan.warnings
    with open_bench(
        parse_bench(bench_text, bench_name), clock, operator, controls.interrupt
    ) as bench:
        try:
            check_roles(planned.protocol, planned.plan, bench)
            for station in bench.stations:
                station.snapshot()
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
            simulated=bool(simulation or bench.file.simulation),
            parameters=planned.parameters,
            simulation=simulation,
        )
        with Journal.create(folder, header) as journal:
            started = Run(
                planned.protocol,
                bench,
                journal,
                listeners,
                controls,
                expect=JournalReadings(journal).expect,
            )
            for warning in warnings:
                started.record(events.Warned, text=warning)
            yield started
