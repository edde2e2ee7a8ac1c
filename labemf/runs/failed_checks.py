"""A notice for each check that fails."""

import threading
from collections.abc import Sequence

from labemf.acquisition import Run
from labemf.analysis import Check
from labemf.analysis.checks import failures


class FailedChecks:
    """Sends one notice for each kind of check, however often and by whichever thread it is made."""

    def __init__(self, run: Run) -> None:
        self._run, self._lock = run, threading.Lock()
        self._told: set[str] = set()

    def notify(self, checks: Sequence[Check]) -> None:
        """Send a notice of those checks that have newly failed."""
        with self._lock:
            new = [c for c in checks if c.verdict == "failed" and c.name not in self._told]
            self._told.update(check.name for check in new)
        if text := " ".join(failures(new)):
            self._run.log.warning("%s", text)
            self._run.bench.notify(text)
