"""Starting a run. All that can be checked is checked before the folder is made."""

import platform
import uuid
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from functools import partial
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
from labemf.acquisition.answering import from_anywhere
from labemf.acquisition.bench_equipment import equipment_of
from labemf.acquisition.endings import await_notices
from labemf.bench import BenchFault, Clock, Operator, RealClock, open_bench, parse_bench
from labemf.errors import InputError
from labemf.files.examples import shipped_or_own
from labemf.files.text import read_text
from labemf.protocol import Equipment, Plan, Protocol, make_plan, parse_protocol
from labemf.protocol.outlook import Appointment, timetable
from labemf.runs.desk import Desk
from labemf.runs.expecting import Expecting
from labemf.runs.failed_checks import FailedChecks
from labemf.runs.results import RunResult, analyse
from labemf.runs.roles import check_roles
from labemf.runs.streaming import Streamer
from labemf.runs.titration_checks import failure_of_titration
from labemf.thermo.declarations import declarations_of


@dataclass(frozen=True)
class Planned:
    """A protocol that has been checked and planned."""

    text: str
    """The text of the protocol file."""
    protocol: Protocol
    """The protocol that the text describes."""
    plan: Plan
    """The steps that carry it out."""
    parameters: list[thermo.Parameter]
    """The user's parameters, which go on top of the Pitzer model's."""
    equipment: Equipment = field(default_factory=Equipment)
    """The bench that the plan is for."""
    name: str = "protocol"
    """What stands for the protocol's file in error messages."""
    pace: float = 1.0
    """How many times as long as usual the cell is expected to wait."""
    start_s: float | None = None
    """The second of the week at which it starts, or None for a timetable without the clock."""

    @property
    def declarations(self) -> str | None:
        """The definitions of the species that it names and labemf does not ship, or None."""
        of_parameters = (solute for one in self.parameters for solute in one.species)
        return declarations_of([*self.protocol.solutes, *of_parameters])

    def on(self, equipment: Equipment) -> "Planned":
        """Return the same protocol, planned for another bench."""
        if equipment == self.equipment:
            return self
        return replace(self, equipment=equipment).rewritten(self.text, self.name)

    def rewritten(self, text: str, name: str) -> "Planned":
        """Return the plan of another protocol's text, for the same bench, pace and start."""
        other = plan_text(text, name, self.parameters, self.equipment)
        return replace(other, pace=self.pace, start_s=self.start_s)

    def timetable(self) -> tuple[list[Appointment], float]:
        """Return when each step is likely to begin, and the seconds until the last will end."""
        return timetable(
            self.protocol, self.plan, self.equipment, pace=self.pace, start_s=self.start_s
        )


def load_protocol(
    name: str | Path | Planned,
    parameters: Sequence[thermo.Parameter] = (),
    equipment: Equipment | None = None,
) -> Planned:
    """Read, check and plan a protocol, from its path or by the name of an example.

    Without `equipment`, a file is planned for one burette.
    """
    if isinstance(name, Planned):
        return name.on(equipment) if equipment else name
    return plan_text(read_text(shipped_or_own(name)), str(name), parameters, equipment)


def plan_text(
    text: str,
    name: str,
    parameters: Sequence[thermo.Parameter] = (),
    equipment: Equipment | None = None,
) -> Planned:
    """Check and plan the text of a protocol file. `name` stands for the file in error messages."""
    protocol, model = parse_protocol(text, name), thermo.model().with_parameters(parameters)
    plan = make_plan(protocol, name, model, equipment=equipment)
    return Planned(text, protocol, plan, list(parameters), equipment or Equipment(), name)


def new_folder(parent: Path, name: str) -> Path:
    """Return the path of a folder that does not exist yet, with the time in its name."""
    stem = f"{name}-{datetime.now():%Y%m%d-%H%M%S}"
    folder, number = parent / stem, 1
    while folder.exists():
        number += 1
        folder = parent / f"{stem}-{number}"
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
    path = shipped_or_own(bench, "benches")
    text, controls = read_text(path), controls or Controls()
    planned = load_protocol(protocol, parameters, equipment_of(parse_bench(text, str(bench))))
    with new_run(
        planned,
        text,
        str(bench),
        Path(folder),
        RealClock(),
        from_anywhere(operator, controls),
        listeners,
        controls,
    ) as started:
        started.bench_path = str(path.resolve())
        return finish(started)


def finish(run: Run) -> RunResult:
    """Carry out what is left, in view of other processes. A real bench's computer is kept awake."""
    failed_checks = FailedChecks(run)
    with Desk(run) as desk:

        def take(so_far: RunResult) -> None:
            desk.results = so_far
            failed_checks.notify(so_far.checks)

        streamers = [one for one in run.listeners if isinstance(one, Streamer)]
        for streamer in streamers:  # which analyse the points as they come
            streamer.on_results, streamer.on_trouble = take, desk.live.warn
        with _kept_awake(run):
            reason = carry_out(run)
        try:
            result = analyse(run.journal.folder)
        except Exception:
            run.log.exception("The results could not be worked out.")
            raise
        for streamer in streamers:  # so that a run is in the library once it shows as ended
            streamer.settle(result)
        take(result)
        late = [text for text in await_notices(run) if text not in result.warnings]
    return replace(result, stop_reason=reason, warnings=result.warnings + late)


@contextmanager
def _kept_awake(run: Run) -> Iterator[None]:
    if run.journal.header.simulated:
        yield
        return
    import wakepy

    with wakepy.keep.running(on_fail="pass") as mode:
        if not mode.active:
            run.record(events.Warned, text="The computer cannot be kept awake. Switch off sleep.")
        yield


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
    """Check the bench, create the journal, and give the `Run` to a `with` block.

    Nothing is written until every instrument has answered.
    """
    file = parse_bench(bench_text, bench_name)
    planned = planned.on(equipment_of(file))
    warnings = check_folder(folder) + planned.plan.warnings
    with open_bench(file, clock, operator, controls.interrupt) as bench:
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
            equipment=planned.equipment,
            pace=planned.pace,
            declared_species=planned.declarations,
        )
        with Journal.create(folder, header) as journal:
            started = Run(
                planned.protocol,
                bench,
                journal,
                listeners,
                controls,
                expect=Expecting(journal),
                review=partial(failure_of_titration, journal),
            )
            for warning in warnings:
                started.record(events.Warned, text=warning)
            yield started
