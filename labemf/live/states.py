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
    """Steps count from 1. Spans are in seconds of bench time, and moments in Unix time."""

    folder: str
    title: str
    simulated: bool
    state: State
    points_done: int
    points: int
    step: int | None = None
    do: str | None = None
    """The kind of step, such as "measure". None while the run connects, and once it is complete."""
    text: str = ""
    """The step, in words."""
    E_mV: float | None = None
    drift_mV_per_min: float | None = None
    temperature_C: float | None = None
    verdict: str | None = None
    """What the equilibrium rule says of the wait in hand."""
    prompt: dict[str, Any] | None = None
    """What the operator is asked: a `Prompt`'s fields, and its `id`, `question` and `since`."""
    paused: bool = False
    """Whether a pause is asked for, which `state` does not say while a prompt stands."""
    next_visit_s: float | None = None
    """Until the operator is next needed. None if that is never."""
    time_s: float = 0.0
    time_left_s: float | None = None
    speed: float | None = None
    """How many times faster than real time a rehearsal is held to go, if it is."""
    stop_reason: str | None = None
    warnings: list[str] = field(default_factory=list)
    """The latest ones."""
    written: float = field(default_factory=time.time)
    host: str = field(default_factory=platform.node)
    pid: int | None = None
    process: str = ""
    """Tells this start or resume of the run from any other."""
    turn: int = 0
    """Rises whenever the step in hand or the plan changes."""
    turn_since: float = 0.0
    renumbered: bool = False
    """Whether a change of plan has given the step in hand the number that another step had."""
    records: int = 0
    """How many the journal had."""
    screen: dict[str, Any] | None = None
    """The latest `events.Status`, for the window."""

    @property
    def is_live(self) -> bool:
        """Whether a process drives the run, and so takes orders."""
        return self.state in ("running", "waiting", "paused")

    @property
    def age_s(self) -> float:
        """Since the run wrote this."""
        return max(0.0, time.time() - self.written)

    @property
    def ends(self) -> datetime | None:
        """When a live run is expected to end, if the operator is always at hand."""
        if not self.is_live or self.time_left_s is None:
            return None
        return datetime.fromtimestamp(self.written + self.time_left_s / (self.speed or 1), UTC)

    def as_json(self) -> dict[str, Any]:
        """In plain JSON types."""
        keys = asdict(self)
        del keys["screen"]
        return keys | {"age_s": self.age_s, "ends_utc": self.ends and self.ends.isoformat()}


def publish(folder: Path, status: RunStatus) -> None:
    """May raise `OSError`."""
    replace_file(folder / FILE_NAME, json.dumps(asdict(status)))


def replace_file(path: Path, text: str) -> None:
    """So that a reader finds the old text or the new, and never a part."""
    unfinished = path.with_name(f".{path.name}.{os.getpid()}")
    unfinished.write_text(text, encoding="utf-8", errors="replace")
    unfinished.replace(path)


def published(folder: Path) -> RunStatus | None:
    """None if the run has published nothing, or if its journal has changed since it ended."""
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
    """Those of this user, on this computer."""
    return [one for one in map(published, live_folders()) if one and one.is_live]


def as_crashed(status: RunStatus) -> RunStatus:
    """Its last words, without what held only while it lived."""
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
