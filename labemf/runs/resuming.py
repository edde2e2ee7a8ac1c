"""Finding runs that stopped, and going on with them."""

from collections.abc import Iterable, Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from pathlib import Path

from labemf.acquisition import Controls, Journal, Listener, Run
from labemf.acquisition.answering import from_anywhere
from labemf.bench import Clock, Operator, RealClock, open_bench, parse_bench
from labemf.bench.trainee import Trainee
from labemf.errors import InputError
from labemf.files.text import read_text
from labemf.live.states import State
from labemf.protocol import parse_protocol
from labemf.runs.expecting import Expecting
from labemf.runs.rehearsal import note_truths, rebuilt_bench
from labemf.runs.results import RunResult, analyse
from labemf.runs.roles import bench_text_of, check_roles
from labemf.runs.starting import finish
from labemf.runs.steering import open_to_write, status
from labemf.runs.titration_checks import failure_of_titration


@dataclass(frozen=True)
class Glance:
    """How far a run has got."""

    folder: Path
    """The run's folder."""
    title: str
    """The protocol's title, or else the folder's name."""
    started: datetime
    """When the run began, in UTC."""
    simulated: bool
    """Whether the instruments are simulated."""
    complete: bool
    """Whether every step is done."""
    points_done: int
    """How many points have been measured."""
    points: int
    """How many points the plan has in all."""
    state: State = "stopped"
    """What the run is doing, as in `RunStatus`."""
    is_rehearsal: bool = False
    """Whether it brings its own simulated bench, and so has no bench file."""


def glances(folders: Iterable[Path]) -> list[Glance]:
    """Return how far each run has got. A folder that holds no run is passed over."""
    found = []
    for folder in folders:
        with suppress(InputError), Journal.open(folder) as journal:
            header, progress = journal.header, journal.progress()
            found.append(
                Glance(
                    folder=folder,
                    title=parse_protocol(header.protocol_text).title or folder.name,
                    started=datetime.fromisoformat(header.started_utc),
                    simulated=header.simulated,
                    complete=progress.complete,
                    points_done=len(progress.measured),
                    points=progress.plan.points,
                    state=status(folder).state,
                    is_rehearsal=header.simulation is not None,
                )
            )
    return found


def resume(
    folder: str | Path,
    *,
    operator: Operator | None = None,
    trainee: bool = False,
    bench: str | Path | None = None,
    listeners: Sequence[Listener] = (),
    controls: Controls | None = None,
) -> RunResult:
    """Go on with the run in that folder, until it is complete or stops again.

    `bench` replaces the run's bench file, for when an address has changed. In a rehearsal the
    operator is simulated too, unless `trainee` is true.
    """
    controls = controls or Controls()
    with ExitStack() as stack:
        journal = stack.enter_context(open_to_write(Path(folder)))
        if (progress := journal.progress()).complete:
            return analyse(folder)
        text = read_text(Path(bench)) if bench else bench_text_of(journal)
        operator = from_anywhere(operator, controls)
        protocol, simulated = parse_protocol(journal.header.protocol_text), None
        clock: Clock = RealClock()
        if journal.header.simulation is not None:
            clock = simulated = stack.enter_context(rebuilt_bench(journal, progress, controls))
            operator = Trainee(operator, simulated) if operator and trainee else simulated
            text = simulated.file_text
        file = parse_bench(text, str(bench or "the run's bench file"))
        if not simulated and bool(file.simulation) != journal.header.simulated:
            raise InputError(
                f"{bench}: a run cannot move between a simulated bench and a real one."
            )
        connected = stack.enter_context(open_bench(file, clock, operator, controls.interrupt))
        check_roles(protocol, progress.plan, connected)
        expect, review = Expecting(journal), partial(failure_of_titration, journal)
        run = Run(protocol, connected, journal, listeners, controls, progress, expect, review)
        run.bench_text = text
        if bench and not simulated:
            run.bench_path = str(Path(bench).resolve())
        if simulated:
            note_truths(run, simulated)
        return finish(run)
