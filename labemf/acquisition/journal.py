"""The journal: one SQLite file in the run's folder, and the only record of the run."""

import dataclasses
import math
import sqlite3
import time
from collections.abc import Iterator
from datetime import UTC, datetime
from functools import cache
from pathlib import Path
from typing import Any, Self

from pydantic import TypeAdapter

from labemf.acquisition import events
from labemf.acquisition.drives import on_network_drive
from labemf.acquisition.progress import Progress
from labemf.errors import InputError
from labemf.protocol import Plan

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


def check_folder(folder: Path) -> list[str]:
    """Refuse a folder that cannot take a new run. Returns warnings."""
    if (folder / FILE_NAME).exists():
        raise InputError(f"{folder}: already holds a run. Choose another folder with --out.")
    if on_network_drive(folder):
        return [
            f"{folder} is on a network drive, where a lost connection can damage the journal. "
            "It is safer to run on a local disk and copy the folder afterwards."
        ]
    return []


class Journal:
    def __init__(self, folder: Path, database: sqlite3.Connection, header: Header) -> None:
        self.folder, self.header, self._database = folder, header, database
        self._synced_at = -math.inf

    @classmethod
    def create(cls, folder: Path, header: Header) -> Self:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            (folder / FILE_NAME).touch(exist_ok=False)
        except OSError as error:
            raise InputError(
                f"{folder}: cannot hold a new run ({error.strerror}). Choose another with --out."
            ) from error
        database = sqlite3.connect(folder / FILE_NAME, isolation_level=None)
        database.execute(
            f"PRAGMA journal_mode = {'TRUNCATE' if on_network_drive(folder) else 'WAL'}"
        )
        database.executescript(_SCHEMA)
        database.execute("INSERT INTO header VALUES (?)", [_to_json(header)])
        database.execute("COMMIT")
        return cls(folder, database, header)

    @classmethod
    def open(cls, folder: Path) -> Self:
        if not (folder / FILE_NAME).is_file():
            raise InputError(f"{folder}: holds no {FILE_NAME}. Give the folder of a run.")
        database = sqlite3.connect(folder / FILE_NAME, isolation_level=None)
        try:
            if database.execute("PRAGMA user_version").fetchone()[0] > FORMAT_VERSION:
                raise InputError(f"{folder}: was written by a newer labemf. Upgrade labemf.")
            (data,) = database.execute("SELECT data FROM header").fetchone()
        except sqlite3.DatabaseError as error:
            database.close()
            raise InputError(
                f"{folder / FILE_NAME}: cannot be read as a journal ({error}). Restore a copy."
            ) from error
        return cls(folder, database, _adapter(Header).validate_json(data))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._database.close()

    def write(self, event: events.Record | events.Sample) -> None:
        """Every write outlives a killed program; a synced one outlives a power cut too."""
        sync = (
            isinstance(event, events.Record) or time.monotonic() - self._synced_at > _SYNC_EVERY_S
        )
        if sync:
            self._database.execute("PRAGMA synchronous = FULL")
        if isinstance(event, events.Sample):
            values = [getattr(event, column) for column in _SAMPLE_COLUMNS]
            self._database.execute(
                f"INSERT INTO samples VALUES ({','.join('?' * len(values))})", values
            )
        else:
            row = (datetime.now(UTC).isoformat(), type(event).__name__, _to_json(event))
            self._database.execute("INSERT INTO records VALUES (NULL, ?, ?, ?)", row)
        if sync:
            self._database.execute("PRAGMA synchronous = NORMAL")
            self._synced_at = time.monotonic()

    def records(self) -> list[events.Record]:
        rows = self._database.execute("SELECT kind, data FROM records ORDER BY id")
        return [_adapter(_RECORDS[kind]).validate_json(data) for kind, data in rows]

    def samples(self) -> Iterator[events.Sample]:
        for row in self._database.execute("SELECT * FROM samples ORDER BY rowid"):
            yield events.Sample(*row)

    def sample_count(self) -> int:
        return self._database.execute("SELECT max(rowid) FROM samples").fetchone()[0] or 0

    def progress(self) -> Progress:
        progress = Progress(self.header.plan)
        for record in self.records():
            progress.apply(record)
        return progress


@cache
def _adapter(kind: type) -> TypeAdapter[Any]:
    return TypeAdapter(kind)


def _to_json(value: object) -> str:
    kind: type = type(value)
    return _adapter(kind).dump_json(value).decode()
