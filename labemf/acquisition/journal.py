"""The journal: one SQLite file in the run's folder, and the only record of the run."""

import dataclasses
import json
import math
import sqlite3
import time
from collections import deque
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from datetime import UTC, datetime
from functools import cache
from pathlib import Path
from typing import Any, Self

import filelock
from pydantic import TypeAdapter, ValidationError

from labemf.acquisition import events
from labemf.acquisition.corrections import corrected
from labemf.acquisition.drives import on_network_drive
from labemf.acquisition.progress import Progress
from labemf.errors import InputError, RunStopped
from labemf.protocol import Plan
from labemf.thermo import Parameter

FILE_NAME = "journal.sqlite"
FORMAT_VERSION = 1

_SYNC_EVERY_S = 0.4
_RECORDS: dict[str, type] = {kind.__name__: kind for kind in events.Record.__subclasses__()}
_SAMPLE_COLUMNS = [field.name for field in dataclasses.fields(events.Sample)]
_SCHEMA = f"""
    BEGIN;
    CREATE TABLE header (data TEXT NOT NULL);
    CREATE TABLE records (id INTEGER PRIMARY KEY, utc TEXT, kind TEXT, data TEXT);
    CREATE TABLE samples ({", ".join(_SAMPLE_COLUMNS)});
    PRAGMA user_version = {FORMAT_VERSION};
"""


@dataclasses.dataclass(frozen=True)
class Header:
    """What is known before the first step. The plan is kept, so a newer planner cannot alter it."""

    id: str
    started_utc: str
    protocol_text: str
    bench_text: str
    plan: Plan
    versions: dict[str, str]
    simulated: bool
    parameters: list[Parameter]  # the user's, on top of the Pitzer model's
    simulation: dict[str, Any] | None = None  # its settings, if it lived in the run's own process


def check_folder(folder: Path) -> list[str]:
    """Refuse a folder that cannot take a new run. Returns warnings."""
    if (folder / FILE_NAME).exists():
        raise InputError(
            f"{folder}: already holds a run. Go on with labemf resume, or choose another --out."
        )
    if on_network_drive(folder):
        return [
            f"{folder} is on a network drive, where a lost connection can damage the journal. "
            "It is safer to run on a local disk and copy the folder afterwards."
        ]
    return []


class Journal:
    """Only one program at a time can have it open to write."""

    def __init__(
        self, folder: Path, database: sqlite3.Connection, header: Header, held: ExitStack
    ) -> None:
        self.folder, self.header, self._database, self._held = folder, header, database, held
        self._synced_at = -math.inf
        self._read: list[events.Record] = []
        self._unsaved: deque[events.Record | events.Sample] = deque()

    @classmethod
    def create(cls, folder: Path, header: Header) -> Self:
        """It gets its name once it is whole, so that a crash leaves a journal or nothing."""
        unfinished = folder / f"{FILE_NAME}.{header.id}"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            with _claim(folder):
                check_folder(folder)
                with closing(sqlite3.connect(unfinished)) as database:
                    database.executescript(_SCHEMA)
                    database.execute("INSERT INTO header VALUES (?)", [_to_json(header)])
                    database.commit()
                unfinished.rename(folder / FILE_NAME)
        except (OSError, sqlite3.Error) as error:
            raise InputError(
                f"{folder}: cannot hold a new run ({error}). Choose another with --out."
            ) from error
        return cls.open(folder, to_write=True)

    @classmethod
    def open(cls, folder: Path, to_write: bool = False) -> Self:
        if not (folder / FILE_NAME).is_file():
            raise InputError(f"{folder}: holds no {FILE_NAME}. Give the folder of a run.")
        with ExitStack() as stack:
            if to_write:
                stack.enter_context(_claim(folder))
            try:
                database = sqlite3.connect(folder / FILE_NAME, isolation_level=None)
                stack.callback(database.close)
                if database.execute("PRAGMA user_version").fetchone()[0] > FORMAT_VERSION:
                    raise InputError(f"{folder}: was written by a newer labemf. Upgrade labemf.")
                (data,) = database.execute("SELECT data FROM header").fetchone()
                header = _adapter(Header).validate_json(data)
                if to_write:
                    mode = "TRUNCATE" if on_network_drive(folder) else "WAL"
                    database.executescript(
                        f"PRAGMA journal_mode = {mode}; PRAGMA busy_timeout = 20"
                    )
            except (sqlite3.DatabaseError, ValidationError) as error:
                cause = str(error).partition("\n")[0]
                raise InputError(
                    f"{folder / FILE_NAME}: cannot be read as a journal ({cause}). Restore a copy."
                ) from error
            return cls(folder, database, header, stack.pop_all())

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._held.close()

    def write(self, *new: events.Record | events.Sample) -> bool:
        """Returns False while another program holds the file. Nothing is lost: call it again."""
        self._unsaved.extend(new)
        try:
            while self._unsaved:
                self._insert(self._unsaved[0])
                self._unsaved.popleft()
        except sqlite3.Error as error:
            if error.sqlite_errorname.startswith(("SQLITE_BUSY", "SQLITE_LOCKED")):
                return False
            raise RunStopped(
                f"{self.folder}: the journal cannot be written ({error}). Free some space."
            ) from error
        return True

    def _insert(self, event: events.Record | events.Sample) -> None:
        """Every write outlives a killed program; a synced one outlives a power cut too."""
        sync = (
            isinstance(event, events.Record) or time.monotonic() - self._synced_at > _SYNC_EVERY_S
        )
        self._database.execute(f"PRAGMA synchronous = {'FULL' if sync else 'NORMAL'}")
        if isinstance(event, events.Sample):
            values = [getattr(event, column) for column in _SAMPLE_COLUMNS[:-1]]
            values.append(event.channels_mV and json.dumps(event.channels_mV))
            self._database.execute(
                f"INSERT INTO samples VALUES ({','.join('?' * len(values))})", values
            )
        else:
            row = (datetime.now(UTC).isoformat(), type(event).__name__, _to_json(event))
            self._database.execute("INSERT INTO records VALUES (NULL, ?, ?, ?)", row)
        if sync:
            self._synced_at = time.monotonic()

    def last_time_s(self) -> float:
        sample = self._database.execute("SELECT time_s FROM samples ORDER BY rowid DESC LIMIT 1")
        record = self._database.execute(
            "SELECT json_extract(data, '$.time_s') FROM records ORDER BY id DESC LIMIT 1"
        )
        return max((float(row[0]) for row in (*sample, *record)), default=0.0)

    def records(self) -> list[events.Record]:
        query = "SELECT kind, data FROM records WHERE id > ? ORDER BY id"
        new = self._database.execute(query, [len(self._read)])
        self._read += [_adapter(_RECORDS[kind]).validate_json(data) for kind, data in new]
        return list(self._read)

    def written_at(self, first: int = 0) -> list[datetime]:
        """When each record was written, from the one with that index on."""
        query = "SELECT utc FROM records WHERE id > ? ORDER BY id"
        return [datetime.fromisoformat(utc) for (utc,) in self._database.execute(query, [first])]

    def steps_ending_with_a_temperature(self) -> set[int]:
        """Those whose last sample has one, from the probe or the bath."""
        query = "SELECT step, coalesce(probe_C, bath_C), max(rowid) FROM samples GROUP BY step"
        return {step for step, cell_C, _ in self._database.execute(query) if cell_C is not None}

    def samples(self) -> Iterator[events.Sample]:
        for *row, channels in self._database.execute("SELECT * FROM samples ORDER BY rowid"):
            row.append(channels and {int(n): E_mV for n, E_mV in json.loads(channels).items()})
            yield events.Sample(*row)

    def potentials(
        self, from_s: float = 0, to_s: float = math.inf
    ) -> Iterator[tuple[float, float]]:
        """Seconds and mV. Much quicker than whole samples."""
        query = "SELECT time_s, E_mV FROM samples WHERE time_s BETWEEN ? AND ? ORDER BY rowid"
        return self._database.execute(query, [from_s, to_s])

    def sample_count(self) -> int:
        return self._database.execute("SELECT max(rowid) FROM samples").fetchone()[0] or 0

    def progress(self) -> Progress:
        progress = Progress(self.header.plan)
        for record in corrected(self.records()):
            progress.apply(record)
        return progress


@contextmanager
def _claim(folder: Path) -> Iterator[None]:
    lock = filelock.FileLock(folder / "journal.lock", timeout=0)
    try:
        lock.acquire()
    except filelock.Timeout:
        raise InputError(
            f"{folder}: another labemf is driving this run. Stop that first."
        ) from None
    try:
        yield
    finally:
        lock.release()


@cache
def _adapter(kind: type) -> TypeAdapter[Any]:
    return TypeAdapter(kind)


def _to_json(value: object) -> str:
    kind: type = type(value)
    return _adapter(kind).dump_json(value).decode()
