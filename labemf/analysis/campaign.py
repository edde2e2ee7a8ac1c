"""Readings sorted into series, each with the calibration that it goes by."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

from labemf import thermo
from labemf.analysis.calibration import Calibration, calibrate
from labemf.analysis.readings import (
    IN_LIBRARY,
    Reading,
    identified,
    molalities,
    warnings_of_reading,
)
from labemf.analysis.series import Kind, Series, salts_in, split
from labemf.analysis.settings import Settings
from labemf.analysis.setups import Slope
from labemf.errors import InputError

_CONTRADICTION = 3.0  # standard uncertainties of the difference between two slopes
MIXED_ORIGINS = (
    "Simulated readings are mixed with measured ones, so all of this counts as simulated."
)


class Campaign:
    """All that is analysed together: a run, some tables, or a selection of the library.

    A table of one salt in water does not say what it is for. Beside mixtures of that salt it is a
    calibration. Otherwise it is one only if `prefer_calibration`, and no other solvent is being
    compared.
    """

    def __init__(
        self, readings: Sequence[Reading], settings: Settings, prefer_calibration: bool = False
    ) -> None:
        self.settings = settings
        once, self.warnings = identified(readings)
        self.warnings += warnings_of_reading(readings)
        self.readings = settings.applied(once)
        if len({reading.simulated for reading in self.readings}) > 1:
            self.warnings.append(MIXED_ORIGINS)
        if bare := [reading for reading in self.readings if _lost_its_protocol(reading)]:
            self.warnings.append(
                f"{bare[0].source_name} does not hold its run's protocol, so any selectivity in "
                "that is not corrected for. Export the run again, or give --selectivity."
            )
        self.series = split(self.readings)
        mixtures = self.of_kind(Kind.TITRATION, Kind.MIXTURES)
        mixed = {salt for one in mixtures for salt in salts_in(molalities(one.readings))}
        in_water = all(one.first.solvent.is_water for one in self.series)
        all_calibrate = prefer_calibration and (in_water or bool(mixtures))
        self.series = [
            _as_calibration(one) if all_calibrate or one.first.salt in mixed else one
            for one in self.series
        ]
        if settings.calibration_range:
            self.series = [_within(one, *settings.calibration_range) for one in self.series]
            if not any(map(_may_calibrate, self.series)):
                self.warnings.append("There is no calibration here, so its range has no effect.")
            by_id = {reading.id: reading for one in self.series for reading in one.readings}
            self.readings = [by_id[reading.id] for reading in self.readings]

    @property
    def model(self) -> thermo.Model:
        """The model with the parameters that go in. It is for water if any reading is in water."""
        in_water = [one.first for one in self.series if one.first.solvent.is_water]
        if readings := in_water or self.readings[:1]:
            return self.settings.model_for(readings)
        return thermo.model(self.settings.model).with_fitted(self.settings.parameters)

    def of_kind(self, *kinds: Kind) -> list[Series]:
        """Return the series of these kinds, in the order in which they came."""
        return [one for one in self.series if one.kind in kinds]

    @cached_property
    def calibrations(self) -> dict[Series, Calibration]:
        """The line of each calibration series that gives one."""
        found = {}
        for one in self.of_kind(Kind.CALIBRATION):
            with suppress(InputError, thermo.ThermoError):
                model = self.settings.model_for(one.readings)
                found[one] = calibrate(one.readings, one.first.salt, model)
        return found

    def calibration_for(self, series: Series) -> Series | None:
        """Return the calibration whose slope a series takes, or None.

        It is its source's latest at that temperature before it, or else the first after it. A table
        with none of its own takes that of another table.
        """
        return next(iter(self._calibrations_around(series)), None)

    def slope_for(self, series: Series) -> tuple[Slope | None, list[str]]:
        """Return the slope that was given, or else its calibration's, and warnings about it."""
        around = self._calibrations_around(series)
        if series.first.setup.slope or not around:
            return series.first.setup.slope, []
        line, *others = (self.calibrations[one] for one in around)
        slope, warnings = Slope(line.slope_mV, line.u_slope_mV), []
        if around[0].first.source != series.first.source:
            name = around[0].first.source_name
            warnings.append(f"The slope of {name} is used for the other tables too.")
        by_series = series.first.setup.sizes.slope_by_series
        apart_mV = max((_contradiction_mV(line, one, by_series) for one in others), default=0)
        if apart_mV:
            # Either may be the one that holds for this series.
            slope = Slope(slope.mV, math.hypot(slope.u_mV, apart_mV / math.sqrt(2)))
            warnings.append(
                f"The slopes of two calibrations differ by {apart_mV:.2f} mV. {slope.mV:.3f} mV is "
                "used, and the uncertainties are widened to cover the other."
            )
        return slope, warnings

    def _calibrations_around(self, series: Series) -> list[Series]:
        """Return the calibration that a series takes, and then any that could as well hold."""
        first = series.first
        if series in self.calibrations:
            return [series]
        alike = [
            one
            for one in self.calibrations
            if one.is_at(first.aim_C)
            and (one.first.salt, one.first.pair) == (first.salt, first.pair)
        ]
        if own := [one for one in alike if one.first.source == first.source]:
            before = [one for one in own if one.first.number <= first.number]
            after = [one for one in own if one not in before]
            return before[-1:] + after[:1]
        tables = [one for one in alike if one.first.series == first.series == "table"]
        sources = list(dict.fromkeys(one.first.source for one in self.series)) if tables else []
        before = [t for t in tables if sources.index(t.first.source) < sources.index(first.source)]
        after = [one for one in tables if one not in before]
        return before[::-1] + after


def with_their_slopes(chosen: Sequence[Reading], whole: Sequence[Reading]) -> list[Reading]:
    """Return the `chosen` readings, each with its slope if its calibration was not chosen.

    `whole` has all the readings of their sources.
    """
    ids = {reading.id for reading in chosen}
    slopes: dict[str, Slope | None] = {}
    for source in dict.fromkeys(r.source for r in whole if r.id not in ids):
        campaign = Campaign([r for r in whole if r.source == source], Settings())
        for series in campaign.series:
            calibration = campaign.calibration_for(series)
            if calibration and calibration.first.id not in ids:
                slopes |= {r.id: campaign.slope_for(series)[0] for r in series.readings}
    return [
        replace(r, setup=replace(r.setup, slope=slopes[r.id])) if r.id in slopes else r
        for r in chosen
    ]


def _contradiction_mV(one: Calibration, other: Calibration, by_series: float) -> float:
    """The difference between their slopes, or zero if their errors can explain it."""
    apart_mV = abs(abs(one.slope_mV) - abs(other.slope_mV))
    u_mV = math.hypot(one.u_slope_mV, other.u_slope_mV, math.sqrt(2) * by_series * one.slope_mV)
    return apart_mV if apart_mV > _CONTRADICTION * u_mV else 0.0


def _lost_its_protocol(reading: Reading) -> bool:
    """Whether it is from a run's export of release 0.1.0, which holds the points alone."""
    from_a_file = reading.source_file and not reading.source_file.startswith(IN_LIBRARY)
    of_a_run = reading.series != "table" and reading.group is None
    return bool(from_a_file and of_a_run and not reading.setup.selectivity)


def _may_calibrate(series: Series) -> bool:
    is_a_lone_table = series.kind is Kind.SINGLE_SALT and series.first.series == "table"
    return series.kind is Kind.CALIBRATION or is_a_lone_table


def _within(series: Series, lowest: float, highest: float) -> Series:
    if not _may_calibrate(series):
        return series
    readings = [
        reading
        if lowest <= reading.molality.get(reading.salt, 0) <= highest
        else replace(reading, excluded=reading.excluded or "outside the calibration's range")
        for reading in series.readings
    ]
    return Series(series.kind, readings)


def _as_calibration(series: Series) -> Series:
    first = series.first
    undecided = series.kind is Kind.SINGLE_SALT and first.series == "table" and first.has_potential
    known = first.solvent.is_water or all(reading.gamma for reading in series.readings)
    return replace(series, kind=Kind.CALIBRATION) if undecided and known else series
