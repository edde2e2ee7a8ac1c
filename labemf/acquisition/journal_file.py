"""Opening the journal's SQLite file, and claiming the right to write to it."""

import shutil
import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path

import filelock

from labemf.acquisition.drives import on_network_drive, syncing_service
from labemf.errors import InputError

FILE_NAME = "journal.sqlite"
_BUSY_MS = 20  # a write that cannot be made at once is kept, and tried again


class JournalInUse(InputError):
    """Another labemf has it open to write."""


def check_folder(folder: Path) -> list[str]:
    """Refuse a folder that holds a run already, and return any warnings about it."""
    try:
        holds_a_run = (folder / FILE_NAME).exists()
    except OSError as error:
        raise InputError(
            f"{folder}: cannot hold a new run ({error.strerror}). Choose another with --out."
        ) from error
    if holds_a_run:
        raise InputError(
            f"{folder}: already holds a run. Go on with labemf resume, or choose another --out."
        )
    cure = "It is safer to run in a plain local folder, and copy that afterwards."
    if on_network_drive(folder):
        risk = "where a lost connection can damage the journal"
        return [f"{folder} is on a network drive, {risk}. {cure}"]
    if service := syncing_service(folder):
        risk = "which can hold the journal, or put an older copy in its place"
        return [f"{folder} is synced by {service}, {risk}. {cure}"]
    return []


@contextmanager
def claim(folder: Path) -> Iterator[None]:
    """Hold the right to write to the folder's journal, or raise `JournalInUse`."""
    lock = filelock.FileLock(folder / "journal.lock", timeout=0)
    try:
        lock.acquire()
    except filelock.Timeout:
        raise JournalInUse(
            f"{folder}: another labemf is driving this run. Stop that first."
        ) from None
    except OSError as error:
        raise InputError(
            f"{folder}: cannot be written to ({error.strerror}). Copy it to a folder that can."
        ) from error
    try:
        yield
    finally:
        lock.release()


@contextmanager
def connected(folder: Path, to_write: bool) -> Iterator[sqlite3.Connection]:
    """Open the journal's file for a `with` block.

    Raises `sqlite3.DatabaseError` if it is no database.
    """
    with ExitStack() as stack:
        if to_write:
            stack.enter_context(claim(folder))
        try:
            database = _opened(folder / FILE_NAME, stack)
        except sqlite3.OperationalError as error:
            if to_write or not error.sqlite_errorname.startswith(_NO_RIGHT_TO_WRITE):
                raise
            database = _opened(_copy_of(folder, stack), stack)
        yield database


def prepare_to_write(database: sqlite3.Connection, folder: Path) -> None:
    """Choose a write-ahead log, so that readers never hold the run up.

    A network drive goes without one, since it is unsafe there.
    """
    mode = "TRUNCATE" if on_network_drive(folder) else "WAL"
    database.executescript(f"PRAGMA journal_mode = {mode}; PRAGMA busy_timeout = {_BUSY_MS}")


def inode_of(folder: Path) -> tuple[int, int] | None:
    """What tells the journal's file from another of the same name. None if it is gone."""
    with suppress(OSError):
        found = (folder / FILE_NAME).stat()
        return found.st_dev, found.st_ino
    return None


_NO_RIGHT_TO_WRITE = ("SQLITE_READONLY", "SQLITE_CANTOPEN")


def _opened(path: Path, stack: ExitStack) -> sqlite3.Connection:
    database = stack.enter_context(closing(sqlite3.connect(path, isolation_level=None)))
    database.execute("SELECT count(*) FROM sqlite_master").fetchone()
    return database


def _copy_of(folder: Path, stack: ExitStack) -> Path:
    """Even to be read, a database with a write-ahead log needs a folder that can be written to."""
    scratch = Path(stack.enter_context(tempfile.TemporaryDirectory()))
    for name in (FILE_NAME, f"{FILE_NAME}-wal"):
        if (folder / name).exists():
            shutil.copyfile(folder / name, scratch / name)
    return scratch / FILE_NAME
