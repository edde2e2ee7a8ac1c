"""A run's journal as readings for the analysis."""

import dataclasses
import tomllib
from collections.abc import Sequence
from datetime import datetime
from functools import cached_property
from pathlib import Path

from labemf import thermo
from labemf.acquisition import Journal, Progress, events
from labemf.acquisition.corrections import corrected
from labemf.analysis import Portion, Preparation, Reading, Setup
from labemf.protocol import Contents, Measure, Protocol, parse_protocol
from labemf.protocol.schema import WeighedSolid
from labemf.thermo.mixture import Mixture

_CLOCKS_MAY_DIFFER_S = 5.0  # between two records, without the computer having stopped or slept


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
        self._lost_s = 0.0  # which bench time leaves out: stops, and a computer's sleep
        self._last: tuple[float, datetime] | None = None  # bench time and UTC
        self._clock_ahead_s: float | None = None  # of bench time
        self._filling, self._filled_s = 0, 0.0
        self._before: dict[str, float] = {}

    def catch_up(self) -> list[Reading]:
        """The readings that are new since the last call. One measured again keeps its number.

        A run is amended only while it stands still, so the first call meets every amendment.
        """
        new = corrected(self.journal.records()[len(self.records) :])
        written_at = self.journal.written_at(len(self.records))
        self.records += new
        excluded = {r.step: r.reason for r in new if isinstance(r, events.Excluded)}
        found: dict[int, Reading] = {}
        for record, utc in zip(new, written_at, strict=False):
            elapsed_s = self._elapsed_s(record, utc)
            if isinstance(record, events.Filled):
                self._filling, self._filled_s = self._filling + 1, elapsed_s
                self._before = self.progress.contents.molality
            self.progress.apply(record)
            if isinstance(record, events.Point):
                reading = self._reading(elapsed_s, excluded.get(record.step))
                found[reading.number] = reading
        return list(found.values())

    def _elapsed_s(self, record: events.Record, utc: datetime) -> float:
        """Lost time shows in a real run's UTC, and in a simulated bench's own clock."""
        lost_s = 0.0
        if not self.journal.header.simulated and self._last:
            lost_s = (utc - self._last[1]).total_seconds() - (record.time_s - self._last[0])
        elif isinstance(record, events.Connected) and record.clock_s is not None:
            ahead_s = record.clock_s - record.time_s
            lost_s = 0 if self._clock_ahead_s is None else ahead_s - self._clock_ahead_s
            self._clock_ahead_s = ahead_s
        if lost_s > _CLOCKS_MAY_DIFFER_S:
            self._lost_s += lost_s
        self._last = record.time_s, utc
        return record.time_s + self._lost_s

    def _reading(self, elapsed_s: float, excluded: str | None) -> Reading:
        point, contents, header = (
            self.progress.points[-1],
            self.progress.contents,
            self.journal.header,
        )
        step = header.plan.steps[point.step]
        assert isinstance(step, Measure)
        measured = point.temperature_measured
        return Reading(
            molality=point.molality,
            E_mV=point.E_mV,
            u_E_mV=point.u_E_mV,
            temperature_C=point.temperature_C,
            settled=point.settled,
            forced=point.by == "force",
            simulated=header.simulated,
            series=step.series,
            curve=step.curve,
            time_s=point.time_s,
            drift_mV_per_min=point.drift_mV_per_min,
            wait_s=point.wait_s,
            u_relaxation_mV=point.u_relaxation_mV,
            state=str(point.state),
            rule=dataclasses.asdict(point.criterion),
            channels_mV=point.channels_mV,
            aim_C=step.temperature_C,
            solvent=_with_its_temperature(contents.solvent, self.protocol),
            excluded=excluded,
            source=header.id,
            number=len(self.progress.points),
            group=step.group,
            filling=self._filling,
            elapsed_s=elapsed_s,
            temperature_measured=self._had_a_thermometer(point) if measured is None else measured,
            preparation=Preparation(_portions(contents), elapsed_s - self._filled_s, self._before),
            setup=self._setup,
            source_file=str(self.journal.folder.resolve()),
        )

    @cached_property
    def _setup(self) -> Setup:
        header, protocol = self.journal.header, self.protocol
        solutes = {
            s for step in header.plan.steps if isinstance(step, Measure) for s in step.molality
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
