"""The journal: one SQLite file in the run's folder, and the only record of the run."""

import dataclasses
import json
import math
import sqlite3
import time
from collections import deque
from collections.abc import Iterator
from contextlib import ExitStack, closing, suppress
from datetime import UTC, datetime
from functools import cache
from pathlib import Path
from typing import Any, Self

from pydantic import TypeAdapter, ValidationError

from labemf.acquisition import events, journal_file
from labemf.acquisition.header import Header
from labemf.acquisition.journal_file import FILE_NAME, check_folder, claim, inode_of
from labemf.acquisition.progress import Progress
from labemf.acquisition.upgrades import FORMAT_VERSION, Stored, upgrade
from labemf.equilibrium import State
from labemf.errors import InputError, RunStopped
from labemf.thermo import ThermoError
from labemf.thermo.declarations import declare_from

_SYNC_EVERY_S = 0.4  # samples that come quicker are synced together; a record is synced at once
_AMENDING_PATIENCE_S = 3.0  # for another program to let go of the file, while a person waits
_RECORDS: dict[str, type] = {kind.__name__: kind for kind in events.Record.__subclasses__()}
_SAMPLE_COLUMNS = [field.name for field in dataclasses.fields(events.Sample)]
_INSERT_SAMPLE = f"INSERT INTO samples VALUES ({','.join('?' * len(_SAMPLE_COLUMNS))})"
_SCHEMA = f"""
    BEGIN;
    CREATE TABLE header (data TEXT NOT NULL);
    CREATE TABLE records (id INTEGER PRIMARY KEY, utc TEXT, kind TEXT, data TEXT);
    CREATE TABLE samples ({", ".join(_SAMPLE_COLUMNS)});
    PRAGMA user_version = {FORMAT_VERSION};
"""


class Journal:
    """The record of one run: its header, its records and its samples.

    Only one program at a time can have it open to write. An older format is upgraded as it is read,
    and on disk only when it is opened to write.
    """

    def __init__(
        self, folder: Path, database: sqlite3.Connection, header: Header, held: ExitStack
    ) -> None:
        self.folder, self.header, self._database, self._held = folder, header, database, held
        self.restorations = 0
        """How often its file had gone from the folder, and was written there again."""
        self._to_write, self._inode = False, inode_of(folder)
        self._synced_at, self._file_is_behind = -math.inf, False
        self._synchronous = ""  # as the connection was last told
        self._read: list[events.Record] = []
        self._unsaved: deque[events.Record | events.Sample] = deque()

    @classmethod
    def create(cls, folder: Path, header: Header) -> Self:
        """Make a new journal in that folder, and return it open to write.

        The file gets its name once it is whole, so that a crash leaves a journal or nothing.
        """
        unfinished = folder / f"{FILE_NAME}.{header.id}"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            with claim(folder):
                check_folder(folder)
                with closing(sqlite3.connect(unfinished)) as database:
                    database.executescript(_SCHEMA)
                    data = _adapter(Header).dump_json(header).decode()
                    database.execute("INSERT INTO header VALUES (?)", [data])
                    database.commit()
                unfinished.rename(folder / FILE_NAME)
        except (OSError, sqlite3.Error) as error:
            raise InputError(
                f"{folder}: cannot hold a new run ({error}). Choose another with --out."
            ) from error
        return cls.open(folder, to_write=True)

    @classmethod
    def open(cls, folder: Path, to_write: bool = False) -> Self:
        """Open the journal in a run's folder, for use in a `with` statement.

        Raises `InputError` if there is none, or if it cannot be read or claimed.
        """
        try:
            is_there = (folder / FILE_NAME).is_file()
        except OSError as error:
            raise InputError(
                f"{folder}: cannot be looked into ({error.strerror}). Check its permissions."
            ) from error
        if not is_there:
            raise InputError(f"{folder}: holds no {FILE_NAME}. Give the folder of a run.")
        with ExitStack() as stack:
            try:
                database = stack.enter_context(journal_file.connected(folder, to_write))
                if _version(database) > FORMAT_VERSION:
                    raise InputError(f"{folder}: was written by a newer labemf. Upgrade labemf.")
                (data,) = database.execute("SELECT data FROM header").fetchone()
                journal = cls(folder, database, _adapter(Header).validate_json(data), stack)
                declare_from(journal.header.declared_species)
                if to_write:
                    journal._begin_writing()
            except ThermoError as error:
                raise InputError(f"{folder}: {error}") from error
            except (sqlite3.DatabaseError, ValidationError, OSError) as error:
                raise _refusal(folder, error) from error
            journal._held = stack.pop_all()
            return journal

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._held.close()

    def write(self, *new: events.Record | events.Sample) -> bool:
        """Save these events, and any that could not be saved before.

        Returns False while another program holds the file. Nothing is lost then: call it again.
        """
        self._unsaved.extend(new)
        try:
            while self._unsaved:
                self._insert(self._unsaved[0])
                self._unsaved.popleft()
        except (sqlite3.Error, OSError) as error:
            if _is_busy(error):
                return False
            raise RunStopped(
                f"{self.folder}: the journal cannot be written ({error}). Free some space."
            ) from error
        self._bring_file_up_to_date()
        return True

    def amend(self, record: events.Record) -> None:
        """Write a record to a run that stands still. It is on disk if this returns."""
        until_s = time.monotonic() + _AMENDING_PATIENCE_S
        try:
            saved = self.write(record)
            while not saved and time.monotonic() < until_s:
                saved = self.write()  # each try waits a little
        except RunStopped as error:
            raise InputError(f"{error} Nothing was changed.") from error
        if not saved:
            self._unsaved.clear()
            raise InputError(
                f"{self.folder}: another program holds the journal, so nothing was changed. "
                "Close that program, and try again."
            )

    def _begin_writing(self) -> None:
        self._to_write, database = True, self._database
        if _version(database) < FORMAT_VERSION:
            with database:
                database.execute("BEGIN IMMEDIATE")
                rows = [(json.dumps(data), n) for n, (_, data) in enumerate(self._stored(0), 1)]
                database.executemany("UPDATE records SET data = ? WHERE id = ?", rows)
                database.execute(f"PRAGMA user_version = {FORMAT_VERSION}")
        journal_file.prepare_to_write(database, self.folder)

    def _insert(self, event: events.Record | events.Sample) -> None:
        """Every write outlives a killed program; a synced one outlives a power cut too."""
        is_record = isinstance(event, events.Record)
        sync = is_record or time.monotonic() - self._synced_at > _SYNC_EVERY_S
        if sync and inode_of(self.folder) != self._inode:
            self._restore()
        self._set_synchronous(sync)
        if isinstance(event, events.Sample):
            values = [getattr(event, column) for column in _SAMPLE_COLUMNS[:-1]]
            values.append(event.channels_mV and json.dumps(event.channels_mV))
            self._database.execute(_INSERT_SAMPLE, values)
        else:
            row = (datetime.now(UTC).isoformat(), type(event).__name__, _encoded(event))
            self._database.execute("INSERT INTO records VALUES (NULL, ?, ?, ?)", row)
            self._file_is_behind = True
        if sync:
            self._synced_at = time.monotonic()

    def _set_synchronous(self, sync: bool) -> None:
        """A rehearsal never waits for the disk: after a power cut, its seed gives it again."""
        level = "FULL" if sync else "NORMAL"
        if self.header.simulation is not None:
            level = "OFF"
        if level != self._synchronous:
            self._database.execute(f"PRAGMA synchronous = {level}")
            self._synchronous = level

    def _bring_file_up_to_date(self) -> None:
        """So that the file is a true copy without its write-ahead log. A reader may delay that."""
        if self._file_is_behind:
            with suppress(sqlite3.OperationalError):
                checkpoint = self._database.execute("PRAGMA wal_checkpoint(PASSIVE)")
                busy, in_log, copied = checkpoint.fetchone()
                self._file_is_behind = bool(busy) or copied < in_log

    def _restore(self) -> None:
        """The file was moved, deleted or replaced. What is still open here is the whole run."""
        self.folder.mkdir(parents=True, exist_ok=True)
        whole = self.folder / f"{FILE_NAME}.{self.header.id}"
        with closing(sqlite3.connect(whole)) as copy:
            self._database.backup(copy)
        self._held.close()
        path = self.folder / FILE_NAME
        if path.exists():
            path.replace(path.with_name(f"journal-displaced-{time.time_ns()}.sqlite"))
        for suffix in ("-wal", "-shm"):
            path.with_name(FILE_NAME + suffix).unlink(missing_ok=True)
        whole.replace(path)
        self._reconnect()
        journal_file.prepare_to_write(self._database, self.folder)
        self.restorations += 1

    def _reconnect(self) -> None:
        self._held.close()
        self._database = self._held.enter_context(
            journal_file.connected(self.folder, self._to_write)
        )
        self._inode, self._synchronous = inode_of(self.folder), ""

    def _stored(self, first: int) -> list[Stored]:
        """The records from that index on, in today's format. Call it within a transaction."""
        version = _version(self._database)
        skipped = first if version == FORMAT_VERSION else 0  # an upgrade needs them all
        query = "SELECT kind, data FROM records WHERE id > ? ORDER BY id"
        rows = [(kind, json.loads(data)) for kind, data in self._database.execute(query, [skipped])]
        upgrade(self.header, rows, version)
        return rows[first - skipped :]

    def last_time_s(self) -> float:
        """Return the bench time of the latest sample or record, in seconds."""
        sample = self._database.execute("SELECT time_s FROM samples ORDER BY rowid DESC LIMIT 1")
        record = self._database.execute(
            "SELECT json_extract(data, '$.time_s') FROM records ORDER BY id DESC LIMIT 1"
        )
        return max((float(row[0]) for row in (*sample, *record)), default=0.0)

    def records(self) -> list[events.Record]:
        """Return all the records in the order in which they were written."""
        if not self._to_write and inode_of(self.folder) not in (None, self._inode):
            self._reconnect()  # the run has restored its file
        with self._database:
            self._database.execute("BEGIN")
            new = self._stored(len(self._read))
        self._read += [_decoded(kind, data) for kind, data in new]
        return list(self._read)

    def written_at(self, first: int = 0) -> list[datetime]:
        """Return when each record was written, in UTC, from the one with index `first` on."""
        query = "SELECT utc FROM records WHERE id > ? ORDER BY id"
        return [datetime.fromisoformat(utc) for (utc,) in self._database.execute(query, [first])]

    def steps_ending_with_a_temperature(self) -> set[int]:
        """Return the steps whose last sample has a temperature from the probe or the bath."""
        query = "SELECT step, coalesce(probe_C, bath_C), max(rowid) FROM samples GROUP BY step"
        return {step for step, cell_C, _ in self._database.execute(query) if cell_C is not None}

    def samples(self, first: int = 0) -> Iterator[events.Sample]:
        """Yield the samples in order, from the one with index `first` on."""
        query = "SELECT * FROM samples WHERE rowid > ? ORDER BY rowid"
        for *row, channels in self._database.execute(query, [first]):
            row.append(channels and {int(n): E_mV for n, E_mV in json.loads(channels).items()})
            yield events.Sample(*row)

    def potentials(
        self, from_s: float = 0, to_s: float = math.inf
    ) -> Iterator[tuple[float, float]]:
        """Yield the seconds and mV of the samples between two bench times.

        This is much quicker than reading whole samples.
        """
        query = "SELECT time_s, E_mV FROM samples WHERE time_s BETWEEN ? AND ? ORDER BY rowid"
        return self._database.execute(query, [from_s, to_s])

    def traces(self, count: int) -> Iterator[tuple[float, float, float | None, float | None]]:
        """Yield seconds, mV, the bath's °C and the probe's °C for the first `count` samples."""
        query = "SELECT time_s, E_mV, bath_C, probe_C FROM samples ORDER BY rowid LIMIT ?"
        return self._database.execute(query, [count])

    def sample_count(self) -> int:
        """Return how many samples there are, without reading them."""
        return self._database.execute("SELECT max(rowid) FROM samples").fetchone()[0] or 0

    def progress(self) -> Progress:
        """Work out from the records where the run stands."""
        progress = Progress(self.header.plan)
        for record in self.records():
            progress.apply(record)
        return progress


def _version(database: sqlite3.Connection) -> int:
    return int(database.execute("PRAGMA user_version").fetchone()[0])


def _is_busy(error: Exception) -> bool:
    return str(getattr(error, "sqlite_errorname", "")).startswith(("SQLITE_BUSY", "SQLITE_LOCKED"))


def _refusal(folder: Path, error: Exception) -> InputError:
    if _is_busy(error):
        return InputError(f"{folder}: another program holds the journal. Close that program.")
    if str(getattr(error, "sqlite_errorname", "")).startswith("SQLITE_READONLY"):
        return InputError(f"{folder}: cannot be written to. Copy it to a folder that can.")
    cause = str(error).partition("\n")[0]
    return InputError(
        f"{folder / FILE_NAME}: cannot be read as a journal ({cause}). Restore a copy."
    )


@cache
def _adapter(kind: type) -> TypeAdapter[Any]:
    return TypeAdapter(kind)


def _encoded(record: events.Record) -> str:
    """A state goes by its name, so that its wording is free to change."""
    kind: type = type(record)
    data = _adapter(kind).dump_python(record, mode="json")
    if isinstance(record, events.Point):
        data["state"] = record.state.name
    return json.dumps(data)


def _decoded(kind: str, data: dict[str, Any]) -> events.Record:
    if kind == events.Point.__name__:
        data["state"] = State[data["state"]]
    record: events.Record = _adapter(_RECORDS[kind]).validate_python(data)
    return record
