"""The errors of what an analysis takes from a model: pure salts' γ±, and parameters not fitted.

Pitzer's equation is linear in its parameters, so what a unit of each does to ln γ± does not
depend on the others. That gives such errors a likely shape, whichever model is in use.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from labemf import thermo
from labemf.files.uncertainties import Uncertainties
from labemf.thermo import Array, Effect
from labemf.thermo.datasets import keys_in
from labemf.thermo.keys import name_of
from labemf.thermo.mixture import Mixture, pairs
from labemf.thermo.parameters import parameter_key
from labemf.thermo.solvents import WATER
from labemf.thermo.species import species_cache

REFERENCE, NOT_FITTED, SOLVENT = "reference γ±", "parameters not fitted", "solvent's Aφ"
OF_PURE_SALT, OF_MIXING = ("beta0", "beta1", "Cphi"), ("lambda", "theta", "psi", "zeta")
_LEAST_SPAN = 10  # a salt's range reaches at least so many times its lowest molality
_POINTS_IN_RANGE = 20  # evenly spaced in √m; plenty for three smooth shapes


@dataclass(frozen=True)
class Scale:
    """The usual sizes of one kind of Pitzer parameter, in its own unit."""

    unknown: float
    """The uncertainty of one that is taken as zero, or borrowed from water: its usual size."""
    published: float
    """That of one which is published, going by the spread between compilations."""
    determined: float
    """The data fix one only if they leave it less uncertain than this."""


SCALES = {
    "beta0": Scale(0.03, 0.002, 0.05),
    "beta1": Scale(0.2, 0.01, 0.4),
    "Cphi": Scale(0.003, 0.0003, 0.05),
    "theta": Scale(0.03, 0.005, 0.03),
    "psi": Scale(0.01, 0.002, 0.01),
    "lambda": Scale(0.05, 0.005, 0.05),
    "zeta": Scale(0.01, 0.002, 0.01),
}
U_EVALUATED = 0.002  # of ln γ± in a good table, such as Hamer & Wu 1972 for the alkali halides
_U_NEVER_COMPARED = 0.01  # for parameters that were never compared with evaluated data
_U_BORROWED = 0.05  # for water's parameters in another solvent
_USUAL_RANGE = (0.1, 6.0)  # of the ionic strength over which a salt's RMS error is stated


def unit_effects(salt: str, molality: Mapping[str, Array], keys: Sequence[str]) -> Array:
    """What a unit of each Pitzer parameter adds to ln γ± of `salt`: a column for each key."""
    solution: dict[str, Array | float] = {salt: 0.0, **molality}
    species = Mixture.of(solution).species
    blank, *others = (
        np.atleast_1d(_with_one(species, key).activities(solution).ln_gamma[salt])
        for key in (None, *keys)
    )
    return np.reshape([other - blank for other in others], (len(keys), len(blank))).T


def pure_salt_keys(salt: str) -> list[str]:
    """β0, β1 and Cφ of the salt."""
    return [parameter_key(name, salt) for name in OF_PURE_SALT]


def mixing_keys(salt: str, molality: Mapping[str, Array]) -> list[str]:
    """Each λ, θ, ψ and ζ that could bear on the salt among these solutes."""
    return [key for name in OF_MIXING for key in keys_in(name, salt, [salt, *molality])]


def holds_in_its_solvent(model: thermo.Model, parameter: thermo.Parameter | None) -> bool:
    """False for a parameter that is missing, or that is water's in another solvent."""
    if parameter is None:
        return False
    return model.solvent.is_water or parameter != _shipped(model.name).get(parameter.key)


def is_given(model: thermo.Model, parameter: thermo.Parameter) -> bool:
    """Whether a parameter of the model is the user's own, and not one that ships."""
    shipped = _shipped(model.name), _shipped(model.name, model.solvent)
    return all(parameter != one.get(parameter.key) for one in shipped)


def knows_salt(model: thermo.Model, salt: str) -> bool:
    """Whether the model's γ± of the pure salt is meant for the model's solvent."""
    main = [model.parameters.find(name, salt) for name in model.starts]
    return not any(main) or any(holds_in_its_solvent(model, one) for one in main)


def u_not_fitted(model: thermo.Model, key: str) -> float:
    """The standard uncertainty of a Pitzer parameter that keeps its value."""
    parameter, scale = model.parameters.get(key), SCALES[name_of(key)]
    if not holds_in_its_solvent(model, parameter):
        return scale.unknown
    return (parameter and parameter.u) or scale.published


def model_effects(
    model: thermo.Model,
    salt: str,
    molality: Mapping[str, Array],
    per_ln_gamma_mV: Array | float,
    sizes: Uncertainties,
    free: Collection[str] = (),
) -> list[Effect]:
    """How the errors of all but the `free` parameters move the potentials that it predicts."""
    solution: dict[str, Array | float] = {salt: 0.0, **molality}
    species, effects = Mixture.of(solution).species, []

    def add(source: str, cause: str, ln_gamma: Array) -> None:
        if ln_gamma.any():
            mV = ln_gamma * np.reshape(per_ln_gamma_mV, (-1, 1))
            effects.append(Effect(source, mV, cause, "model"))

    if u_aphi := model.solvent.u_relative_aphi:
        debye_huckel = _with_one(species, None).in_solvent(model.solvent).activities(solution)
        add(SOLVENT, str(model.solvent), u_aphi * np.reshape(debye_huckel.ln_gamma[salt], (-1, 1)))
    one_by_one = mixing_keys(salt, molality) if isinstance(model, thermo.Pitzer) else []
    for pair in pairs(species):
        keys = pure_salt_keys(pair.formula)
        if not any(key.endswith(f"({pair.formula})") for key in free):
            shapes = unit_effects(salt, molality, keys)
            add(REFERENCE, pair.formula, shapes @ _likely_changes(model, pair.formula, sizes))
        elif isinstance(model, thermo.Pitzer):
            one_by_one += keys
    kept = [key for key in one_by_one if key not in free]
    for key, column in zip(kept, unit_effects(salt, molality, kept).T, strict=True):
        add(NOT_FITTED, key, column[:, None] * u_not_fitted(model, key))
    return effects


def u_pure_salt(model: thermo.Model, salt: str, sizes: Uncertainties) -> float:
    """The RMS error of the model's ln γ± of the pure salt, over its range."""
    if sizes.ln_gamma_pure is not None:
        return sizes.ln_gamma_pure
    if not knows_salt(model, salt):
        return _U_BORROWED
    return model.u_ln_gamma(salt) or _U_NEVER_COMPARED


def _likely_changes(model: thermo.Model, salt: str, sizes: Uncertainties) -> Array:
    """Independent changes of β0, β1 and Cφ, a column each, that together make up their error."""
    keys = pure_salt_keys(salt)
    parameters = [model.parameters.get(key) for key in keys]
    own = [dict(one.covariance) if one else {} for one in parameters]
    if any(own) and sizes.ln_gamma_pure is None:
        variances, directions = np.linalg.eigh([[row.get(k, 0.0) for k in keys] for row in own])
        return np.asarray(directions * np.sqrt(np.maximum(variances, 0)))
    of_salt = (model.parameters.find(name, salt) for name in model.starts)
    max_molality = next((one.max_molality for one in of_salt if one), None)
    return u_pure_salt(model, salt, sizes) * _unit_changes(salt, max_molality)


@species_cache(maxsize=256)
def _unit_changes(salt: str, max_molality: float | None) -> Array:
    """Three changes of equal weight, which together move ln γ± by 1 (RMS) over the range."""
    lowest, usual = np.array(_USUAL_RANGE) / thermo.parse_salt(salt).ionic_strength_factor
    highest = max(max_molality or usual, _LEAST_SPAN * lowest)
    m = np.linspace(np.sqrt(lowest), np.sqrt(highest), _POINTS_IN_RANGE) ** 2
    shapes = unit_effects(salt, {salt: m}, pure_salt_keys(salt))
    _, lengths, directions = np.linalg.svd(shapes, full_matrices=False)
    return np.asarray(directions.T / lengths * np.sqrt(len(m) / len(lengths)))


@species_cache(maxsize=256)
def _with_one(species: tuple[str, ...], key: str | None) -> thermo.Pitzer:
    """The model in which that parameter is one, and every other is zero."""
    zeros = [thermo.Parameter(f"beta0({salt.formula})", 0, "") for salt in pairs(species)]
    one = [thermo.Parameter(key, 1, "")] if key else []
    return thermo.Pitzer(thermo.Parameters([*zeros, *one]))


@lru_cache(maxsize=32)
def _shipped(model: str, solvent: thermo.Solvent = WATER) -> thermo.Parameters:
    return thermo.model(model, solvent).parameters
