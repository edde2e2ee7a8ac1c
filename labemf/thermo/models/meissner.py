"""Kusik & Meissner 1978: one family of curves for the reduced activity coefficient."""

import math

import numpy as np

from labemf.thermo.constants import Array
from labemf.thermo.models.single_salt import SingleSaltModel, Values
from labemf.thermo.species import Salt


class Meissner(SingleSaltModel):
    """Kusik and Meissner's correlation, with one dimensionless parameter q for each salt."""

    name = "meissner"
    names = ("q",)
    starts = {"q": 2.0}

    def pure(self, salt: Salt, m: Array, p: Values, temperature_C: float) -> Array:
        """Return ln γ± of the salt alone."""
        q, strength = p["q"], m * salt.ionic_strength_factor
        B, C = 0.75 - 0.065 * q, 1 + 0.055 * q * np.exp(-0.023 * strength**3)
        A, root = math.log(10) * self.scaled(0.5107, temperature_C), np.sqrt(strength)
        reduced: Array = np.log1p(B * ((1 + 0.1 * strength) ** q - 1)) - A * root / (1 + C * root)
        return salt.z_cation * salt.z_anion * reduced
