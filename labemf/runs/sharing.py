"""From a run's journal to the library, without ever holding the run up."""

import hashlib
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Self

from labemf import analysis, thermo
from labemf.acquisition import events
from labemf.errors import InputError
from labemf.library import Library
from labemf.library.fits import fit_points
from labemf.runs.conditions import in_solvent
from labemf.runs.results import RunResult, analyse

_RETRY_S, _LAST_WAIT_S = 30.0, 8.0


def sync(folder: str | Path, library: Library) -> RunResult:
    """Bring the library up to date with a run, corrections and exclusions included."""
    return _store(analyse(folder), library)


def _store(result: RunResult, library: Library) -> RunResult:
    keys = result.as_json()
    run = {key: keys[key] for key in ("id", "title", "salt", "simulated", "provenance")}
    run["slope_mV"] = result.calibrations[0].slope_mV if result.calibrations else None
    slopes = ({"slope_mV": result.slope_at(point.reading.aim_C)} for point in result.points)
    library.store(run, [point | slope for point, slope in zip(keys["points"], slopes, strict=True)])
    return result


def add_table(
    table: Path,
    readings: Sequence[analysis.Reading],
    citation: str,
    library: Library,
    slope_mV: float | None = None,
) -> str:
    """A published table. The same readings always get the same id, which is returned."""
    if not readings:
        raise InputError(f"{table}: has no potentials, and the library keeps only those.")
    digest = hashlib.sha256(
        repr([(r.molality, r.E_mV, r.temperature_C) for r in readings]).encode()
    )
    run = {
        "id": digest.hexdigest()[:32],
        "title": citation,
        "salt": next(iter(readings[0].molality)),
    }
    details = {
        "simulated": any(reading.simulated for reading in readings),
        "slope_mV": slope_mV,
        "provenance": {"citation": citation, "file": table.name},
    }
    library.store(run | details, [analysis.Reduced(reading).as_json() for reading in readings])
    return run["id"]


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
                    _store(result, self._library)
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
