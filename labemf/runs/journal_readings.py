"""A run's journal as readings for the analysis."""

import dataclasses
import tomllib
from functools import cached_property
from pathlib import Path

from labemf.acquisition import Journal, Progress, events
from labemf.acquisition.fillings import Filling, Measured
from labemf.analysis import Reading, Setup
from labemf.protocol import Contents, Drain, Measure, parse_protocol
from labemf.runs.interruptions import Interruptions
from labemf.runs.solutions import setup_of, solution_for

_IN_DOUBT = "it does not agree with the solution after it, and either may be wrong"
_BEFORE_A_BLOCKAGE = "the drain was found blocked after it, and may have left too much before"
AMENDING = events.Corrected | events.Excluded | events.Replanned | events.Doubted | events.Blocked
"""The records that can change a reading which was made before them."""


def readings(folder: str | Path) -> list[Reading]:
    """A run's points, finished or not, with all that `labemf.analysis` needs to know of them."""
    with Journal.open(Path(folder)) as journal:
        return JournalReadings(journal).catch_up()


class JournalReadings:
    """Follows a journal that may still be growing."""

    def __init__(self, journal: Journal) -> None:
        self.journal, self.protocol = journal, parse_protocol(journal.header.protocol_text)
        self.progress = Progress(journal.header.plan)
        self.records: list[events.Record] = []
        self.interruptions = Interruptions(journal.header.simulated)
        self._elapsed_s: dict[int, float] = {}  # by the step of a filling or of a point
        self.by_step: dict[int, Reading] = {}
        """Each point's reading, without the mark of a doubt."""
        self.baselines: dict[int, Reading] = {}
        """By the step that they precede, potentials that were vouched for between two points."""
        self._suspects: tuple[int, ...] = ()
        self.was_complete = False
        """Whether it has come to its end since it last connected. More may be planned by now."""

    def catch_up(self) -> list[Reading]:
        """The readings that are new or changed since the last call, each under its own number."""
        new = self.journal.records()[len(self.records) :]
        written_at = self.journal.written_at(len(self.records))
        self.records += new
        for record, utc in zip(new, written_at, strict=False):
            self.interruptions.note(record, utc, self.was_complete)
            if isinstance(record, events.Vouched) and self.progress.doubt:
                self._take_as_baseline(self.progress.doubt)
            self.progress.apply(record)
            self.was_complete = self.progress.complete or (
                self.was_complete and not isinstance(record, events.Connected)
            )
            if isinstance(record, events.Replanned):
                self.__dict__.pop("_setup", None)  # an extension may bring other salts
            if isinstance(record, events.Filled | events.Drained | events.Point):
                self._elapsed_s[record.step] = record.time_s + self.interruptions.lost_s
        measured = self.progress.measured
        steps = {record.step for record in new if isinstance(record, events.Point)}
        if self._suspects or any(isinstance(record, AMENDING) for record in new):
            steps = set(measured)
        self._suspects = self.progress.suspects
        self.by_step |= {step: self._reading(measured[step]) for step in sorted(steps)}
        return [self._marked(step) for step in sorted(steps)]

    def in_the_cell(self, time_s: float) -> Reading | None:
        """A reading of what it holds now, but for its potential. None if no point is to come."""
        progress = self.progress
        step = next(progress.points_ahead(), None)
        if step is None or progress.exchange or not progress.fillings:
            return None
        filling, elapsed_s = progress.fillings[-1], time_s + self.interruptions.lost_s
        return self._solution(step, filling, filling.contents(), elapsed_s)

    def _take_as_baseline(self, doubt: events.Doubted) -> None:
        now = self.in_the_cell(doubt.time_s)
        if now and not isinstance(self.progress.step_in_hand, Measure):
            self.baselines[doubt.step] = dataclasses.replace(now, E_mV=doubt.E_mV)

    def _marked(self, step: int) -> Reading:
        reading = self.by_step[step]
        in_doubt = step in self._suspects and reading.excluded is None
        reason = _IN_DOUBT if self.progress.doubt else _BEFORE_A_BLOCKAGE
        return dataclasses.replace(reading, excluded=reason) if in_doubt else reading

    def _solution(
        self, step: Measure, filling: Filling, contents: Contents, elapsed_s: float
    ) -> Reading:
        """A reading of those contents, with all but its potential."""
        header, earlier = self.journal.header, self.progress.fillings[: filling.number - 1]
        open_s = elapsed_s - self._elapsed_s[filling.step]
        before = earlier[-1].contents().molality if earlier else {}
        by_dosers = isinstance(self.progress.plan.steps[filling.step], Drain)
        return dataclasses.replace(
            solution_for(step, contents, self.protocol, open_s, before, by_dosers),
            simulated=header.simulated,
            source=header.id,
            filling=filling.number,
            elapsed_s=elapsed_s,
            setup=self._setup,
            source_file=str(self.journal.folder.resolve()),
        )

    def _reading(self, measured: Measured) -> Reading:
        point, has_C = measured.record, measured.record.temperature_measured
        elapsed_s = self._elapsed_s[point.step]
        return dataclasses.replace(
            self._solution(measured.step, measured.filling, measured.contents, elapsed_s),
            E_mV=point.E_mV,
            u_E_mV=point.u_E_mV,
            temperature_C=point.temperature_C,
            settled=point.settled,
            forced=point.by == "force",
            time_s=point.time_s,
            drift_mV_per_min=point.drift_mV_per_min,
            wait_s=point.wait_s,
            u_relaxation_mV=point.u_relaxation_mV,
            state=str(point.state),
            rule=dataclasses.asdict(point.criterion),
            channels_mV=point.channels_mV,
            excluded=measured.excluded,
            number=measured.number,
            temperature_measured=self._had_a_thermometer(point) if has_C is None else has_C,
        )

    @cached_property
    def _setup(self) -> Setup:
        return setup_of(self.protocol, self.progress.as_written, self.journal.header.parameters)

    def _had_a_thermometer(self, point: events.Point) -> bool:
        """For a point of release 0.1.0, which does not say."""
        monitor = tomllib.loads(self.journal.header.bench_text).get("monitor", {})
        return monitor.get("driver") == "manual" or point.step in self._steps_with_a_temperature

    @cached_property
    def _steps_with_a_temperature(self) -> set[int]:
        return self.journal.steps_ending_with_a_temperature()
