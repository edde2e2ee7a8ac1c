"""A run's journal as readings for the analysis."""

import dataclasses
import math
import tomllib
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path

from labemf import thermo
from labemf.acquisition import Journal, Progress, events
from labemf.acquisition.fillings import Filling, Measured
from labemf.acquisition.run import Expectation
from labemf.analysis import Portion, Preparation, Reading, Setup
from labemf.analysis.prediction import MOST_REMEMBERED, predict
from labemf.equilibrium import State
from labemf.equilibrium.heading import Expected, still_to_relax_mV
from labemf.protocol import Contents, Measure, Protocol, parse_protocol
from labemf.protocol.schema import WeighedSolid
from labemf.runs.interruptions import Interruptions
from labemf.thermo.mixture import Mixture

_U_BASELINE_MV = 0.1  # of a single reading of a cell that has stood for some minutes
_IN_DOUBT = "it does not agree with the solution after it, and either may be wrong"
AMENDING = events.Corrected | events.Excluded | events.Replanned | events.Doubted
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
        self._readings: dict[int, Reading] = {}  # by step
        self._baselines: dict[float, Reading] = {}  # each just before its step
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
            if isinstance(record, events.Filled | events.Point):
                self._elapsed_s[record.step] = record.time_s + self.interruptions.lost_s
        measured, doubt = self.progress.measured, self.progress.doubt
        steps = {record.step for record in new if isinstance(record, events.Point)}
        if self._suspects or any(isinstance(record, AMENDING) for record in new):
            steps = set(measured)
        self._suspects = doubt.suspects if doubt else ()
        self._readings |= {step: self._reading(measured[step]) for step in sorted(steps)}
        return [self._marked(step) for step in sorted(steps)]

    def expect(self, time_s: float) -> Expectation | None:
        """What the cell should read at that bench time, if it holds what the journal says."""
        self.catch_up()
        now = self._in_the_cell(time_s)
        return self._expectation(now, before=self.progress.step) if now else None

    def expected_at(self, step: int) -> Expectation | None:
        """What the points before it expect of the point of that step."""
        return self._expectation(self._readings[step], before=step)

    def _in_the_cell(self, time_s: float) -> Reading | None:
        progress = self.progress
        ahead = (s for s in progress.plan.steps[progress.step :] if isinstance(s, Measure))
        if not progress.fillings or not (step := next(ahead, None)):
            return None
        filling, elapsed_s = progress.fillings[-1], time_s + self.interruptions.lost_s
        return self._solution(step, filling, filling.contents(), elapsed_s)

    def _take_as_baseline(self, doubt: events.Doubted) -> None:
        """A potential that was vouched for between two points is where the next step starts."""
        now = self._in_the_cell(doubt.time_s)
        if now and not isinstance(self.progress.step_in_hand, Measure):
            self._baselines[doubt.step - 0.5] = dataclasses.replace(
                now, E_mV=doubt.E_mV, u_E_mV=_U_BASELINE_MV, number=-doubt.step
            )

    def _expectation(self, now: Reading, before: int) -> Expectation | None:
        known: dict[float, Reading] = dict([*self._readings.items(), *self._baselines.items()])
        steps = sorted(step for step in known if step < before)[-MOST_REMEMBERED:]
        earlier = {step: known[step] for step in steps}
        measured = self.progress.measured.values()
        surprises = [one.number for one in measured if one.record.state is State.UNEXPECTED]
        surprises += [reading.number for reading in self._baselines.values()]
        basis = [_as_at_equilibrium(reading) for reading in earlier.values()]
        if not (found := predict(basis, now, surprises)):
            return None
        potentials = [Expected(E_mV, found.u_mV) for E_mV in found.potentials_mV]
        # A wrong stock can stay within bounds at each step, and only show over the whole filling.
        inner = [r.number for r in basis if r.filling == now.filling and r.excluded is None][1:]
        if inner and len(potentials) == 1 and not set(inner) & set(surprises):
            whole = predict([r for r in basis if r.number not in inner], now, surprises)
            if whole and len(whole.potentials_mV) == 1:
                also = Expected(whole.potentials_mV[0], whole.u_mV)
                potentials = [dataclasses.replace(potentials[0], also=also)]
        suspects = tuple(one.record.step for one in measured if one.number in found.unconfirmed)
        return Expectation(potentials, found.last_mV, suspects)

    def _marked(self, step: int) -> Reading:
        reading = self._readings[step]
        in_doubt = step in self._suspects and reading.excluded is None
        return dataclasses.replace(reading, excluded=_IN_DOUBT) if in_doubt else reading

    def _solution(
        self, step: Measure, filling: Filling, contents: Contents, elapsed_s: float
    ) -> Reading:
        """A reading of those contents, with all but its potential."""
        header, earlier = self.journal.header, self.progress.fillings[: filling.number - 1]
        open_s = elapsed_s - self._elapsed_s[filling.pours[0].step]
        before = earlier[-1].contents().molality if earlier else {}
        return Reading(
            molality=dict.fromkeys(step.molality, 0.0) | contents.molality,
            E_mV=math.nan,
            temperature_C=step.temperature_C,
            simulated=header.simulated,
            series=step.series,
            curve=step.curve,
            solvent=_with_its_temperature(contents.solvent, self.protocol),
            source=header.id,
            group=step.group,
            filling=filling.number,
            elapsed_s=elapsed_s,
            preparation=Preparation(_portions(contents), open_s, before),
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
        header, protocol = self.journal.header, self.protocol
        solutes = {
            s
            for step in self.progress.as_written
            if isinstance(step, Measure)
            for s in step.molality
        }
        species = Mixture.of(dict.fromkeys(solutes, 0.0)).species
        return Setup(
            salt=protocol.cell.salt,
            names_solvent=True,
            selectivity=protocol.cell.selectivity,
            channels=tuple(protocol.cell.channels),
            pH=protocol.cell.pH,
            temperature_tolerance_C=protocol.equilibrium.temperature_tolerance_C,
            fit=tuple(protocol.fit),
            parameters=tuple(one for one in header.parameters if one.bears_on(species)),
            uncertainties=protocol.stated_uncertainties,
        )

    def _had_a_thermometer(self, point: events.Point) -> bool:
        """For a point of release 0.1.0, which does not say."""
        monitor = tomllib.loads(self.journal.header.bench_text).get("monitor", {})
        return monitor.get("driver") == "manual" or point.step in self._steps_with_a_temperature

    @cached_property
    def _steps_with_a_temperature(self) -> set[int]:
        return self.journal.steps_ending_with_a_temperature()


def _as_at_equilibrium(reading: Reading) -> Reading:
    """One that was still moving is that much more uncertain."""
    drift, limit = reading.drift_mV_per_min or 0, (reading.rule or {}).get("drift_mV_per_min", 0)
    if reading.settled and abs(drift) <= limit:
        return reading
    left_mV = still_to_relax_mV(drift, reading.wait_s or 0)
    return dataclasses.replace(reading, u_E_mV=math.hypot(reading.u_E_mV or 0, left_mV))


def _portions(contents: Contents) -> tuple[Portion, ...]:
    portions: dict[str, Portion] = {}
    for stock, volume_mL in contents.pours:
        earlier = portions.get(stock.name)
        solvent_g = 1000 * stock.solvent_kg_per_mL * volume_mL + (
            earlier.solvent_g if earlier else 0
        )
        portions[stock.name] = Portion(
            stock.name, stock.molality, solvent_g, stock.u_relative or None
        )
    return tuple(portions.values())


def _with_its_temperature(solvent: thermo.Solvent, protocol: Protocol) -> thermo.Solvent:
    """A plan of release 0.1.0 does not say at which temperature the properties were given."""
    solids: Sequence[WeighedSolid] = [s for s in protocol.series if isinstance(s, WeighedSolid)]
    planned = [protocol.solvent_of(series) for series in solids]
    alike = (one for one in planned if dataclasses.replace(one, given_at_C=25.0) == solvent)
    return solvent if solvent in planned else next(alike, solvent)
