"""The electrolyte NRTL model of Chen, Britt, Boston & Evans 1982."""

import math
from typing import Any

import numpy as np

from labemf.thermo.constants import Array
from labemf.thermo.models.single_salt import SingleSaltModel, Values, from_mole_fractions, mean_of
from labemf.thermo.species import Salt

_ALPHA, _RHO = 0.2, 14.9  # the paper's non-randomness factor and closest approach


class Enrtl(SingleSaltModel):
    """The electrolyte NRTL model, with two dimensionless energies τ for each salt."""

    name = "enrtl"
    names = ("tau_water_salt", "tau_salt_water")
    starts = {"tau_water_salt": 8.5, "tau_salt_water": -4.3}

    def pure(self, salt: Salt, m: Array, p: Values, temperature_C: float) -> Array:
        """Return ln γ± of the salt alone."""
        tau_w, tau_s = p["tau_water_salt"], p["tau_salt_water"]
        G_w, G_s = np.exp(-_ALPHA * tau_w), np.exp(-_ALPHA * tau_s)
        molar_mass = self.solvent.molar_mass_g_per_mol
        A = self.solvent.aphi_at(temperature_C) * math.sqrt(1000 / molar_mass)

        def gibbs(xc: Any, xa: Any, w: Any) -> Any:
            c, a = salt.z_cation * xc, salt.z_anion * xa
            strength = (salt.z_cation * c + salt.z_anion * a) / 2
            root = np.sqrt(strength)
            long_range = -4 * A * strength / _RHO * np.log(1 + _RHO * root)
            around_water = w * (c + a) * G_s * tau_s / ((c + a) * G_s + w)
            around_ions = w * G_w * tau_w * (c / (a + w * G_w) + a / (c + w * G_w))
            return long_range + around_water + around_ions - (c + a) * (G_s * tau_s + tau_w)

        return mean_of(salt, from_mole_fractions(gibbs, salt, m, molar_mass))
