"""Jobs that wait their turn, as files, so that they outlive the window that queued them."""

import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path

import filelock

from labemf.errors import InputError, RunStopped
from labemf.files.text import make_folder, write_bytes
from labemf.live import states
from labemf.live.states import RunStatus
from labemf.runs.jobs import Job, detach
from labemf.runs.starting import new_folder

_WAITING, _STARTING = ".job", ".starting"
_TROUBLE, _LAST_RUN, _LOCK = "trouble.txt", "last-run.txt", "queue.lock"


@dataclass(frozen=True)
class Queue:
    """Jobs that wait their turn.

    Each run that completes starts the next, and one that stops leaves the rest waiting.
    """

    folder: Path
    """The folder that holds the queue's files."""

    def add(self, job: Job) -> None:
        """Put a job at the end. Its `folder` is that in which the run's own folder will be made."""
        bench = job.bench and str(Path(job.bench).resolve())
        # A library's URL may hold a password, and so is handed from run to run instead.
        stored = replace(job, folder=job.folder.resolve(), bench=bench, library=None)
        path = make_folder(self.folder) / f"{time.time_ns()}{_WAITING}"
        while path.exists():  # Windows's clock ticks coarsely
            path = path.with_stem(str(int(path.stem) + 1))
        write_bytes(path, stored.as_text().encode())

    def jobs(self) -> dict[str, Job]:
        """Return the waiting jobs in their order, each by the key that `remove` takes."""
        found = {}
        for path in sorted(self.folder.glob(f"*{_WAITING}")):
            with suppress(OSError, InputError):
                found[path.stem] = Job.from_text(path.read_bytes())
        return found

    def remove(self, key: str) -> None:
        """Take a job out of the queue. Nothing happens if it has begun."""
        if key == next(iter(self.jobs()), None):
            (self.folder / _TROUBLE).unlink(missing_ok=True)
        (self.folder / f"{key}{_WAITING}").unlink(missing_ok=True)

    @property
    def trouble(self) -> str | None:
        """Why the first job did not start when it was last tried, if it did not."""
        # The claim is looked for again, since a start may have ended well in between.
        if self._claimed() and not self.is_starting and self._claimed():
            return (
                "labemf was ended while it started a queued protocol. If that is not among the "
                "recent runs, add it to the queue again."
            )
        return self._read(_TROUBLE)

    @property
    def is_starting(self) -> bool:
        """Whether some process is starting a queued job just now."""
        if not self._claimed():
            return False
        try:
            with filelock.FileLock(self.folder / _LOCK, timeout=0):
                return False
        except filelock.Timeout:
            return True

    @property
    def last_run(self) -> Path | None:
        """The folder of the latest run that was started with this queue behind it."""
        return Path(text) if (text := self._read(_LAST_RUN)) else None

    def start(self, job: Job) -> RunStatus:
        """Start or resume a run out of turn. The queue goes on once that is complete."""
        with self._alone():
            if ahead := self._live_run():
                raise InputError(f"{ahead.folder}: is under way. Wait for its end, or stop it.")
            return self._detach(job)

    def start_next(
        self, library: str | None = None, speed: float | None = None
    ) -> RunStatus | None:
        """Start the first job, and return its status.

        Returns None if there is none, or if the last run is still live. A job that fails to start
        stays in line.
        """
        with self._alone():
            key, job = next(iter(self.jobs().items()), ("", None))
            if job is None or self._live_run():
                return None
            for stale in (self.folder / _TROUBLE, *self._claimed()):
                stale.unlink(missing_ok=True)
            waiting = self.folder / f"{key}{_WAITING}"
            try:  # so that it never runs twice, whenever this process dies
                claimed = waiting.rename(waiting.with_suffix(_STARTING))
            except FileNotFoundError:  # it has just been taken out
                return None
            own = new_folder(job.folder, job.name)
            try:
                status = self._detach(replace(job, folder=own, library=library, speed=speed))
            except (InputError, RunStopped) as error:
                claimed.rename(waiting)
                write_bytes(self.folder / _TROUBLE, str(error).encode())
                raise
            claimed.unlink()
            return status

    @contextmanager
    def _alone(self) -> Iterator[None]:
        """A window and a run that has just ended must not each start a run on the one bench."""
        with filelock.FileLock(make_folder(self.folder) / _LOCK):
            yield

    def _detach(self, job: Job) -> RunStatus:
        status = detach(replace(job, queue=self.folder.resolve()))
        with suppress(OSError):  # the run is going, whatever becomes of this
            states.replace_file(self.folder / _LAST_RUN, str(job.folder.resolve()))
        return status

    def _live_run(self) -> RunStatus | None:
        status = states.published(folder) if (folder := self.last_run) else None
        return status if status and status.is_live else None

    def _claimed(self) -> list[Path]:
        return list(self.folder.glob(f"*{_STARTING}"))

    def _read(self, name: str) -> str | None:
        with suppress(OSError):
            return (self.folder / name).read_text(encoding="utf-8", errors="replace")
        return None
