"""Each new point goes to the library and is checked, without ever holding the run up."""

import threading
from collections.abc import Callable
from contextlib import ExitStack, closing, suppress
from pathlib import Path
from typing import Self

from labemf import analysis, thermo
from labemf.acquisition import Journal, events, never_blocks
from labemf.acquisition.log import log_of
from labemf.analysis import Reading, Reduced
from labemf.analysis.live import LiveResults, off_model_mV
from labemf.errors import InputError
from labemf.library import Library
from labemf.runs.journal_readings import AMENDING, JournalReadings
from labemf.runs.results import RunResult, analyse, with_journal
from labemf.runs.syncing import store

_RETRY_S, _SETTLING_S, _LAST_WAIT_S = 30.0, 3.0, 8.0
_REST_S = 1.0  # between two refreshes: a rehearsal's points come faster than they can be analysed
_CHANGING_THE_RESULTS = events.Connected | events.Point | events.Truth | events.Noted | AMENDING


@never_blocks
class Streamer:
    """A listener that syncs from a thread of its own. `tell` hears of checks and new points.

    `show` is given the results so far, and `fitted`: the model of the newest point's system as the
    library's other runs have it, if there are any. After the run, `trouble` says why the library
    is not up to date, or is None. The run sets `on_results` and `on_trouble`, to pass both on.
    Unless it `stores`, it only follows a run whose own process sends the points to the library.
    """

    def __init__(
        self,
        folder: Path,
        library: Library,
        tell: Callable[[str], None] = lambda _: None,
        show: Callable[[RunResult, thermo.Model | None], None] = lambda *_: None,
        *,
        stores: bool = True,
    ) -> None:
        self._stores = stores
        self._folder, self._library, self._tell, self._show = folder, library, tell, show
        self.fitted: thermo.Model | None = None
        self.trouble: str | None = None
        self.on_results: Callable[[RunResult], None] = lambda _: None
        self.on_trouble: Callable[[str], None] = lambda _: None
        self._news, self._is_final = threading.Event(), threading.Event()
        self._hurry = threading.Event()
        self._ending = self._wants_final = False
        self._final: RunResult | None = None  # as the run itself has worked it out
        self._unsettled = False  # whether anything has happened since the last final analysis
        self._thread = threading.Thread(target=self._work, name="labemf-library", daemon=True)
        self._opened, self._live = ExitStack(), LiveResults()
        self._run: JournalReadings | None = None
        self._seen: set[tuple[int, float | None]] = set()  # each point's number and time
        self._verdicts: dict[str, str] = {}
        self._fitted_for: int | None = None  # the series, and the number of points behind the fit
        self._fitted_points = 0

    def __call__(self, event: events.Event) -> None:
        """Take in one event, and wake the thread if it changes the results."""
        if isinstance(event, events.Record) and isinstance(event, _CHANGING_THE_RESULTS):
            self._unsettled, self._final = True, None
            self._is_final.clear()
            self._news.set()

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._ending = True
        self._hurry.set()
        self._news.set()
        self._thread.join(_LAST_WAIT_S)
        if self._thread.is_alive():
            self.trouble = self._waiting("The library is slow to answer.")

    def settle(self, result: RunResult | None = None) -> None:
        """The run has ended. Wait a little for the library to have its final numbers.

        Given the run's `result`, it does not work that out again.
        """
        if self._thread.is_alive() and self._unsettled:
            self._final, self._wants_final = result, True
            self._hurry.set()
            self._news.set()
            self._is_final.wait(_SETTLING_S)

    def refresh(self) -> None:
        """Take in what is new in the journal. The thread does this after each point."""
        is_first_look = self._run is None
        if self._run is None:
            self._run = JournalReadings(self._opened.enter_context(Journal.open(self._folder)))
        new = self._run.catch_up()
        so_far, changed = self._live.add(new)
        result = with_journal(so_far, self._run)
        self._tell_of_checks(result)
        self._show(result, self.fitted)
        if self._stores:
            store(result, result.points if self.trouble else changed, self._library)
        self.trouble = None
        new = [reading for reading in new if (reading.number, reading.time_s) not in self._seen]
        self._seen |= {(reading.number, reading.time_s) for reading in new}
        if is_first_look:  # the earlier series of a resumed run are no news
            new = [reading for reading in new if reading.group == new[-1].group]
        if not self._ending:
            in_hand = {reading.id for reading in new}
            for point in (point for point in changed if point.reading.id in in_hand):
                self._compare(result, point)

    def close(self) -> None:
        """Let go of the journal. A script that calls `refresh` does this on the same thread."""
        self._opened.close()

    def _work(self) -> None:
        last = False
        with closing(self):
            while not last:
                self._news.wait(_RETRY_S if self.trouble else None)
                self._news.clear()
                last = self._ending
                final, self._wants_final = last or self._wants_final, False
                try:
                    if self._unsettled and final:
                        self._finish()
                    elif self._unsettled:
                        self.refresh()
                except InputError as error:
                    self._note_trouble(str(error))
                except Exception as error:
                    if not self.trouble:
                        log_of(self._folder).exception("The library's thread met an error.")
                    self._note_trouble(f"The library could not be brought up to date ({error!r}).")
                    self._start_afresh()
                if final:
                    self._is_final.set()
                self._hurry.wait(0 if self._ending else _REST_S)
                self._hurry.clear()

    def _note_trouble(self, cause: str) -> None:
        is_news, self.trouble = not self.trouble, self._waiting(cause)
        if is_news:
            log_of(self._folder).warning("%s", self.trouble)
            self.on_trouble(self.trouble)
            with suppress(Exception):  # it may be `tell` that failed
                self._tell(f"Warning: {cause} The points wait in the journal.")

    def _start_afresh(self) -> None:
        """Points may have been read from the journal and not taken in, so all are read again."""
        self.close()
        self._run, self._live = None, LiveResults()

    def _finish(self) -> None:
        """The whole run is analysed once, so that the library has its final numbers."""
        result, self._final = self._final or analyse(self._folder), None
        if self._stores:
            store(result, result.points, self._library)
        self.trouble, self._unsettled = None, False
        self._tell_of_checks(result)
        self._show(result, self.fitted)

    def _tell_of_checks(self, result: RunResult) -> None:
        self.on_results(result)
        for check in {check.name: check for check in result.checks}.values():
            if check.verdict != "not made" and self._verdicts.get(check.name) != check.verdict:
                self._verdicts[check.name] = check.verdict
                warning = "Warning: " if check.verdict == "failed" else ""
                self._tell(f"{warning}Check of {check.name} {check.verdict}. {check.detail}")

    def _waiting(self, cause: str) -> str:
        return f'{cause} Later, send the points with: labemf library sync "{self._folder}"'

    def _compare(self, result: RunResult, newest: Reduced) -> None:
        reading = newest.reading
        if reading.group != self._fitted_for:
            self._fit_other_runs(reading)
            self._show(result, self.fitted)
        against = "the published parameters"
        if self.fitted:
            against = f"the library's fit to other runs ({self._fitted_points} points)"
        with suppress(thermo.ThermoError):  # a model need not know these salts
            model = self.fitted or thermo.model().in_solvent(reading.solvent)
            if (off_mV := off_model_mV(newest, model)) is not None:
                self._tell(f"Point {reading.number} lies {off_mV:+.2f} mV off {against}.")

    def _fit_other_runs(self, reading: Reading) -> None:
        solvent = str(reading.solvent)
        others: list[Reading] = []
        with suppress(thermo.ThermoError):  # another run may mean something else by a species' name
            others = self._library.readings_of_system(
                list(reading.molality), solvent, reading.aim_C, without_run=reading.source
            )
        self.fitted, self._fitted_for = None, reading.group
        with suppress(InputError, thermo.ThermoError):  # there may be none, or too few
            fit = analysis.to_keep(others, analysis.Settings(solvent=solvent)).fit
            if fit.fitted:
                self.fitted, self._fitted_points = fit.model, fit.n
