"""Readings sorted into series, each with the calibration that it goes by."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

from labemf import thermo
from labemf.analysis.calibration import Calibration, calibrate
from labemf.analysis.readings import Reading, identified
from labemf.analysis.series import Kind, Series, split
from labemf.analysis.settings import Settings
from labemf.analysis.setups import Slope
from labemf.errors import InputError

MIXED_ORIGINS = (
    "Simulated readings are mixed with measured ones, so all of this counts as simulated."
)


class Campaign:
    """All that is analysed together: a run, some tables, or a selection of the library.

    A table of one salt in water does not say what it is for. Beside mixtures it is a calibration.
    Otherwise it is one only if `prefer_calibration`, and no other solvent is being compared.
    """

    def __init__(
        self, readings: Sequence[Reading], settings: Settings, prefer_calibration: bool = False
    ) -> None:
        self.settings = settings
        once, self.warnings = identified(readings)
        self.readings = settings.applied(once)
        if len({reading.simulated for reading in self.readings}) > 1:
            self.warnings.append(MIXED_ORIGINS)
        self.series = split(self.readings)
        mixtures = any(one.kind in (Kind.TITRATION, Kind.MIXTURES) for one in self.series)
        in_water = all(one.first.solvent.is_water for one in self.series)
        if mixtures or (prefer_calibration and in_water):
            self.series = [_as_calibration(one) for one in self.series]

    @property
    def model(self) -> thermo.Model:
        """With the parameters that go in: for water if any reading is in it."""
        in_water = [one.first for one in self.series if one.first.solvent.is_water]
        if readings := in_water or self.readings[:1]:
            return self.settings.model_for(readings)
        return thermo.model(self.settings.model).with_fitted(self.settings.parameters)

    def of_kind(self, *kinds: Kind) -> list[Series]:
        """In the order in which they came."""
        return [one for one in self.series if one.kind in kinds]

    @cached_property
    def calibrations(self) -> dict[Series, Calibration]:
        """Of the series that give one."""
        found = {}
        for one in self.of_kind(Kind.CALIBRATION):
            with suppress(InputError, thermo.ThermoError):
                model = self.settings.model_for(one.readings)
                found[one] = calibrate(one.readings, one.first.salt, model)
        return found

    def calibration_for(self, series: Series) -> Series | None:
        """At its temperature: its source's latest before it, or else the first after it.

        A table with none of its own takes that of another table.
        """
        first = series.first
        alike = [
            one
            for one in self.calibrations
            if one.is_at(first.aim_C)
            and (one.first.salt, one.first.pair) == (first.salt, first.pair)
        ]
        if own := [one for one in alike if one.first.source == first.source]:
            before = [one for one in own if one.first.number <= first.number]
            return before[-1] if before else own[0]
        tables = [one for one in alike if one.first.series == first.series == "table"]
        sources = list(dict.fromkeys(one.first.source for one in self.series)) if tables else []
        before = [t for t in tables if sources.index(t.first.source) < sources.index(first.source)]
        return before[-1] if before else next(iter(tables), None)

    def slope_for(self, series: Series) -> tuple[Slope | None, list[str]]:
        """The one that was given, or else its calibration's; and a warning if that is borrowed."""
        slope, warnings = series.first.setup.slope, []
        if slope is None and (calibration := self.calibration_for(series)):
            line = self.calibrations[calibration]
            slope = Slope(line.slope_mV, line.u_slope_mV)
            if calibration.first.source != series.first.source:
                name = calibration.first.source_name
                warnings.append(f"The slope of {name} is used for the other tables too.")
        return slope, warnings


def _as_calibration(series: Series) -> Series:
    first = series.first
    undecided = series.kind is Kind.SINGLE_SALT and first.series == "table" and first.has_potential
    known = first.solvent.is_water or all(reading.gamma for reading in series.readings)
    return replace(series, kind=Kind.CALIBRATION) if undecided and known else series
