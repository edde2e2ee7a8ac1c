"""Whether a run's process is alive, and which runs are alive on this computer.

The process holds a lock on a file of its own, which the system lets go of however it dies. Each
process has a new file, so no client, frozen or not, can be in the way of a run that starts.
"""

import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

import platformdirs

_WINDOWS_TRIES = 3  # its locks cannot be shared, so two clients may meet


class Presence:
    """Says that a process drives the run in a folder, from `renew` until `close`."""

    def __init__(self, folder: Path, process: str) -> None:
        self._folder, self._process = folder, process
        self._file: BinaryIO | None = None

    def renew(self) -> None:
        """Take the lock, or take it again if its file has gone from the folder."""
        path = _lock_path(self._folder, self._process)
        if self._file and path.exists():
            return
        self.close()
        for old in self._folder.glob(_lock_path(Path(), "*").name):
            with suppress(OSError):
                old.unlink()
        self._file = path.open("wb")
        _lock(self._file, shared=False)
        with suppress(OSError):  # without it, the run is only missing from the list
            _register().mkdir(parents=True, exist_ok=True)
            (_register() / self._process).write_bytes(os.fsencode(self._folder.resolve()))

    def close(self) -> None:
        """The run is no longer live."""
        if self._file:
            self._file.close()
        self._file = None
        for path in (_lock_path(self._folder, self._process), _register() / self._process):
            with suppress(OSError):
                path.unlink()


def is_alive(folder: Path, process: str) -> bool:
    """Whether that process still drives the run."""
    for _ in range(_WINDOWS_TRIES if sys.platform == "win32" else 1):
        try:
            file = _lock_path(folder, process).open("rb")
        except OSError:
            return False
        with file, suppress(BlockingIOError, PermissionError):
            _lock(file, shared=True)
            return False
    return True


def live_folders() -> list[Path]:
    """Return the folders of this user's live runs on this computer, and forget those that died."""
    found = []
    for entry in sorted(_register().glob("*")):
        with suppress(OSError):
            folder = os.fsdecode(entry.read_bytes())
            if folder and is_alive(Path(folder), entry.name):
                found.append(Path(folder))
            elif folder:  # an empty one is still being written
                entry.unlink()
    return found


def _lock_path(folder: Path, process: str) -> Path:
    return folder / f"live-{process}.lock"


def _register() -> Path:
    return platformdirs.user_state_path("labemf", appauthor=False) / "live"


if sys.platform == "win32":
    import msvcrt

    def _lock(file: BinaryIO, shared: bool) -> None:
        msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)

else:
    import fcntl

    def _lock(file: BinaryIO, shared: bool) -> None:
        fcntl.flock(file, (fcntl.LOCK_SH if shared else fcntl.LOCK_EX) | fcntl.LOCK_NB)
