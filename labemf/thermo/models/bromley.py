"""Bromley 1973."""

import math

from labemf.thermo.constants import Array
from labemf.thermo.models.debye_huckel import screened
from labemf.thermo.models.single_salt import SingleSaltModel, Values
from labemf.thermo.species import Salt


class Bromley(SingleSaltModel):
    """Bromley's equation, with one parameter B for each salt, in kg/mol."""

    name = "bromley"
    names = ("B",)
    starts = {"B": 0.05}

    def pure(self, salt: Salt, m: Array, p: Values, temperature_C: float) -> Array:
        """Return ln γ± of the salt alone."""
        z, strength = salt.z_cation * salt.z_anion, m * salt.ionic_strength_factor
        specific = ((0.06 + 0.6 * p["B"]) * z / (1 + 1.5 * strength / z) ** 2 + p["B"]) * strength
        return math.log(10) * (screened(salt, m, self.scaled(0.511, temperature_C), 1.0) + specific)
