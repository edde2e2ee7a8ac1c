"""A run as a process of its own, which outlives whatever started it."""

import os
import subprocess
import sys
import tempfile
import threading
import time
import uuid
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

from pydantic import TypeAdapter, ValidationError

from labemf import thermo
from labemf.errors import InputError, RunStopped
from labemf.live import states
from labemf.live.states import RunStatus
from labemf.runs import steering
from labemf.runs.live_status import PROCESS_VARIABLE
from labemf.thermo.declarations import all_declarations

BAD_INPUT = 2
"""The exit status of a process that refuses its job."""

_POLL_S = 0.02


@dataclass(frozen=True, kw_only=True)
class Job:
    """All that a process needs to start a run or, without a `protocol_text`, to resume one."""

    folder: Path
    """The run's folder."""
    protocol_text: str | None = None
    """The text of the protocol file, or None to resume the run in `folder`."""
    name: str = "protocol"
    """What stands for the protocol's file in error messages."""
    bench: str | None = None
    """The path of the bench file.

    A new run without one is a rehearsal, and a resumed run keeps its own.
    """
    simulation: dict[str, Any] = field(default_factory=dict)
    """A rehearsal's settings, by the keys of `Simulation`."""
    parameters: list[thermo.Parameter] = field(default_factory=list)
    """The user's parameters, which go on top of the Pitzer model's."""
    library: str | None = None
    """The library that the points go to, or None for the default one."""
    trainee: bool = False
    """Whether a rehearsal's prompts wait for a person."""
    speed: float | None = None
    """How many times faster than real time a rehearsal may go. None is as fast as it can."""
    queue: Path | None = None
    """The folder of the `Queue` whose next job follows once this run is complete."""
    pace: float = 1.0
    """How many times as long as usual the cell is expected to wait."""
    declared_species: str | None = field(default_factory=all_declarations)
    """What the process must know of ions and solutes. By default it is what this one knows."""

    def as_text(self) -> str:
        """Return the job as JSON."""
        return TypeAdapter(type(self)).dump_json(self).decode()

    @classmethod
    def from_text(cls, text: str | bytes) -> Self:
        """Read a job that `as_text` has written, or raise `InputError`."""
        try:
            return TypeAdapter(cls).validate_json(text)
        except ValidationError as error:
            raise InputError(
                f"This is not a job as labemf wrote it: {error.errors()[0]['msg']}."
            ) from error


def detach(job: Job) -> RunStatus:
    """Start the job's process, and return once the run is going or has already ended.

    Its prompts wait for `tell`. Bad input raises `InputError` here, as it would in `run`.
    """
    process_name = uuid.uuid4().hex
    with tempfile.TemporaryFile() as said, tempfile.TemporaryFile() as handed:
        handed.write(job.as_text().encode())
        handed.seek(0)
        process = subprocess.Popen(
            [sys.executable, "-P", "-m", "labemf.runs.worker"],
            stdin=handed,  # rather than arguments, which would show the library's password
            stdout=said,
            stderr=said,
            env={"OPENBLAS_NUM_THREADS": "1"}
            | os.environ
            | {PROCESS_VARIABLE: process_name, "PYTHONIOENCODING": "utf-8"},
            **_APART,
        )
        threading.Thread(target=process.wait, name="labemf-reaper", daemon=True).start()
        while True:
            has_ended = process.returncode is not None
            status = states.published(job.folder)
            if (
                status
                and status.process == process_name
                and (status.do or status.prompt or not status.is_live)
            ):
                return status
            if has_ended:
                break
            time.sleep(_POLL_S)
        if process.returncode == 0:  # it was complete before
            return steering.status(job.folder)
        said.seek(0)
        message = said.read().decode(errors="replace").strip()
    if process.returncode == BAD_INPUT:
        raise InputError(message)
    raise RunStopped(message or f"The run's process ended with status {process.returncode}.")


_APART: dict[str, Any]
if sys.platform == "win32":  # with no console, and deaf to the Ctrl-C of the one that began it
    _APART = {"creationflags": subprocess.CREATE_NO_WINDOW | subprocess.CREATE_NEW_PROCESS_GROUP}
else:
    _APART = {"start_new_session": True}
