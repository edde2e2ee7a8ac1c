"""The Harned coefficients of the salt that the electrodes do not sense (Haghtalab 1990, ch. 6).

They are for ln γ₂ = ln γ₂° − α₂₁ I₁ − β₂₁ I₁², and rest on the model's pure salts.
"""

from collections.abc import Sequence

import numpy as np

from labemf import thermo
from labemf.thermo import Array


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


def by_maxwell(
    salts: tuple[str, str],
    alphas: Sequence[float],
    ionic_strengths: Sequence[float],
    model: thermo.Model,
    temperature_C: float = 25.0,
) -> tuple[Array, Array]:
    """α₂₁ and β₂₁ at each of two or more ionic strengths, in rising order (eqs 6.43 and 6.45).

    α₁₂ is taken as straight between the ionic strengths, and as constant below the lowest.
    """
    k1, k2 = map(ions_per_ionic_strength, salts)
    strength, alpha = np.array(ionic_strengths), np.array(alphas)

    def pure_ratio(at: Array) -> Array:
        ln1, ln2 = (_pure(salt, at, model, temperature_C).ln_gamma[salt] for salt in salts)
        return k2 * ln2 - k1 * ln1

    change = (pure_ratio(1.001 * strength) - pure_ratio(0.999 * strength)) / (0.002 * strength)
    alpha21 = (change + k1 * (strength * np.gradient(alpha, strength) + alpha)) / k2
    integral = np.cumsum(
        np.diff(strength, prepend=0) * (alpha + np.append(alpha[0], alpha[:-1])) / 2
    )
    at_trace = (pure_ratio(strength) + k1 * integral) / (k2 * strength)
    return alpha21, (at_trace - alpha21) / strength


def ions_per_ionic_strength(salt: str) -> float:
    parsed = thermo.parse_salt(salt)
    return parsed.nu / parsed.ionic_strength_factor


def _pure(
    salt: str, strength: float | Array, model: thermo.Model, temperature_C: float
) -> thermo.Activities:
    return model.activities(
        {salt: strength / thermo.parse_salt(salt).ionic_strength_factor}, temperature_C
    )
