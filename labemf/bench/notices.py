"""Notices to a chemist who is elsewhere, through the program that the bench file names."""

import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections import deque
from collections.abc import Sequence
from contextlib import suppress
from typing import IO, Any

MESSAGE_VARIABLE = "LABEMF_MESSAGE"
_ON_WINDOWS = sys.platform == "win32"
_NOT_PLAIN = re.compile(r"[^\w .,:+\-/\\'?°±]")
_TRIAL_S = 30.0
_QUOTED_CHARACTERS = 200  # of what a failing program has printed


def find_program(name: str) -> str | None:
    """Return the program's path, or None. On Windows the extension may be left out."""
    extensions = os.environ.get("PATHEXT", ".COM;.EXE;.BAT;.CMD").split(";") if _ON_WINDOWS else []
    found = (shutil.which(name + extension) for extension in (*extensions, ""))
    return next(filter(None, found), None)


class Notices:
    """Sends notices in the background. `failures` collects a sentence for each that went wrong."""

    def __init__(self, command: Sequence[str]) -> None:
        self._command = command
        self.failures: deque[str] = deque()
        self._under_way: list[threading.Thread] = []
        self._lock = threading.Lock()

    def send(self, text: str) -> None:
        """Start the command with the text as a last argument, and no shell. Any thread may."""
        if not self._command:
            return
        try:
            # A file, since a pipe would break under the program if labemf ended first.
            complaints = tempfile.TemporaryFile()  # noqa: SIM115
            process = self._start(text, complaints)
        except (OSError, ValueError) as error:
            self._fail(str(error))
            return
        watching = threading.Thread(
            target=self._watch, args=[text, process, complaints], name="labemf-notice", daemon=True
        )
        with self._lock:
            watching.start()
            self._under_way = [one for one in (*self._under_way, watching) if one.is_alive()]

    def wait(self, seconds: float) -> bool:
        """Whether all have ended within that time. One that has not is left to itself."""
        with self._lock:
            waited_for, self._under_way = self._under_way, []
        deadline = time.monotonic() + seconds
        for sending in waited_for:
            sending.join(max(0, deadline - time.monotonic()))
        return not any(sending.is_alive() for sending in waited_for)

    def try_out(self) -> dict[str, Any]:
        """Send a trial notice and wait for it. Returns a report like those on instruments."""
        self.send("This is a trial notice from labemf doctor.")
        if not self.wait(_TRIAL_S):
            self.failures.append(
                f"The notice through {self._command[0]} had not ended after {_TRIAL_S:g} s. "
                "Check that the command under [notify] waits for no input."
            )
        report = {"role": "notify", "program": self._command[0], "ok": not self.failures}
        return report | {"problem": self.failures.pop()} if self.failures else report

    def _start(self, text: str, complaints: IO[bytes]) -> subprocess.Popen[bytes]:
        name, *arguments = self._command
        program = find_program(name) or name
        is_batch_file = _ON_WINDOWS and program.lower().endswith((".cmd", ".bat"))
        # It is set apart from our terminal, whose closing or Ctrl-C would end it too.
        flags = 0
        if sys.platform == "win32":
            flags = subprocess.CREATE_NO_WINDOW | subprocess.CREATE_NEW_PROCESS_GROUP
        return subprocess.Popen(
            [program, *arguments, _inert_to_cmd(text) if is_batch_file else text],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=complaints,
            env=os.environ | {MESSAGE_VARIABLE: text},
            start_new_session=True,
            creationflags=flags,
        )

    def _watch(self, text: str, process: subprocess.Popen[bytes], complaints: IO[bytes]) -> None:
        with complaints:
            status = process.wait()
            if status == -signal.SIGINT:  # Ctrl-C hit it in the instant before it was set apart
                with suppress(OSError):
                    status = self._start(text, complaints).wait()
            if status:
                complaints.seek(0)
                said = " ".join(complaints.read().decode("utf-8", "replace").split())
                self._fail(f"status {status}: {said[-_QUOTED_CHARACTERS:] or 'no message'}")

    def _fail(self, cause: str) -> None:
        self.failures.append(
            f"A notice could not be sent through {self._command[0]} ({cause}). "
            "Check the command under [notify] in the bench file."
        )


def _inert_to_cmd(text: str) -> str:
    """Windows hands a batch file's arguments to cmd.exe, from which no quoting is safe."""
    return " ".join(_NOT_PLAIN.sub(" ", text.replace("%", " percent")).split())
