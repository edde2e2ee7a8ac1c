"""Pitzer and Simonson's model for a 1-1 salt in water with an alcohol (Uspenskaya et al. 2011).

W and U are for the salt with water, W2 and U2 with the alcohol, Z with both, and w12 and u12 for
water with the alcohol. Without W2 and U2 the alcohol is taken to act as water does.
"""

import math

import numpy as np

from labemf.thermo.constants import Array
from labemf.thermo.errors import ThermoError
from labemf.thermo.models.single_salt import SingleSaltModel, Values
from labemf.thermo.species import WATER_G_PER_MOL, Salt

_RHO = _ALPHA = 13.0  # the closest approach, and the exponent of the term in B
_NO_ZERO_Y = 1e-8  # g(y) divides by y², which vanishes in the pure solvent
OF_CO_SOLVENT = ("W2", "U2", "Z", "w12", "u12")
"""The parameters that only several compositions of the solvent can tell from the others."""


class PitzerSimonson(SingleSaltModel):
    """A model on the mole-fraction scale, whose one set holds across a mixed solvent."""

    name = "pitzer-simonson"
    names = ("W", "U", "B", *OF_CO_SOLVENT)
    starts = {"W": -5.0, "U": -4.0, "B": 12.0}
    optional = {"Z": 0.0, "w12": 0.0, "u12": 0.0}
    spans_solvents = True

    def pure(self, salt: Salt, m: Array, p: Values, temperature_C: float) -> Array:
        """Return ln γ± of the salt alone, on the molal scale. It must be a 1-1 salt."""
        if salt.ionic_strength_factor != 1:
            raise ThermoError(
                f"The {self.name} model is for 1-1 salts, not {salt.formula}. Use pitzer."
            )
        molar_mass = self.solvent.molar_mass_g_per_mol
        f = 1 / (1 + 2 * m * molar_mass / 1000)
        x = f * m * molar_mass / 1000  # of each ion, and so the ionic strength too
        x1 = f * (1 - self.solvent.mass_fraction) * molar_mass / WATER_G_PER_MOL
        x2, root = f - x1, np.sqrt(x)
        A = self.solvent.aphi_at(temperature_C) * math.sqrt(1000 / molar_mass)
        y = np.maximum(_ALPHA * root, _NO_ZERO_Y)
        g = -2 * (np.expm1(-y) + y * np.exp(-y)) / y**2
        total: Array = -A * (
            2 / _RHO * np.log1p(_RHO * root) + (1 - 2 * x) * root / (1 + _RHO * root)
        )
        total += p["B"] * x * (g / 2 + (0.5 - x) * np.exp(-y))
        between = (1 - f**2) * p["w12"] + 2 * (x1 - x2) * (1 - f**3) / f * p["u12"]
        total += x1 * x2 / f**2 * (between + ((1 - 4 * x) * f**2 - 1) * p["Z"])
        alcohol = p.get("W2", p["W"]), p.get("U2", p["U"])
        for own, other, (W, U) in ((x1, x2, (p["W"], p["U"])), (x2, x1, alcohol)):
            shape = f**3 * (2 - 2 * own + 2 * x) + 2 * x * f**2 * (3 * own + other) - 2 * other
            total += own * ((f**2 - 1) / f * W + shape / (3 * f**2) * U)
        return total + np.log(f)
