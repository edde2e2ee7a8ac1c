"""Each new point goes to the library and is checked, without ever holding the run up."""

import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Self

from labemf import thermo
from labemf.acquisition import events
from labemf.errors import InputError
from labemf.library import Library
from labemf.library.fits import fit_points
from labemf.runs.conditions import in_solvent
from labemf.runs.results import RunResult, analyse
from labemf.runs.sharing import store

_RETRY_S, _LAST_WAIT_S = 30.0, 8.0


class Streamer:
    """A listener that syncs from a thread of its own. `tell` hears of checks and new points.

    `show` is given the results so far, with the library's fit to their newest mixture, if any.
    After the run, `trouble` says why the library is not up to date, or is None.
    """

    def __init__(
        self,
        folder: Path,
        library: Library,
        tell: Callable[[str], None] = lambda _: None,
        show: Callable[[RunResult, thermo.Model | None], None] = lambda *_: None,
    ) -> None:
        self._folder, self._library, self._tell, self._show = folder, library, tell, show
        self.fitted: thermo.Model | None = None
        self._news, self._ending, self._begun = threading.Event(), False, False
        self._thread = threading.Thread(target=self._work, name="labemf-library", daemon=True)
        self._compared = 0
        self._verdicts: dict[str, str] = {}
        self.trouble: str | None = None

    def __call__(self, event: events.Event) -> None:
        if isinstance(event, events.Connected | events.Point | events.Noted):
            self._begun = True
            self._news.set()

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._ending = True
        self._news.set()
        self._thread.join(_LAST_WAIT_S)
        if self._thread.is_alive():
            self.trouble = self._waiting("The library is slow to answer.")

    def _work(self) -> None:
        last = False
        while not last:
            self._news.wait(_RETRY_S if self.trouble else None)
            self._news.clear()
            last = self._ending
            try:
                if self._begun:
                    result = analyse(self._folder)
                    self._tell_of_checks(result)
                    self._show(result, self.fitted)
                    store(result, self._library)
                    self.trouble = None
                    if len(result.points) > self._compared and not last:
                        self._compare(result)
            except InputError as error:
                if not self.trouble:
                    self._tell(f"Warning: {error} The points wait in the journal.")
                self.trouble = self._waiting(str(error))

    def _tell_of_checks(self, result: RunResult) -> None:
        for check in result.checks:
            if check.verdict != "not made" and self._verdicts.get(check.name) != check.verdict:
                self._verdicts[check.name] = check.verdict
                warning = "Warning: " * (check.verdict == "failed")
                self._tell(f"{warning}Check of {check.name} {check.verdict}. {check.detail}")

    def _waiting(self, cause: str) -> str:
        return f'{cause} Later, send the points with: labemf library sync "{self._folder}"'

    def _compare(self, result: RunResult) -> None:
        newest, number = result.points[-1].reading, len(result.points)
        self._compared = number
        points = self._library.points(
            list(newest.molality), str(newest.solvent), newest.temperature_C
        )
        with suppress(InputError, thermo.ThermoError):  # there may be too few points as yet
            fit, used = fit_points(
                points,
                in_solvent(result.model, newest.solvent),
                rehearsal=result.id if result.simulated else None,
            )
            if newest.series == "titration":
                self.fitted = fit.model
                self._show(result, fit.model)
            for point, off_mV in zip(
                used, (off for each in fit.residuals_mV for off in each), strict=True
            ):
                if (point["run_id"], point["number"]) == (result.id, number):
                    self._tell(
                        f"Point {number} lies {off_mV:+.2f} mV off the "
                        f"library's fit ({fit.n} points)."
                    )
