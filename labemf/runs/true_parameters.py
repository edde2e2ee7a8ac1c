"""Pitzer parameters for a simulated cell, which differ from the shipped ones as nature's may.

Each draw depends on the seed and the parameter's name alone, so one seed is one world, whatever
is measured in it.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import combinations
from random import Random

import numpy as np

from labemf import thermo
from labemf.bench.simulated import Simulation
from labemf.thermo.declarations import declared_in
from labemf.thermo.mixture import Mixture, pairs
from labemf.thermo.parameters import parameter_key
from labemf.thermo.species import CHARGES, NEUTRAL_FORMULAS

_BINARY = ("beta0", "beta1", "Cphi")
_UNKNOWN_RMS_LN_GAMMA = 0.01  # about the median of the shipped salts
_UNKNOWN_RANGE = 1.0  # mol/kg
_RANGE = np.linspace(0, 1, 41)[1:] ** 2  # even in √m, much as tables of γ± are


def nominal_model(parameters: Sequence[thermo.Parameter]) -> thermo.Model:
    """The shipped model, with those of the user's parameters that are of declared ions."""
    own = [
        replace(one, conditions=None, covariance=())
        for one in parameters
        if declared_in(one.species) and NEUTRAL_FORMULAS.keys().isdisjoint(one.species)
    ]
    return thermo.model().with_parameters(own) if own else thermo.model()


def true_parameters(
    solutes: Iterable[str], simulation: Simulation, parameters: Sequence[thermo.Parameter] = ()
) -> dict[str, float]:
    """Return by key the values at 25 °C that replace `nominal_model`'s for these solutes."""
    shipped, flaws = nominal_model(parameters), simulation.spelled_out()
    species = Mixture.of(dict.fromkeys(solutes, 0.0)).species
    values = _mixing(shipped, [ion for ion in species if ion in CHARGES], flaws)
    for salt in pairs(species):
        if not shipped.parameters.find("beta0", salt.formula):
            if flaws.carry_over_mL:  # these ions meet only where one is a trace of an old filling
                values[parameter_key("beta0", salt.formula)] = 0.0
        elif flaws.pure_salt_error:
            values |= _binary(shipped, salt.formula, flaws.pure_salt_error, flaws.seed)
    return values


def _binary(shipped: thermo.Model, salt: str, multiple: float, seed: int) -> dict[str, float]:
    """Every shape of error that β0, β1 and Cφ can give to ln γ± is equally likely."""
    keys = [parameter_key(name, salt) for name in _BINARY]
    values = np.array([_value(shipped, key) for key in keys])
    molality = _RANGE * (shipped.parameters[keys[0]].max_molality or _UNKNOWN_RANGE)

    def ln_gamma(model: thermo.Model) -> thermo.Array:
        return model.activities({salt: molality}).ln_gamma[salt]

    # ln γ± is linear in all three, so a step of 1 gives its derivative exactly.
    stepped = [shipped.with_values({key: _value(shipped, key) + 1}) for key in keys]
    derivatives = np.array([ln_gamma(model) for model in stepped]) - ln_gamma(shipped)
    to_shapes = np.linalg.cholesky(derivatives @ derivatives.T / len(molality)).T
    rms = multiple * (shipped.u_ln_gamma(salt) or _UNKNOWN_RMS_LN_GAMMA)
    random = Random(f"{seed} pure {salt}")
    shapes = [random.gauss(0, rms / len(keys) ** 0.5) for _ in keys]
    values += np.linalg.solve(to_shapes, shapes)
    return dict(zip(keys, values.tolist(), strict=True))


def _mixing(shipped: thermo.Model, ions: Sequence[str], flaws: Simulation) -> dict[str, float]:
    errors = {}
    for alike in combinations(ions, 2):
        if CHARGES[alike[0]] * CHARGES[alike[1]] < 0:
            continue
        key = parameter_key("theta", *alike)
        errors[key] = flaws.theta_error if key in shipped.parameters else flaws.unknown_theta_error
        for other in (ion for ion in ions if CHARGES[ion] * CHARGES[alike[0]] < 0):
            key = parameter_key("psi", *alike, other)
            errors[key] = flaws.psi_error if key in shipped.parameters else flaws.unknown_psi_error
    return {
        key: Random(f"{flaws.seed} {key}").gauss(_value(shipped, key), error)
        for key, error in errors.items()
        if error
    }


def _value(model: thermo.Model, key: str) -> float:
    return model.parameters[key].value if key in model.parameters else 0.0
