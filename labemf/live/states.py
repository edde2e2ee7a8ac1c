"""How a run stands, as it publishes that in `status.json`."""

import json
import os
import platform
import sqlite3
import time
from contextlib import closing, suppress
from dataclasses import asdict, dataclass, field, fields, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, Literal

from labemf.live.presence import is_alive, live_folders

FILE_NAME = "status.json"
HEARTBEAT_S = 5.0
"""A live run writes its status at least this often."""

_ELSEWHERE_FRESH_S = 120.0  # another computer's lock may not show here, so its heartbeat counts
_READ_TRIES, _READ_PAUSE_S = 5, 0.01  # Windows refuses a file while it is being replaced

State = Literal["running", "waiting", "paused", "stopped", "crashed", "complete"]


@dataclass(frozen=True, kw_only=True)
class RunStatus:
    """How a run stands. Spans are in seconds of bench time, and moments are in Unix time."""

    folder: str
    """The run's folder."""
    title: str
    """The protocol's title."""
    simulated: bool
    """Whether the instruments are simulated."""
    state: State
    """What the run is doing. It is "waiting" at a prompt, and "crashed" if it was cut off."""
    points_done: int
    """How many points have been measured."""
    points: int
    """How many points the plan has in all."""
    step: int | None = None
    """The number of the step in hand, from 1, or None once the run is complete."""
    do: str | None = None
    """The kind of step, such as "measure". None while the run connects, and once it is complete."""
    text: str = ""
    """The step in words."""
    E_mV: float | None = None
    """The latest potential in mV, or None if there is none to show."""
    drift_mV_per_min: float | None = None
    """The drift in mV/min, while a point is being measured."""
    temperature_C: float | None = None
    """The latest temperature of the cell or the bath, in °C, if one was read."""
    verdict: str | None = None
    """What the equilibrium rule says of the wait in hand."""
    prompt: dict[str, Any] | None = None
    """What the operator is asked: a `Prompt`'s fields, and its `id`, `question` and `since`."""
    paused: bool = False
    """Whether a pause is asked for, which `state` does not say while a prompt stands."""
    next_visit_s: float | None = None
    """The seconds until the operator is next needed, or None if that is never."""
    time_s: float = 0.0
    """The bench time since the run began."""
    time_left_s: float | None = None
    """The seconds that the rest is likely to take, or None if there is no forecast."""
    speed: float | None = None
    """How many times faster than real time a rehearsal is held to go, if it is."""
    stop_reason: str | None = None
    """Why the run stopped, if it has stopped before its end."""
    warnings: list[str] = field(default_factory=list)
    """The latest warnings, the oldest first."""
    written: float = field(default_factory=time.time)
    """The moment at which this status was written."""
    host: str = field(default_factory=platform.node)
    """The name of the computer that wrote it."""
    pid: int | None = None
    """The id of the run's process, or None if no process has published this."""
    process: str = ""
    """A name that tells this start or resume of the run from any other."""
    turn: int = 0
    """A count that rises whenever the step in hand or the plan changes."""
    turn_since: float = 0.0
    """The moment at which `turn` last rose, or 0 if it has not."""
    renumbered: bool = False
    """Whether a change of plan has given the step in hand the number that another step had."""
    records: int = 0
    """How many records the journal had."""
    screen: dict[str, Any] | None = None
    """The latest `events.Status`, for the window."""

    @property
    def is_live(self) -> bool:
        """Whether a process drives the run, and so takes orders."""
        return self.state in ("running", "waiting", "paused")

    @property
    def age_s(self) -> float:
        """The real seconds since this status was written."""
        return max(0.0, time.time() - self.written)

    @property
    def ends(self) -> datetime | None:
        """When a live run is expected to end, in UTC, or None if there is no forecast."""
        if not self.is_live or self.time_left_s is None:
            return None
        return datetime.fromtimestamp(self.written + self.time_left_s / (self.speed or 1), UTC)

    def as_json(self) -> dict[str, Any]:
        """Return the fields in JSON types, without `screen` and with `age_s` and `ends_utc`."""
        keys = asdict(self)
        del keys["screen"]
        return keys | {"age_s": self.age_s, "ends_utc": self.ends and self.ends.isoformat()}


def publish(folder: Path, status: RunStatus) -> None:
    """Write the status into the run's folder. This may raise `OSError`."""
    replace_file(folder / FILE_NAME, json.dumps(asdict(status)))


def replace_file(path: Path, text: str) -> None:
    """Write a file so that a reader finds the old text or the new, and never a part."""
    unfinished = path.with_name(f".{path.name}.{os.getpid()}")
    unfinished.write_text(text, encoding="utf-8", errors="replace")
    unfinished.replace(path)


def published(folder: Path) -> RunStatus | None:
    """Return the status that the run has published.

    Returns None if there is none, or if the journal has changed since the run ended.
    """
    status = _read(folder)
    if status and status.is_live:
        elsewhere = status.host != platform.node() and status.age_s < _ELSEWHERE_FRESH_S
        if elsewhere or is_alive(folder, status.process):
            return status
        before, status = status, _read(folder)  # it may just have ended in good order
        if status and status.process != before.process:
            return published(folder)
        if status and status.is_live:
            status = as_crashed(status)
    return status if status and status.records == _records_in(folder) else None


def live_runs() -> list[RunStatus]:
    """Return the status of each run that this user has going on this computer."""
    return [one for one in map(published, live_folders()) if one and one.is_live]


def as_crashed(status: RunStatus) -> RunStatus:
    """Return the last status of a run that died, without what held only while it lived."""
    return replace(status, state="crashed", prompt=None, next_visit_s=None, verdict=None)


def _read(folder: Path) -> RunStatus | None:
    for _ in range(_READ_TRIES):
        try:
            keys = json.loads((folder / FILE_NAME).read_bytes())
            known = {one.name: keys[one.name] for one in fields(RunStatus) if one.name in keys}
            return replace(RunStatus(**known), folder=str(folder))
        except PermissionError:
            time.sleep(_READ_PAUSE_S)
        except (OSError, ValueError, TypeError):
            break
    return None


def _records_in(folder: Path) -> int | None:
    address = f"{(folder / 'journal.sqlite').resolve().as_uri()}?mode=rw"
    with suppress(sqlite3.Error), closing(sqlite3.connect(address, uri=True)) as database:
        return database.execute("SELECT max(id) FROM records").fetchone()[0] or 0
    return None
