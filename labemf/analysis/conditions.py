"""A fit for each temperature, solvent and pair of electrodes, and the transfer between solvents."""

import math
from bisect import bisect
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate
from typing import Any

import numpy as np

from labemf import thermo
from labemf.analysis.campaign import Campaign
from labemf.analysis.error_model import u_E0_carried_mV
from labemf.analysis.fitting import FITTED_KINDS, Fitted, fit_series
from labemf.analysis.history import hours_apart
from labemf.analysis.pooling import related
from labemf.analysis.readings import Reading, Reduced
from labemf.analysis.series import Kind, Series
from labemf.analysis.setups import FurtherPair, channel
from labemf.errors import InputError
from labemf.thermo import Array, ReadingErrors
from labemf.thermo.cell_equations import oriented_slope_mV
from labemf.thermo.constants import SAME_TEMPERATURE_C
from labemf.thermo.datasets import MIXING_NAMES, models_for
from labemf.thermo.keys import is_of_cell
from labemf.thermo.temperature_terms import parent_of
from labemf.thermo.transfer import RADII_NM


@dataclass(frozen=True)
class Condition:
    """The fit at one temperature, in one solvent and with one pair of electrodes."""

    temperature_C: float
    """The temperature that was aimed at, in °C."""
    solvent: thermo.Solvent
    """The solvent of its readings."""
    pair: int
    """The pair of electrodes: 0 for the cell's own, or its place from 1 in `Setup.channels`."""
    fitted: Fitted
    """The fit, with what went into it."""
    transfer_kJ_per_mol: float | None = None
    """The standard Gibbs energy of taking the salt from water into this solvent.

    It is in kJ/mol on the molal scale, and None unless E0 was found in water too.
    """
    u_transfer_kJ_per_mol: float | None = None
    """The standard uncertainty of that energy, in kJ/mol."""

    @property
    def fit(self) -> thermo.Fit:
        """The fitter's own result: the parameters with their uncertainties."""
        return self.fitted.fit

    @property
    def readings(self) -> list[Reading]:
        """The readings that were fitted."""
        return self.fitted.readings

    @property
    def model(self) -> thermo.Model:
        """The fitted model, which is put into this solvent if the fit spanned others too."""
        datasets = self.fitted.datasets
        for dataset, model in zip(datasets, models_for(self.fit.model, datasets), strict=True):
            is_here = abs(dataset.temperature_C - self.temperature_C) <= SAME_TEMPERATURE_C
            if is_here and str(model.solvent) == str(self.solvent):
                return model
        return self.fit.model

    @cached_property
    def salts(self) -> list[str]:
        """The salts that its cells sense."""
        return list(dict.fromkeys(reading.salt for reading in self.readings))

    @property
    def born_kJ_per_mol(self) -> float | None:
        """Born's estimate of the energy of transfer, in kJ/mol.

        It is None in water, and where the ions' radii or the permittivity are not known.
        """
        salt = thermo.parse_salt(self.readings[0].salt)
        if self.solvent.is_water or not {salt.cation, salt.anion} <= RADII_NM.keys():
            return None
        radii_nm = RADII_NM[salt.cation], RADII_NM[salt.anion]
        with suppress(thermo.ThermoError):
            return thermo.born_gibbs_kJ_per_mol(
                salt.formula, self.solvent, radii_nm, self.temperature_C
            )
        return None

    @property
    def dataset(self) -> thermo.Dataset:
        """The fit's first dataset, named for this temperature and solvent."""
        return replace(self.fitted.datasets[0], name=_name(self.temperature_C, self.solvent))

    def as_json(self) -> dict[str, Any]:
        """Return the keys of the fit and those of the condition, in plain JSON types."""
        return self.fitted.as_json() | {
            "temperature_C": self.temperature_C,
            "solvent": str(self.solvent),
            "pair": self.pair,
            "salts": self.salts,
            "transfer_kJ_per_mol": self.transfer_kJ_per_mol,
            "u_transfer_kJ_per_mol": self.u_transfer_kJ_per_mol,
            "born_kJ_per_mol": self.born_kJ_per_mol,
        }

    def reduced(self) -> list[Reduced]:
        """Return each reading with its ln γ±, which follows from the fitted E0 and the slope."""
        fit, linearised = self.fit, self.fit.linearised
        assert linearised
        of_cell = [is_of_cell(name) for name in fit.parameters]
        by_cell_alone = np.where(of_cell, linearised.design, 0.0)
        u_mV = self.fitted.errors.u_corrected_mV(by_cell_alone, linearised.response)
        u = u_mV / np.abs(linearised.per_ln_gamma_mV)
        columns = [np.concatenate(fit.measured_ln_gamma), u, np.concatenate(fit.residuals_mV)]
        # Unless the salt's own parameters are fitted too, E0 comes from the γ± that they give.
        assumed = all(parent_of(parameter.name) in MIXING_NAMES for parameter in fit.fitted)
        rows = np.column_stack(columns).tolist()
        return [
            Reduced(reading, ln_gamma, u, off_mV, assumed=assumed and _is_pure(reading))
            for reading, (ln_gamma, u, off_mV) in zip(self.readings, rows, strict=True)
        ]


def _is_pure(reading: Reading) -> bool:
    return len([m for m in reading.molality.values() if m]) == 1


def condition_of(reading: Reading, conditions: Sequence[Condition]) -> Condition | None:
    """Return the fit of the cell's own pair at the reading's temperature and in its solvent."""
    alike = (
        one
        for one in conditions
        if abs(one.temperature_C - reading.aim_C) <= SAME_TEMPERATURE_C
        and str(one.solvent) == str(reading.solvent)
    )
    own = [one for one in alike if not one.pair]
    return next((one for one in own if reading.salt in one.salts), None)


def fit_conditions(
    campaign: Campaign, kinds: Sequence[Kind] = FITTED_KINDS
) -> tuple[list[Condition], list[str]]:
    """Fit each temperature, solvent and pair of electrodes. Return the fits, and warnings.

    A calibration alone is fitted only if the user or the protocol asks for that.
    """
    found, failures = [], []
    campaigns = {0: campaign} | {
        n: _on_pair(campaign, n) for n in _further_pairs(campaign.readings)
    }
    for first in _one_of_each(campaign.of_kind(*kinds)):
        for pair, own in campaigns.items():
            series = [one for one in own.of_kind(*kinds) if one.used and _alike(one, first)]
            aim_C, solvent = first.first.aim_C, first.first.solvent
            for system in (part for part in related(series) if _wants_a_fit(part, campaign)):
                try:
                    found.append(Condition(aim_C, solvent, pair, fit_series(own, system)))
                except (InputError, thermo.ThermoError) as error:
                    failures.append(f"No fit at {_name(aim_C, solvent)}: {error}")
    with_transfers = [_with_transfer(one, found) for one in found]
    failures += [warning for _, warning in with_transfers if warning]
    return [one for one, _ in with_transfers], list(dict.fromkeys(failures))


def _name(temperature_C: float, solvent: thermo.Solvent) -> str:
    return f"{temperature_C:g} °C, {solvent}"


def _alike(one: Series, other: Series) -> bool:
    return one.is_at(other.first.aim_C) and str(one.first.solvent) == str(other.first.solvent)


def _one_of_each(series: Sequence[Series]) -> list[Series]:
    firsts: list[Series] = []
    for one in series:
        if not any(_alike(one, first) for first in firsts):
            firsts.append(one)
    return firsts


def _wants_a_fit(series: Sequence[Series], campaign: Campaign) -> bool:
    asked = campaign.settings.free is not None
    with_and_without_neutral = len({tuple(one.neutrals) for one in series}) > 1
    return with_and_without_neutral or any(
        asked or one.first.setup.fit or one.kind is not Kind.CALIBRATION for one in series
    )


def _further_pairs(readings: Sequence[Reading]) -> list[int]:
    channels = {reading.setup.channels for reading in readings if reading.channels_mV}
    return sorted({n for own in channels for n in range(1, len(own) + 1) if _is_pair(own, n)})


def _is_pair(channels: Sequence[str], number: int) -> bool:
    return number <= len(channels) and isinstance(channel(channels[number - 1]), FurtherPair)


def _on_pair(campaign: Campaign, pair: int) -> Campaign:
    """The same solutions, as another pair of electrodes read them."""
    readings = [
        replace(reading, E_mV=reading.on_channel(pair), pair=pair)
        for reading in campaign.readings
        if reading.channels_mV and _is_pair(reading.setup.channels, pair)
    ]
    return Campaign(readings, campaign.settings)


def _with_transfer(one: Condition, found: Sequence[Condition]) -> tuple[Condition, str]:
    """Return the fit with its energy of transfer from water, and a warning or an empty text.

    Both E0 come from one source if they can.
    """
    in_water = (
        other
        for other in found
        if other.solvent.is_water
        and (other.temperature_C, other.pair) == (one.temperature_C, one.pair)
        and one.readings[0].salt in other.salts
    )
    water = next(in_water, None)
    if one.solvent.is_water or water is None:
        return one, ""
    starts = [r for r in water.readings if r.salt == one.readings[0].salt]
    sources = {reading.source for reading in starts}
    end = next((r for r in one.readings if r.source in sources), one.readings[0])
    start = next((r for r in starts if r.source == end.source), starts[0])
    water_E0, solvent_E0 = _E0_of(water, start), _E0_of(one, end)
    if water_E0 is None or solvent_E0 is None:
        return one, ""
    water_E0_mV, water_response = water_E0
    solvent_E0_mV, solvent_response = solvent_E0
    slope_mV, u_share = _slope_of(water, start)
    # Leads that were swapped in between turn the sign of E0 with that of the slope.
    as_in_water = math.copysign(1, slope_mV * _slope_of(one, end)[0])
    shift_mV = as_in_water * solvent_E0_mV - water_E0_mV
    nernst_mV = thermo.nernst_slope_mV(start.salt, one.temperature_C)
    per_mV = thermo.transfer_gibbs_kJ_per_mol(start.salt, nernst_mV / slope_mV, 0)
    errors = ReadingErrors.joined([water.fitted.errors, one.fitted.errors])
    response = np.concatenate([-water_response, as_in_water * solvent_response])
    u_mV = math.hypot(
        math.sqrt(errors.covariance(response[None, :])[0, 0]),
        u_E0_carried_mV(start.setup.sizes, hours_apart(start, end)),
        shift_mV * u_share,
    )
    warning = (
        f"The transfer into {one.solvent} takes E0 in water from {start.source_name}. It holds "
        f"only if {end.source_name} was read with the same electrodes, at about the same time."
    )
    one = replace(
        one, transfer_kJ_per_mol=shift_mV * per_mV, u_transfer_kJ_per_mol=u_mV * abs(per_mV)
    )
    return one, "" if start.source == end.source else warning


def _E0_of(condition: Condition, reading: Reading) -> tuple[float, Array] | None:
    """Return the E0 of the reading's series and its derivative by each potential, if determined."""
    linearised, row = condition.fit.linearised, _row_of(condition, reading)
    assert linearised
    for column, (name, estimate) in enumerate(condition.fit.parameters.items()):
        if name.startswith("E0") and linearised.design[row, column] and estimate.u is not None:
            return estimate.value, np.asarray(linearised.response[column])
    return None


def _slope_of(condition: Condition, reading: Reading) -> tuple[float, float]:
    """Return the slope of the reading's source, with its sign, and its relative uncertainty."""
    datasets, parameters = condition.fitted.datasets, condition.fit.parameters
    index = bisect(list(accumulate(map(len, datasets))), _row_of(condition, reading))
    dataset, held = datasets[index], condition.fitted.slopes[index]
    if estimate := parameters.get("slope") or parameters.get(f"slope({dataset.name})"):
        return estimate.value, (estimate.u or 0) / abs(estimate.value)
    return oriented_slope_mV(dataset, condition.fit.model)[0], held.u_mV / abs(held.mV)


def _row_of(condition: Condition, reading: Reading) -> int:
    return [one.id for one in condition.readings].index(reading.id)
