"""One run in a thread of its own. All that it has to say goes into an inbox."""

import threading
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from labemf import runs
from labemf.acquisition import Controls, Journal, events, never_blocks
from labemf.bench import Prompt, parse_bench
from labemf.files.examples import shipped
from labemf.files.text import read_text
from labemf.gui.background import explained
from labemf.gui.study import Study
from labemf.gui.timeline import Timeline
from labemf.gui.workspace import Workspace
from labemf.library import Library
from labemf.protocol import parse_protocol
from labemf.runs.starting import Planned, load_protocol, new_folder


@dataclass(frozen=True)
class Job:
    """A protocol that waits its turn. `bench` is a file, or the settings of a simulated one."""

    name: str
    planned: Planned
    bench: Path | runs.Simulation

    @classmethod
    def demo(cls) -> "Job":
        return cls("simulated", load_protocol(shipped()["nacl-nano3"]), runs.Simulation())


@dataclass(frozen=True)
class Opened:
    title: str
    simulated: bool
    paced: bool  # whether its speed can be chosen
    timeline: Timeline


@dataclass
class Asked:
    prompt: Prompt
    answer: float | None = None
    open: bool = True


@dataclass(frozen=True)
class Ended:
    """With the run's result, or with the reason why it could not begin."""

    outcome: Study | Exception


News = events.Event | Opened | Asked | Study | Ended | str


class Session:
    """Of a new job, or of the rest of the run in a folder."""

    def __init__(self, what: Job | Path, workspace: Workspace, speed: float) -> None:
        if isinstance(what, Job):
            self._job: Job | None = what
            self.folder = new_folder(workspace.folder("runs"), what.name)
        else:
            self._job, self.folder = None, what
        self.controls, self._workspace = Controls(speed), workspace
        self.inbox: deque[News] = deque()

    def begin(self) -> None:
        threading.Thread(target=self._work, name="labemf-run", daemon=True).start()

    def ask(self, prompt: Prompt, meanwhile: Callable[[], None]) -> float | None:
        self.inbox.append(asked := Asked(prompt))
        try:
            while asked.open:
                meanwhile()
        finally:
            asked.open = False
        return asked.answer

    def _work(self) -> None:
        post = self.inbox.append
        try:
            self._workspace.remember("runs", self.folder)
            start = self._begin(self._job) if self._job else self._resume()
            library = Library(self._workspace.library)
            with runs.Streamer(
                self.folder, library, post, lambda *shown: post(Study.of_run(*shown))
            ) as streamer:
                result = start(
                    listeners=[never_blocks(partial(post)), streamer], controls=self.controls
                )
            if streamer.trouble:
                post(f"Warning: {streamer.trouble}")
            post(Ended(Study.of_run(result, streamer.fitted)))
        except Exception as error:
            post(Ended(explained(error)))

    def _begin(self, job: Job) -> Callable[..., runs.RunResult]:
        title, bench = job.planned.protocol.title or job.name, job.bench
        if isinstance(bench, Path):
            served = parse_bench(read_text(bench), str(bench)).simulation
            self.inbox.append(Opened(title, bool(served), False, Timeline()))
            return partial(runs.run, job.planned, bench, self.folder, operator=self)
        self.inbox.append(Opened(title, True, True, Timeline()))
        person = self if bench.doser == "manual" else None
        return partial(runs.rehearse, job.planned, self.folder, bench, operator=person)

    def _resume(self) -> Callable[..., runs.RunResult]:
        with Journal.open(self.folder) as journal:
            header, timeline = journal.header, Timeline.of_run(journal)
        title = parse_protocol(header.protocol_text).title or self.folder.name
        self.inbox.append(Opened(title, header.simulated, bool(header.simulation), timeline))
        by_hand = (header.simulation or {}).get("doser") == "manual"
        return partial(runs.resume, self.folder, operator=self, trainee=by_hand)
