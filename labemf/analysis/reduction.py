"""Readings and settings in, results out. Here each kind of series gets its analysis."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import assert_never

from labemf import thermo
from labemf.analysis import checks
from labemf.analysis.calibration import Calibration, calibrate
from labemf.analysis.campaign import Campaign
from labemf.analysis.checks import Check
from labemf.analysis.conditions import Condition, condition_of, fit_conditions
from labemf.analysis.harned import Harned, harned, with_maxwell
from labemf.analysis.readings import Reading, Reduced
from labemf.analysis.results import Results
from labemf.analysis.selectivity import Selectivity, selectivity
from labemf.analysis.series import Kind, Series
from labemf.analysis.settings import Settings
from labemf.errors import InputError
from labemf.files.account import numbered
from labemf.thermo.response import assumed_polarity

_OF_NEUTRALS = ("lambda", "zeta")


def analyse(
    readings: Sequence[Reading],
    settings: Settings | None = None,
    *,
    prefer_calibration: bool = True,
) -> Results:
    """Work out all that the readings can tell. A series that tells nothing gets a warning.

    A lone table of one salt in water is a calibration if `prefer_calibration`, unless the settings
    say what to fit. Otherwise it measures that salt's γ±.
    """
    settings = settings or Settings()
    settings = replace(settings, across=())
    campaign = Campaign(readings, settings, prefer_calibration and settings.free is None)
    return reduce_campaign(campaign, *fit_conditions(campaign))


def reduce_campaign(campaign: Campaign, fits: list[Condition], failures: list[str]) -> Results:
    """Take each series in turn, given the fits across them and the reasons for any that failed."""
    found = _Found(campaign, fits)
    for series in campaign.series:
        try:
            found.take(series)
        except (InputError, thermo.ThermoError) as error:
            found.warnings.append(f"No result from the {series.kind}{found.place(series)}: {error}")
    readings = campaign.readings
    model = campaign.model
    made = _with_their_systems([(one.salt, one.checks) for one in found.calibrations])
    made += _with_their_systems(
        [(f"{one.salt} with {one.second_salt}", one.checks) for one in found.harned]
    )
    made += _checks_by_source(readings)
    warnings = campaign.warnings + found.warnings + failures
    warnings += [warning for condition in fits for warning in condition.fit.warnings]
    warnings += checks.failures(made)
    for reason in dict.fromkeys(reading.excluded for reading in readings if reading.excluded):
        numbers = [reading.number for reading in readings if reading.excluded == reason]
        verb = "are" if len(numbers) > 1 else "is"
        warnings.append(f"{numbered('Point', numbers)} {verb} excluded: {reason}")
    return Results(
        title=", ".join(dict.fromkeys(reading.source_name for reading in readings)),
        salt=readings[0].salt if readings else "",
        simulated=any(reading.simulated for reading in readings),
        model=model,
        points=[found.points.get(reading.id, Reduced(reading)) for reading in readings],
        calibrations=found.calibrations,
        harned=with_maxwell(found.harned, model),
        selectivities=found.selectivities,
        fits=fits,
        checks=made,
        warnings=list(dict.fromkeys(warnings)),
        settings=campaign.settings,
    )


def calibrations(
    readings: Sequence[Reading],
    settings: Settings | None = None,
    molality_range: tuple[float, float] | None = None,
) -> list[Calibration]:
    """Return a run's calibrations, or one for each temperature of a table.

    Only readings within `molality_range`, in mol/kg, count. Raises InputError for a source that
    gives no calibration.
    """
    campaign = Campaign(readings, settings or Settings())
    found = _Found(campaign, _fits_for_neutrals(campaign))
    low, high = molality_range or (0, float("inf"))
    for series in _wanted(campaign, Kind.CALIBRATION):
        within = [r for r in series.readings if low <= r.molality.get(r.salt, 0) <= high]
        with _blaming(series):
            found.calibrations.append(calibrate(within, series.first.salt, found.model(series)))
    return found.calibrations


def titrations(readings: Sequence[Reading], settings: Settings | None = None) -> list[Harned]:
    """Return Harned's rule for each titration, as `analyse` gives it.

    Raises InputError for a source that gives none.
    """
    campaign = Campaign(readings, settings or Settings())
    found = _Found(campaign, _fits_for_neutrals(campaign))
    for series in _wanted(campaign, Kind.TITRATION):
        with _blaming(series):
            found.take(replace(series, kind=Kind.TITRATION))
    return with_maxwell(found.harned, campaign.model)


@dataclass
class _Found:
    """The results so far."""

    campaign: Campaign
    fits: list[Condition]
    points: dict[str, Reduced] = field(default_factory=dict)  # by their reading's id
    calibrations: list[Calibration] = field(default_factory=list)
    harned: list[Harned] = field(default_factory=list)
    selectivities: list[Selectivity] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def take(self, series: Series) -> None:
        """Analyse one series according to its kind, and keep what it gives."""
        match series.kind:
            case Kind.CALIBRATION:
                calibration = self._calibration(series)
                self.calibrations.append(calibration)
                self._take_points_of(calibration)
            case Kind.TITRATION:
                titration = self._titration(series)
                self.harned.append(titration)
                self._take_points_of(titration)
            case Kind.SELECTIVITY:
                self._take_selectivity(series)
            case Kind.SINGLE_SALT | Kind.MIXTURES:
                self._take_from_fit(series)
            case Kind.LOG:
                pass  # it has potentials alone
            case _:
                assert_never(series.kind)

    def model(self, series: Series) -> thermo.Model:
        """The pure salt's γ± beside a neutral solute needs the λ and ζ that were measured here."""
        model, condition = self.campaign.settings.model_for(series.readings), self._fit_of(series)
        if condition and series.neutrals:
            return model.with_parameters(p for p in condition.fit.fitted if p.name in _OF_NEUTRALS)
        return model

    def place(self, series: Series) -> str:
        several = any(one.first.source != series.first.source for one in self.campaign.series)
        return f" in {series.first.source_name}" if several else ""

    def _take_points_of(self, line: Calibration | Harned) -> None:
        self.points |= {point.reading.id: point for point in line.points}
        self.warnings += line.warnings

    def _fit_of(self, series: Series) -> Condition | None:
        return condition_of(series.first, self.fits)

    def _calibration(self, series: Series) -> Calibration:
        if series in self.campaign.calibrations and not series.neutrals:
            return self.campaign.calibrations[series]
        return calibrate(series.readings, series.first.salt, self.model(series))

    def _titration(self, series: Series) -> Harned:
        settings = self.campaign.settings
        slope, warnings = self.campaign.slope_for(series)
        if settings.gamma_pure and len(self.campaign.of_kind(Kind.TITRATION)) > 1:
            raise InputError("--gamma-pure holds for one ionic strength. Give one table with it.")
        result = harned(
            series.readings,
            series.first.salt,
            self.model(series),
            slope,
            settings.gamma_pure,
            correct_drift=settings.correct_drift,
        )
        warnings += result.warnings
        calibration = None if series.first.setup.slope else self.campaign.calibration_for(series)
        if slope and calibration and calibration.first.source == series.first.source:
            # The same run's calibration has shown which way round the leads are.
            warnings = [one for one in warnings if one != assumed_polarity(slope.mV)]
        return replace(result, warnings=self.campaign.warnings + warnings)

    def _take_selectivity(self, series: Series) -> None:
        calibration = self.campaign.calibration_for(series)
        if calibration is None:
            raise InputError("it needs a calibration at the same temperature.")
        line = self._calibration(calibration)
        self.selectivities.append(selectivity(line, series.readings, self.model(series)))

    def _take_from_fit(self, series: Series) -> None:
        if not series.first.has_potential:
            given = ((r, math.log(r.gamma)) for r in series.readings if r.gamma)
            self.points |= {r.id: Reduced(r, ln_gamma, assumed=True) for r, ln_gamma in given}
        elif condition := self._fit_of(series):
            own = {reading.id for reading in series.readings}
            self.points |= {p.reading.id: p for p in condition.reduced() if p.reading.id in own}


def _fits_for_neutrals(campaign: Campaign) -> list[Condition]:
    """Fit only if there is a neutral solute, whose λ and ζ the pure salt's γ± then needs."""
    if not any(series.neutrals for series in campaign.series):
        return []
    fits, _ = fit_conditions(campaign)
    return fits


def _wanted(campaign: Campaign, kind: Kind) -> list[Series]:
    """The series of that kind. A source with none is tried whole, to find out what it lacks."""
    found = []
    for source in dict.fromkeys(reading.source for reading in campaign.readings):
        own = [one for one in campaign.series if one.first.source == source]
        lends_its_slope = kind is Kind.TITRATION and all(
            one in campaign.calibrations for one in own
        )
        whole = Series(kind, [reading for one in own for reading in one.readings])
        if kind is Kind.CALIBRATION and own[0].first.series == "table":
            for aim_C in dict.fromkeys(reading.aim_C for reading in whole.readings):
                found.append(Series(kind, [r for r in whole.readings if r.aim_C == aim_C]))
        elif not (lends_its_slope and campaign.of_kind(kind)):
            found += [one for one in own if one.kind is kind] or [whole]
    return found


def _with_their_systems(each: Sequence[tuple[str, list[Check]]]) -> list[Check]:
    """Where there are several systems, each check is named for its own."""
    if len({system for system, _ in each}) < 2:
        return [check for _, own in each for check in own]
    return [replace(c, name=f"{c.name} ({system})") for system, own in each for c in own]


def _checks_by_source(readings: Sequence[Reading]) -> list[Check]:
    sources: dict[str, list[Reading]] = {}
    for reading in readings:
        sources.setdefault(reading.source, []).append(reading)
    if len(sources) < 2:
        return checks.of_readings(readings)
    return [
        replace(check, name=f"{check.name} in {own[0].source_name}")
        for own in sources.values()
        for check in checks.of_readings(own)
    ]


@contextmanager
def _blaming(series: Series) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{series.first.source_file}: {error}") from error
