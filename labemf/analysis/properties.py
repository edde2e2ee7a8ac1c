"""Beside each measured γ±, what the fitted model says of the same solution."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from labemf import thermo
from labemf.analysis.readings import Reduced, molalities
from labemf.analysis.results import Results
from labemf.analysis.series import Series, salts_in, split
from labemf.thermo import Array
from labemf.thermo.constants import GAS_CONSTANT, ZERO_C
from labemf.thermo.mixture import Mixture
from labemf.thermo.models.propagation import propagate

OF_THE_SOLUTION = (
    "osmotic_coefficient",
    "water_activity",
    "excess_gibbs_J_per_kg",
    "mixing_gibbs_J_per_kg",
)
"""The keys of the properties that belong to no one solute."""


@dataclass(frozen=True)
class Modelled:
    """A value from a model. `u` is what its fitted parameters give, or None if none was fitted."""

    value: float
    u: float | None


@dataclass(frozen=True)
class Described:
    """A point, with the properties of its solution. One that the model cannot give is left out."""

    point: Reduced
    of_solution: dict[str, Modelled] = field(default_factory=dict)
    """By the keys in `OF_THE_SOLUTION`. Energies are per kg of solvent."""
    ln_gamma: dict[str, Modelled] = field(default_factory=dict)
    """By solute: ln γ± of a salt, and ln γ of a neutral one."""

    def as_json(self) -> dict[str, Any]:
        """The point's keys, each property with its `u_`, and `modelled_ln_gamma` by solute."""
        keys = self.point.as_json()
        for key in OF_THE_SOLUTION:
            own = self.of_solution.get(key)
            keys |= {key: own and own.value, f"u_{key}": own and own.u}
        return keys | {
            "modelled_ln_gamma": {solute: one.value for solute, one in self.ln_gamma.items()},
            "u_modelled_ln_gamma": {solute: one.u for solute, one in self.ln_gamma.items()},
        }


def describe(results: Results) -> tuple[list[Described], list[str]]:
    """Every point in its order, and why any series has no properties."""
    points = {point.reading.id: point for point in results.points}
    found, warnings = {key: Described(point) for key, point in points.items()}, []
    for series in split(results.readings):
        try:
            for one in _of_series(series, results.model_for(series.readings), points):
                found[one.point.reading.id] = one
        except thermo.ThermoError as error:
            warnings.append(f"The model cannot describe {series.first.source_name}: {error}")
    return list(found.values()), list(dict.fromkeys(warnings))


def _of_series(series: Series, model: thermo.Model, points: dict[str, Reduced]) -> list[Described]:
    molality, temperature_C = molalities(series.readings), series.first.aim_C
    species = Mixture.of(molality).species
    values = _properties(model, molality, temperature_C)
    fitted = [p for p in model.parameters.values() if p.covariance and p.bears_on(species)]
    u = fitted and propagate(
        fitted,
        lambda changed: _properties(model.with_parameters([changed]), molality, temperature_C),
    )

    def at(row: int, keys: Sequence[str]) -> dict[str, Modelled]:
        return {
            key: Modelled(float(values[key][row]), float(u[key][row]) if u else None)
            for key in keys
            if key in values and np.isfinite(values[key][row])
        }

    return [
        Described(points[reading.id], at(row, OF_THE_SOLUTION), at(row, list(molality)))
        for row, reading in enumerate(series.readings)
    ]


def _properties(
    model: thermo.Model, molality: dict[str, Array], temperature_C: float
) -> dict[str, Array]:
    """By the keys in `OF_THE_SOLUTION`, and ln γ by solute."""
    solution = model.activities(molality, temperature_C)
    found = dict(solution.ln_gamma)
    gibbs, osmotic, activity = (
        solution.excess_gibbs,
        solution.osmotic_coefficient,
        solution.water_activity,
    )
    if gibbs is None or osmotic is None:
        return found
    if activity is not None:
        found["water_activity"] = activity
    found |= {
        "osmotic_coefficient": osmotic,
        "excess_gibbs_J_per_kg": GAS_CONSTANT * (temperature_C + ZERO_C) * gibbs,
    }
    if len(salts_in(molality)) == len(molality) > 1:
        found["mixing_gibbs_J_per_kg"] = model.mixing_gibbs_J_per_kg(molality, temperature_C)
    return found
