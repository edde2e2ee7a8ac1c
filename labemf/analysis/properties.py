"""Beside each measured γ±, what the fitted model says of the same solution."""

from collections.abc import Callable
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
from labemf.thermo.species import NEUTRAL_FORMULAS

OF_THE_SOLUTION = (
    "osmotic_coefficient",
    "water_activity",
    "excess_gibbs_J_per_kg",
    "mixing_gibbs_J_per_kg",
)
"""The keys of the properties that belong to no one solute."""


@dataclass(frozen=True)
class Modelled:
    """A value that a model gives, in the unit of the property that it stands for."""

    value: float
    """The model's value."""
    u: float | None
    """The standard uncertainty that the fitted parameters give it, or None if none was fitted."""


@dataclass(frozen=True)
class Described:
    """A point, with the properties of its solution. One that the model cannot give is left out."""

    point: Reduced
    """The reading, with its measured ln γ±."""
    of_solution: dict[str, Modelled] = field(default_factory=dict)
    """The properties of the solution as a whole.

    The keys are `osmotic_coefficient`, `water_activity`, `excess_gibbs_J_per_kg` and
    `mixing_gibbs_J_per_kg`. The energies are per kg of solvent.
    """
    ln_gamma: dict[str, Modelled] = field(default_factory=dict)
    """By salt, the model's ln γ±."""
    ln_gamma_ratio: dict[str, Modelled] = field(default_factory=dict)
    """By neutral solute, ln of its γ here over its γ at the same molality without salt.

    It follows from what the solute does to the salt, by cross-differentiation. The cell cannot tell
    the γ without salt.
    """

    def as_json(self) -> dict[str, Any]:
        """Return the point's keys, and each property with its `u_`, in plain JSON types."""
        keys = self.point.as_json()
        for key in OF_THE_SOLUTION:
            own = self.of_solution.get(key)
            keys |= {key: own and own.value, f"u_{key}": own and own.u}
        by_solute = {"modelled_ln_gamma": self.ln_gamma, "ln_gamma_ratio": self.ln_gamma_ratio}
        for key, each in by_solute.items():
            keys[key] = {solute: one.value for solute, one in each.items()}
            keys[f"u_{key}"] = {solute: one.u for solute, one in each.items()}
        return keys


def describe(results: Results) -> tuple[list[Described], list[str]]:
    """Give each point the properties of its solution. Also return why any series has none."""
    points = {point.reading.id: point for point in results.points}
    found, warnings = {key: Described(point) for key, point in points.items()}, []
    for series in split(results.readings):
        try:
            for one in _of_series(series, results.model_for(series.readings), points):
                found[one.point.reading.id] = one
        except thermo.ThermoError as error:
            warnings.append(f"The model cannot describe {series.first.source_name}: {error}")
    return list(found.values()), list(dict.fromkeys(warnings))


def with_uncertainties(
    model: thermo.Model,
    molality: dict[str, Array],
    properties: Callable[[thermo.Model], dict[str, Array]],
) -> list[dict[str, Modelled]]:
    """Return each solution's finite `properties`, with the uncertainties from the fit."""
    species, values = Mixture.of(molality).species, properties(model)
    fitted = [p for p in model.parameters.values() if p.covariance and p.bears_on(species)]
    u: dict[str, Array] = {}
    if fitted:
        u = propagate(fitted, lambda changed: properties(model.with_parameters([changed])))
    return [
        {
            key: Modelled(float(column[row]), float(u[key][row]) if u else None)
            for key, column in values.items()
            if np.isfinite(column[row])
        }
        for row in range(len(next(iter(molality.values()))))
    ]


def _of_series(series: Series, model: thermo.Model, points: dict[str, Reduced]) -> list[Described]:
    molality, temperature_C = molalities(series.readings), series.first.aim_C
    rows = with_uncertainties(
        model, molality, lambda own: _properties(own, series.first.salt, molality, temperature_C)
    )
    return [
        Described(
            points[reading.id],
            {key: row[key] for key in OF_THE_SOLUTION if key in row},
            {salt: row[salt] for salt in molality if salt in row and salt not in NEUTRAL_FORMULAS},
            {name: row[name] for name in molality if name in row and name in NEUTRAL_FORMULAS},
        )
        for reading, row in zip(series.readings, rows, strict=True)
    ]


def _properties(
    model: thermo.Model, salt: str, molality: dict[str, Array], temperature_C: float
) -> dict[str, Array]:
    """Return the properties in `OF_THE_SOLUTION`, each salt's ln γ± and each solute's ratio."""
    solution = model.activities(molality, temperature_C)
    found = dict(solution.ln_gamma)
    for name in molality.keys() & NEUTRAL_FORMULAS.keys():
        without_salt = model.activities({name: molality[name]}, temperature_C).ln_gamma[name]
        known = _salting_is_known(model, name, salt, molality)
        found[name] = np.where(known, found[name] - without_salt, np.nan)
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


def _salting_is_known(
    model: thermo.Model, neutral: str, salt: str, molality: dict[str, Array]
) -> np.ndarray:
    """Tell for each solution whether the neutral solute's λ is known with all its salts.

    A fit puts the sensed salt's whole λ on its cation. Any other salt needs those of both its ions.
    """

    def has_lambda(*ions: str) -> bool:
        return all(model.parameters.find("lambda", neutral, ion) for ion in ions)

    known = np.full(len(molality[neutral]), has_lambda(thermo.parse_salt(salt).cation))
    for other in map(thermo.parse_salt, set(salts_in(molality)) - {salt}):
        if not has_lambda(other.cation, other.anion):
            known &= molality[other.formula] == 0
    return known
