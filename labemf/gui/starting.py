"""The ways in which the window comes by a run. Each blocks, and returns the run's folder."""

from dataclasses import asdict, replace
from pathlib import Path

from labemf import runs
from labemf.acquisition import Journal
from labemf.errors import InputError
from labemf.files.examples import shipped
from labemf.files.text import read_text
from labemf.gui.workspace import Workspace
from labemf.runs.starting import new_folder


def job_for(
    workspace: Workspace, name: str, protocol_text: str, bench: Path | runs.Simulation
) -> runs.Job:
    """Make a job as a queue takes it: its `folder` is that of all the workspace's runs."""
    job = runs.Job(folder=workspace.folder("runs"), protocol_text=protocol_text, name=name)
    if isinstance(bench, Path):
        return replace(job, bench=str(bench))
    usual = asdict(runs.Simulation())
    settings = {key: value for key, value in asdict(bench).items() if value != usual[key]}
    return replace(job, simulation=settings, trainee=bench.doser == "manual")


def new_run(workspace: Workspace, speed: float, job: runs.Job) -> Path:
    """Start a job that `job_for` has made."""
    return _start(workspace, speed, replace(job, folder=new_folder(job.folder, job.name)))


def demo(workspace: Workspace, speed: float) -> Path:
    """Start the simulated titration that Home offers."""
    text = read_text(shipped()["nacl-nano3"])
    return new_run(workspace, speed, job_for(workspace, "simulated", text, runs.Simulation()))


def resume(workspace: Workspace, speed: float, folder: Path, bench: Path | None = None) -> Path:
    """Resume a run on that bench file, or else on its own settings. A live one is only watched."""
    if runs.status(folder).is_live:
        return folder
    with Journal.open(folder) as journal:
        by_hand = (journal.header.simulation or {}).get("doser") == "manual"
    job = runs.Job(folder=folder, trainee=by_hand, bench=str(bench) if bench else None)
    return _start(workspace, speed, job)


def next_in_the_queue(workspace: Workspace, speed: float) -> Path:
    """Start the queue's next job, or find the run that another process has just made of it."""
    queue = runs.Queue(workspace.queue_folder)
    if status := queue.start_next(workspace.library, speed):
        return Path(status.folder)
    if (folder := queue.last_run) and runs.status(folder).is_live:
        return folder
    raise InputError("The queue is empty by now. Add a protocol to it.")


def _start(workspace: Workspace, speed: float, job: runs.Job) -> Path:
    job = replace(job, library=workspace.library, speed=speed)
    queue = runs.Queue(workspace.queue_folder)
    if queue.jobs() and queue.last_run != job.folder.resolve():
        runs.detach(job)  # what was queued behind another run must not follow this one unasked
    else:
        queue.start(job)
    workspace.remember("runs", job.folder)
    return job.folder
