"""Fitting a model to readings from any source, with the errors of a real cell."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from labemf import thermo
from labemf.analysis import across, free_parameters
from labemf.analysis.campaign import Campaign
from labemf.analysis.disagreement import widened
from labemf.analysis.error_model import Size, not_assessed
from labemf.analysis.free_parameters import Kept
from labemf.analysis.model_errors import SCALES
from labemf.analysis.pooling import Member, Pool, by_cell, dataset_of
from labemf.analysis.readings import Reading, read_as_json
from labemf.analysis.series import Kind, Series
from labemf.analysis.settings import Settings
from labemf.analysis.slopes import HeldSlope, held_slope
from labemf.errors import InputError
from labemf.thermo import ReadingErrors
from labemf.thermo.datasets import MIXING_NAMES, keys_of, labelled_keys, stated_at_C
from labemf.thermo.keys import CELL_NAMES, is_of_cell, name_of
from labemf.thermo.mixture import Mixture
from labemf.thermo.temperature_terms import is_derivative, parent_of

FITTED_KINDS = (Kind.CALIBRATION, Kind.SINGLE_SALT, Kind.TITRATION, Kind.MIXTURES)


@dataclass(frozen=True, eq=False)
class Fitted:
    """A fit of a model to readings, with all that went into it."""

    fit: thermo.Fit
    """The fitter's own result."""
    datasets: list[thermo.Dataset]
    """The readings as the fitter had them: a set for each source, temperature and solvent."""
    readings: list[Reading]
    """The readings that were fitted, in the order of the residuals."""
    kept: dict[str, Kept]
    """By key, the parameters of mixing and of the sensed salt that were not fitted."""
    refused: list[str]
    """The keys in `kept` that would have been fitted if the data could fix them."""
    slopes: list[HeldSlope]
    """For each dataset, the slope that was held, or from which a free one started."""
    errors: ReadingErrors
    """The errors of the readings and of what was taken from the model, widened if need be."""
    error_model: list[Size]
    """The size that each source of error was taken to have, over all series."""
    weighted: bool = False
    """Whether the readings were weighted by `errors`."""

    @property
    def parameters(self) -> dict[str, thermo.Estimate]:
        """By label, the model's free parameters, and then each free E0 and slope in mV."""
        return self.fit.parameters

    @property
    def n(self) -> int:
        """The number of readings that were fitted."""
        return self.fit.n

    @property
    def temperature_C(self) -> float:
        """The temperature for which the parameters' values are given, in °C."""
        return stated_at_C(self.datasets, self.parameters)

    @property
    def solvent_name(self) -> str:
        """The solvent in words, such as "water" or "0 to 40 % methanol"."""
        solvent = self.fit.model.solvent
        least = min(reading.solvent.mass_fraction for reading in self.readings)
        return f"{100 * least:g} to {solvent}" if least < solvent.mass_fraction else str(solvent)

    @property
    def rms_mV(self) -> float:
        """The RMS residual, in mV."""
        return self.fit.rms_mV

    @property
    def simulated(self) -> bool:
        """Whether any of its readings comes from the simulator."""
        return any(dataset.simulated for dataset in self.datasets)

    @property
    def warnings(self) -> list[str]:
        """The fit's warnings, and what became of the parameters that the data cannot fix."""
        refusals = [
            f"The data cannot fix {key}, which is {self.kept[key]}."
            for key in self.refused
            if key in self.kept
        ]
        return self.fit.warnings + refusals

    @property
    def parameter_set(self) -> list[thermo.Parameter]:
        """The parameters that make the fitted model again: the fitted ones, and any held.

        Raises InputError if the readings fixed none of the model's parameters.
        """
        if not self.fit.fitted:
            raise InputError(
                "These readings fix none of the model's parameters, so there is nothing to keep. "
                "A calibration fixes only E0 and the slope; mixtures may need more ionic strengths."
            )
        model = self.fit.model
        shipped = thermo.model(model.name, model.solvent).parameters
        species = {one for dataset in self.datasets for one in Mixture.of(dataset.molality).species}
        held = [
            parameter
            for key, parameter in model.parameters.items()
            if parameter != shipped.get(key) and parameter.bears_on(species)
        ]
        return list({parameter.key: parameter for parameter in (*self.fit.fitted, *held)}.values())

    @property
    def budget(self) -> dict[str, dict[str, float]]:
        """For each parameter that is determined, each source's part of its standard uncertainty.

        The parts are in the parameter's unit, and add in squares.
        """
        assert self.fit.linearised
        parts = self.errors.budget(self.fit.linearised.response)
        return {
            name: {source: float(part[index]) for source, part in parts.items()}
            for index, (name, estimate) in enumerate(self.fit.parameters.items())
            if estimate.u is not None
        }

    def as_json(self) -> dict[str, Any]:
        """Return the fit with its budget and its residuals, in plain JSON types."""
        fit = self.fit
        return {
            "model": fit.model.name,
            "solvent": self.solvent_name,
            "temperature_C": self.temperature_C,
            "simulated": self.simulated,
            "parameters": {name: asdict(estimate) for name, estimate in fit.parameters.items()},
            "kept": {key: one.as_json() for key, one in self.kept.items()},
            "covariance": fit.covariance.tolist(),
            "budget": self.budget,
            "error_model": [size.as_json() for size in self.error_model],
            "not_assessed": not_assessed(self.error_model),
            "residuals_mV": [residuals.tolist() for residuals in fit.residuals_mV],
            "rms_mV": fit.rms_mV,
            "rms_ln_gamma": fit.rms_ln_gamma,
            "n": fit.n,
            "read": read_as_json(self.readings),
            "warnings": self.warnings,
        }


def fit(readings: Sequence[Reading], settings: Settings | None = None) -> Fitted:
    """Fit one set of parameters to all the readings, with the errors of a real cell.

    Of several solvents, water is taken. `settings.across` lets the fit span solvents, or makes the
    parameters functions of temperature.
    """
    return _fit(readings, settings or Settings(), ())


def _fit(readings: Sequence[Reading], settings: Settings, also_free: Sequence[str]) -> Fitted:
    campaign = Campaign(readings, settings)
    series, warnings = [one for one in campaign.of_kind(*FITTED_KINDS) if one.used], []
    if settings.solvent_name:
        series = [one for one in series if str(one.first.solvent) == settings.solvent_name]
    solvents = list(dict.fromkeys(str(one.first.solvent) for one in series))
    if len(solvents) > 1 and "solvent" not in settings.across:
        cure = "Choose a solvent with --solvent, or fit each with labemf analyse."
        if "water" not in solvents:
            raise InputError(f"One fit cannot hold for {' and '.join(solvents[:2])}. {cure}")
        series = [one for one in series if str(one.first.solvent) == "water"]
        warnings.append(f"Only the readings in water were fitted. {cure}")
    result = fit_series(campaign, series, also_free)
    warnings = campaign.warnings + warnings + result.fit.warnings
    return replace(result, fit=replace(result.fit, warnings=warnings))


def to_keep(readings: Sequence[Reading], settings: Settings | None = None) -> Fitted:
    """Fit only the parameters that the data can fix, as a fit must that is saved or exported."""
    return fit(readings, replace(settings or Settings(), only_determined=True))


def compare(
    readings: Sequence[Reading], settings: Settings | None = None
) -> tuple[list[Fitted], list[str]]:
    """Fit every model to the readings. Return the fits, best first, and why any was left out.

    Each has its usual parameters free, and those in `settings.free` besides.
    """
    settings, fits, skipped = settings or Settings(), [], []
    for name in thermo.MODELS:
        try:
            fits.append(
                _fit(readings, replace(settings, model=name, free=None), settings.free or ())
            )
        except (thermo.ThermoError, InputError) as error:
            skipped.append(f"{name} was not fitted: {error}")
    return sorted(fits, key=lambda one: one.fit.rms_mV), skipped


def fit_series(
    campaign: Campaign, series: Sequence[Series], also_free: Sequence[str] = ()
) -> Fitted:
    """Fit one set of parameters to these series of a campaign.

    Mixtures are weighted by their errors. A single salt is not, as in the published reductions.
    """
    if not series:
        raise InputError("There are no settled points to fit. Take some in again, or add more.")
    settings = campaign.settings
    model = settings.model_for([one.first for one in series])
    asked = _asked(settings, series)
    names = free_parameters.candidates(model, series) if asked is None else asked
    names = [*names, *also_free]
    if "solvent" in settings.across:
        of_co_solvent = across.of_co_solvent(model, series)
        names += of_co_solvent if asked is None else []
    named_derivatives = [name for name in names if is_derivative(name)]
    names = [name for name in names if not is_derivative(name)]
    members, warnings = _members(campaign, series, names, chosen=asked is None)
    pool = Pool(members, model, campaign.of_kind(Kind.CALIBRATION))
    weighted = free_parameters.has_mixtures(series)
    E0_mV = settings.fixed.get("E0")
    wanted = _keys(model, pool.datasets, names, strict=asked is not None)
    wanted = {label: key for label, key in wanted.items() if key not in settings.fixed_in_model}
    keys = wanted
    if asked is None or settings.only_determined:
        keys = _determined(model, pool, wanted, weighted, E0_mV is None)
    derivatives = labelled_keys(model, pool.datasets, named_derivatives)
    if "temperature" in settings.across and not derivatives:
        derivatives = across.derivatives(keys, pool.datasets)
    _refuse_derivatives_alone(derivatives.values(), keys.values())
    keys = keys | derivatives
    free = [*keys, *(f"slope({one.dataset.name})" for one in members if one.slope_is_free)]
    errors = pool.errors(keys.values())
    result = thermo.fit(model, pool.datasets, free, E0_mV, errors=errors, weighted=weighted)
    assert result.linearised
    errors, remarks = widened(errors, result.linearised, len(keys), pool.rows_by_system)
    if remarks:  # the errors have grown, and so the weights and the uncertainties change
        result = thermo.fit(model, pool.datasets, free, E0_mV, errors=errors, weighted=weighted)
    if "Z" in names and not any(key.startswith("w12") for key in model.parameters):
        remarks.append(
            "w12 and u12, of water with the co-solvent, are taken as zero, so Z stands in for them."
        )
    if pool.carries_E0 and any(key.startswith("lambda") for key in keys.values()):
        remarks.append("λ rests on E0 staying put between the series with and without the solute.")
    warnings = list(dict.fromkeys(result.warnings + warnings + remarks))
    held = [*keys.values(), *settings.fixed_in_model]
    return Fitted(
        fit=replace(result, warnings=warnings),
        datasets=pool.datasets,
        readings=pool.readings,
        kept=free_parameters.kept(model, pool.datasets, held),
        refused=[key for key in wanted.values() if key not in keys.values()],
        slopes=[member.slope for member in members],
        errors=errors,
        error_model=pool.sizes,
        weighted=weighted,
    )


def _refuse_derivatives_alone(derivatives: Iterable[str], free: Collection[str]) -> None:
    for key in derivatives:
        if parent_of(key) not in free:
            raise InputError(
                f"--free: {key} is fitted only beside {parent_of(key)}, which is not free or is "
                "not fixed by the data. Free that too, or leave its derivative out."
            )


def _asked(settings: Settings, series: Sequence[Series]) -> list[str] | None:
    """What the user wants free, or else the protocol, whose names are those of Pitzer's model."""
    if settings.free is not None:
        return list(settings.free)
    lists = {one.first.setup.fit for one in series}
    if len(lists) == 1 and any(lists) and settings.model == thermo.Pitzer.name:
        return list(lists.pop())
    return None


def _members(
    campaign: Campaign, series: Sequence[Series], names: Sequence[str], chosen: bool
) -> tuple[list[Member], list[str]]:
    """Group the series that share a slope, and decide whether each slope is held or fitted.

    A calibration gives the slope, unless the γ± that it assumed is itself being fitted.
    """
    of_salts = [n for n in names if name_of(n) not in (*CELL_NAMES, *MIXING_NAMES)]
    members, warnings = [], []
    for name, own in by_cell(series).items():
        first, calibration = own[0].first, campaign.calibration_for(own[0])
        slope, remarks = campaign.slope_for(own[0])
        gamma_is_fitted = any(
            "(" not in one or thermo.Parameter.from_key(one, 0, "").species == (first.salt,)
            for one in of_salts
        )
        if gamma_is_fitted and calibration in series:
            slope, remarks = first.setup.slope, []
        calibrated = calibration in own and not first.setup.slope and not gamma_is_fitted
        is_free = first.has_potential and (
            "slope" in names or f"slope({name})" in names or (chosen and calibrated)
        )
        held = held_slope(slope, own[0].used, first.salt)
        dataset = dataset_of(name, own, slope.mV if slope else None)
        members.append(Member(own, dataset, HeldSlope(held.mV, {}) if is_free else held, is_free))
        if first.has_potential and not is_free:
            warnings += [*remarks, *held.remarks]
    return members, warnings


def _keys(
    model: thermo.Model, datasets: Sequence[thermo.Dataset], names: Sequence[str], strict: bool
) -> dict[str, str]:
    """Return the model's keys by label. Unless `strict`, names without effect are passed over."""
    of_model = [name for name in names if not is_of_cell(name)]
    if not strict:
        of_model = [name for name in of_model if "(" in name or keys_of(name, datasets)]
    return labelled_keys(model, datasets, of_model)


def _determined(
    model: thermo.Model, pool: Pool, wanted: dict[str, str], weighted: bool, E0_is_free: bool
) -> dict[str, str]:
    """Keep those of the `wanted` parameters that the data can fix.

    Only Pitzer's parameters have limits to be judged by. A single salt is judged by its readings'
    noise, since its slope is held by convention.
    """
    judged = [key for key in wanted.values() if name_of(key) in SCALES]
    if not judged or not isinstance(model, thermo.Pitzer):
        return wanted
    errors = pool.errors(wanted.values())
    if not weighted and not pool.carries_E0:
        noise_mV = [r.u_E_mV or r.setup.sizes.reading_mV for r in pool.readings]
        errors = ReadingErrors(np.array(noise_mV))
    fixable = free_parameters.determined(
        model, judged, pool.information(judged, errors, E0_is_free)
    )
    return {label: key for label, key in wanted.items() if key in fixable or key not in judged}
