"""The enthalpies that follow from parameters which were fitted across temperatures."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from labemf import thermo
from labemf.analysis.across import distinct_C
from labemf.analysis.fitting import Fitted
from labemf.analysis.properties import Modelled, with_uncertainties
from labemf.analysis.readings import molalities
from labemf.analysis.series import Series, salts_in, split
from labemf.thermo import Array
from labemf.thermo.temperature_terms import FIRST, SECOND, derivative_of

_RELATIVE, _MIXING = "relative_enthalpy_J_per_kg", "mixing_enthalpy_J_per_kg"


@dataclass(frozen=True)
class Enthalpy:
    """The enthalpies of one solution, from parameters that were fitted across temperatures."""

    molality: dict[str, float]
    """By solute, the molality in mol/kg."""
    solvent: str
    """The name of the solvent, such as "40 % methanol"."""
    temperature_C: float
    """The temperature at which the enthalpies hold, in °C."""
    relative: Modelled | None
    """L = −T² ∂(G_ex/T)/∂T from infinite dilution, in J per kg of solvent, or None."""
    mixing: Modelled | None
    """The enthalpy of mixing single salts of this ionic strength, in J per kg of solvent.

    It is None unless the solution holds several salts and nothing else.
    """

    def as_json(self) -> dict[str, Any]:
        """Return the fields in plain JSON types, with each enthalpy as a value and its `u_`."""
        keys: dict[str, Any] = {
            "molality": self.molality,
            "solvent": self.solvent,
            "temperature_C": self.temperature_C,
        }
        for key, own in ((_RELATIVE, self.relative), (_MIXING, self.mixing)):
            keys |= {key: own and own.value, f"u_{key}": own and own.u}
        return keys


def enthalpies(fitted: Fitted) -> tuple[list[Enthalpy], list[str]]:
    """Return the enthalpies of the fitted solutions, and the reason why any has none.

    A straight line has the right slope only midway between its two temperatures. Where a parameter
    is such a line, the solutions of the lowest temperature are therefore given at that middle.
    """
    found, warnings, all_series = [], [], split(fitted.readings)
    for series in all_series:
        alike = [one for one in all_series if _is_alike(one, series)]
        measured_C = distinct_C([one.first.aim_C for one in alike])
        keys = _fitted_keys(fitted, series)
        if len(measured_C) < 2 or not keys:
            continue
        temperature_C = series.first.aim_C
        if not all(derivative_of(key, SECOND) in fitted.fit.model.parameters for key in keys):
            if not series.is_at(measured_C[0]):
                continue
            temperature_C = (measured_C[0] + measured_C[-1]) / 2
        try:
            found += _of_series(fitted.fit.model, series, alike, temperature_C)
        except thermo.ThermoError as error:
            warnings.append(f"No enthalpy in {series.first.solvent}: {error}")
    if any(estimate.u is None for estimate in fitted.parameters.values()):
        return [], ["No enthalpy is given, since the data do not determine every parameter."]
    return found, list(dict.fromkeys(warnings))


def _is_alike(one: Series, other: Series) -> bool:
    """Whether they have the same solutes in the same solvent."""
    solutes = [{s for s, m in molalities(own.readings).items() if m.any()} for own in (one, other)]
    return solutes[0] == solutes[1] and str(one.first.solvent) == str(other.first.solvent)


def _fitted_keys(fitted: Fitted, series: Series) -> list[str]:
    """Return the keys that bear on the series and were fitted as functions of temperature."""
    species = fitted.fit.model.activities(molalities(series.readings)).molality_species
    present = [name for name, m in species.items() if m.any()]
    keys = {one.key for one in fitted.fit.fitted if one.bears_on(present)}
    return [key for key in keys if derivative_of(key, FIRST) in keys]


def _of_series(
    model: thermo.Model, series: Series, alike: Sequence[Series], temperature_C: float
) -> list[Enthalpy]:
    molality, solvent, aphi_per_K = molalities(series.readings), series.first.solvent, None
    if not solvent.is_water:
        solvent, aphi_per_K = _solvent_at(alike, temperature_C)
    elif not model.solvent.is_water:
        model = model.in_solvent(solvent)

    def properties(trial: thermo.Model) -> dict[str, Array]:
        def of(solution: dict[str, Array]) -> Array:
            own = trial if aphi_per_K is None else trial.in_solvent(solvent)
            return own.relative_enthalpy_J_per_kg(solution, temperature_C, aphi_per_K=aphi_per_K)

        found = {_RELATIVE: of(molality)}
        if len(salts_in(molality)) == len(molality) > 1:
            strength = thermo.ionic_strength(molality)
            found[_MIXING] = found[_RELATIVE]
            for salt, m in molality.items():
                alone = strength / thermo.parse_salt(salt).ionic_strength_factor
                found[_MIXING] = found[_MIXING] - m / alone * of({salt: alone})
        return found

    rows = with_uncertainties(model, molality, properties)
    return [
        Enthalpy(r.molality, str(solvent), temperature_C, row.get(_RELATIVE), row.get(_MIXING))
        for r, row in zip(series.readings, rows, strict=True)
    ]


def _solvent_at(alike: Sequence[Series], temperature_C: float) -> tuple[thermo.Solvent, float]:
    """Return the solvent with Aφ from a smooth curve through the given values, and dAφ/dT."""
    solvents = [one.first.solvent for one in alike if one.first.solvent.has_measured_aphi]
    given = {solvent.given_at_C: solvent.aphi_at(solvent.given_at_C) for solvent in solvents}
    if (count := len(distinct_C(list(given)))) < 2:
        raise thermo.ThermoError(
            "the change of Aφ with temperature is not known. Give A_phi, or the density and the "
            "permittivity, at each temperature."
        )
    curve = np.polynomial.Polynomial.fit(list(given), list(given.values()), min(count - 1, 2))
    solvent = solvents[0].with_aphi(float(curve(temperature_C)), temperature_C)
    return solvent, float(curve.deriv()(temperature_C))
