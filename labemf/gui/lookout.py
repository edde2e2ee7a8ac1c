"""What other processes are doing: the live runs, and the queue."""

from dataclasses import dataclass
from pathlib import Path

from labemf import runs
from labemf.gui.workspace import Workspace


@dataclass(frozen=True)
class Sight:
    """`own` are the folders of those live runs that belong to the workspace."""

    live: list[runs.RunStatus]
    own: list[Path]
    queue_is_starting: bool
    queue_last_run: Path | None
    queue_trouble: str | None


def look(workspace: Workspace) -> Sight:
    """How things stand just now."""
    queue = runs.Queue(workspace.queue_folder)
    is_starting, last_run = queue.is_starting, queue.last_run  # first, so no run slips between
    live = runs.live_runs()
    own = [folder for one in live if workspace.has_run(folder := Path(one.folder))]
    return Sight(live, own, is_starting, last_run, queue.trouble)
