"""The Harned coefficients of the salt that the electrodes do not sense (Haghtalab 1990, ch. 6).

They are for ln γ₂ = ln γ₂° − α₂₁ I₁ − β₂₁ I₁², and rest on the model's pure salts.
"""

import math
from collections.abc import Sequence

import numpy as np

from labemf import thermo
from labemf.analysis.model_errors import u_pure_salt
from labemf.files.uncertainties import Uncertainties
from labemf.thermo import Array

_STEP = 0.001  # relative, to either side, for a derivative by the ionic strength


def alpha_by_gibbs_duhem(
    salts: tuple[str, str],
    alpha: float,
    ionic_strength: float,
    model: thermo.Model,
    temperature_C: float = 25.0,
) -> float:
    """α₂₁ if both salts follow the linear rule (eq. 6.24)."""
    k1, k2 = map(ions_per_ionic_strength, salts)
    phi1, phi2 = (
        _pure(salt, ionic_strength, model, temperature_C).osmotic_coefficient for salt in salts
    )
    if phi1 is None or phi2 is None:
        raise thermo.ThermoError(f"The {model.name} model gives no osmotic coefficient.")
    return float(k1 * alpha - 2 / ionic_strength * (k1 * (phi1 - 1) - k2 * (phi2 - 1))) / k2


def u_by_gibbs_duhem(
    salts: tuple[str, str],
    u_alpha: float,
    ionic_strength: float,
    model: thermo.Model,
    sizes: Uncertainties,
) -> float:
    """Return the uncertainty of that α₂₁. A pure salt's φ is as uncertain as its ln γ±."""
    k1, k2 = map(ions_per_ionic_strength, salts)
    return math.hypot(k1 * u_alpha, 2 / ionic_strength * _u_pure_ratio(salts, model, sizes)) / k2


def by_maxwell(
    salts: tuple[str, str],
    alphas: Sequence[float] | Array,
    ionic_strengths: Sequence[float],
    model: thermo.Model,
    temperature_C: float = 25.0,
) -> tuple[Array, Array]:
    """α₂₁ and β₂₁ at each of two or more ionic strengths, in rising order (eqs 6.43 and 6.45).

    α₁₂ is taken as straight between the ionic strengths, and as constant below the lowest.
    """
    k1, k2 = map(ions_per_ionic_strength, salts)
    strength = np.array(ionic_strengths)

    def pure_ratio(at: Array) -> Array:
        ln1, ln2 = (_pure(salt, at, model, temperature_C).ln_gamma[salt] for salt in salts)
        return k2 * ln2 - k1 * ln1

    above, below = pure_ratio((1 + _STEP) * strength), pure_ratio((1 - _STEP) * strength)
    change = (above - below) / (2 * _STEP * strength)
    to_alpha, to_trace = _maxwell_matrices(strength)
    alpha21 = (change + k1 * to_alpha @ np.array(alphas)) / k2
    at_trace = (pure_ratio(strength) / strength + k1 * to_trace @ np.array(alphas)) / k2
    return alpha21, (at_trace - alpha21) / strength


def by_maxwell_with_u(
    salts: tuple[str, str],
    alphas: Sequence[float],
    covariance: Array,
    ionic_strengths: Sequence[float],
    model: thermo.Model,
    temperature_C: float,
    sizes: Uncertainties,
) -> tuple[Array, Array, Array, Array]:
    """α₂₁, its uncertainty, β₂₁ and its uncertainty, given the `covariance` of the α₁₂.

    So few ionic strengths give a coarse dα/dI and integral. That error is taken as what the same
    steps make of the model's own mixtures, where the answer is known.
    """
    k1, k2 = map(ions_per_ionic_strength, salts)
    strength = np.array(ionic_strengths)
    found = by_maxwell(salts, alphas, ionic_strengths, model, temperature_C)
    model_alphas, *exact = _of_model(salts, strength, model, temperature_C)
    coarse = by_maxwell(salts, model_alphas, ionic_strengths, model, temperature_C)
    to_alpha, to_trace = _maxwell_matrices(strength)
    matrices = (k1 / k2 * to_alpha, k1 / k2 * (to_trace - to_alpha) / strength[:, None])
    u_pure = _u_pure_ratio(salts, model, sizes) / (k2 * strength)
    u_alpha, u_beta = (
        np.sqrt(np.diag(matrix @ covariance @ matrix.T) + (rough - right) ** 2 + u_model**2)
        for matrix, rough, right, u_model in zip(
            matrices, coarse, exact, (u_pure, u_pure / strength), strict=True
        )
    )
    return found[0], u_alpha, found[1], u_beta


def ions_per_ionic_strength(salt: str) -> float:
    """ν m / I: 2 for NaCl, 1 for CaCl2."""
    parsed = thermo.parse_salt(salt)
    return parsed.nu / parsed.ionic_strength_factor


def _maxwell_matrices(strength: Array) -> tuple[Array, Array]:
    """Return the matrices that take the α₁₂ to d(Iα)/dI, and to the mean of α up to each I."""
    each = np.eye(len(strength))
    to_derivative = strength[:, None] * np.gradient(each, strength, axis=0) + each
    between = (each + np.vstack([each[:1], each[:-1]])) / 2
    to_integral = np.cumsum(np.diff(strength, prepend=0)[:, None] * between, axis=0)
    return to_derivative, to_integral / strength[:, None]


def _of_model(
    salts: tuple[str, str], strength: Array, model: thermo.Model, temperature_C: float
) -> tuple[Array, Array, Array]:
    """α₁₂, α₂₁ and β₂₁, from the pure salts, their equal mixture and their trace values."""
    shares = np.array([[0.0], [0.5], [1.0]])  # of the first salt
    molality = {
        salt: share * strength / thermo.parse_salt(salt).ionic_strength_factor
        for salt, share in zip(salts, (shares, 1 - shares), strict=True)
    }
    ln_gamma = model.activities(molality, temperature_C).ln_gamma
    first, (pure, half, trace) = ln_gamma[salts[0]], ln_gamma[salts[1]]
    beta21 = 2 * (2 * half - pure - trace) / strength**2
    return (first[2] - first[0]) / strength, (pure - trace) / strength - beta21 * strength, beta21


def _u_pure_ratio(salts: tuple[str, str], model: thermo.Model, sizes: Uncertainties) -> float:
    parts = (ions_per_ionic_strength(salt) * u_pure_salt(model, salt, sizes) for salt in salts)
    return math.hypot(*parts)


def _pure(
    salt: str, strength: float | Array, model: thermo.Model, temperature_C: float
) -> thermo.Activities:
    return model.activities(
        {salt: strength / thermo.parse_salt(salt).ionic_strength_factor}, temperature_C
    )
