"""Jobs that wait their turn, as files, so that they outlive the window that queued them."""

import time
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from labemf.errors import InputError, RunStopped
from labemf.files.text import make_folder, write_bytes
from labemf.live.states import RunStatus
from labemf.runs.jobs import Job, detach
from labemf.runs.starting import new_folder

_WAITING, _STARTING, _TROUBLE = ".job", ".starting", "trouble.txt"


@dataclass(frozen=True)
class Queue:
    """Each run that completes starts the next. One that stops leaves the rest waiting."""

    folder: Path

    def add(self, job: Job) -> None:
        """At the end. The job's `folder` is that in which its run's own folder will be made."""
        bench = job.bench and str(Path(job.bench).resolve())
        # A library's URL may hold a password, and so is handed from run to run instead.
        stored = replace(job, folder=job.folder.resolve(), bench=bench, library=None)
        path = make_folder(self.folder) / f"{time.time_ns()}{_WAITING}"
        while path.exists():  # Windows's clock ticks coarsely
            path = path.with_stem(str(int(path.stem) + 1))
        write_bytes(path, stored.as_text().encode())

    def jobs(self) -> dict[str, Job]:
        """By a key that `remove` takes, the first in line first."""
        found = {}
        for path in sorted(self.folder.glob(f"*{_WAITING}")):
            with suppress(OSError, InputError):
                found[path.stem] = Job.from_text(path.read_bytes())
        return found

    def remove(self, key: str) -> None:
        """Nothing happens if it has begun."""
        (self.folder / f"{key}{_WAITING}").unlink(missing_ok=True)

    @property
    def trouble(self) -> str | None:
        """Why the first job did not start when it was last tried, if it did not."""
        with suppress(OSError):
            return (self.folder / _TROUBLE).read_text(encoding="utf-8")
        return None

    def start_next(
        self, library: str | None = None, speed: float | None = None
    ) -> RunStatus | None:
        """None if there is none, or another process starts it. One that fails stays in line."""
        key, job = next(iter(self.jobs().items()), ("", None))
        waiting = self.folder / f"{key}{_WAITING}"
        try:
            claimed = waiting.rename(waiting.with_suffix(_STARTING))
        except OSError:
            return None
        assert job
        (self.folder / _TROUBLE).unlink(missing_ok=True)
        own = new_folder(job.folder, job.name)
        try:
            status = detach(
                replace(job, folder=own, library=library, speed=speed, queue=self.folder.resolve())
            )
        except (InputError, RunStopped) as error:
            claimed.rename(waiting)
            write_bytes(self.folder / _TROUBLE, str(error).encode())
            raise
        claimed.unlink()
        return status
