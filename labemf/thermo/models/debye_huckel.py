"""Debye and Hückel's laws: ln γ± = −3Aφ z₊z₋ √I, and the same over 1 + Ba √I."""

import numpy as np

from labemf.thermo.constants import Array
from labemf.thermo.models.single_salt import SingleSaltModel, Values
from labemf.thermo.parameters import Parameters
from labemf.thermo.species import Salt


class LimitingLaw(SingleSaltModel):
    """Debye and Hückel's limiting law, which has no parameter and holds up to I = 0.005 mol/kg."""

    name = "debye-huckel-limiting"
    _max_ionic_strength = 0.005

    def default_parameters(self) -> Parameters:
        """Return no parameters, since none ship for these laws."""
        return Parameters([])

    def pure(self, salt: Salt, m: Array, p: Values, temperature_C: float) -> Array:
        """Return ln γ± of the salt alone."""
        return screened(salt, m, 3 * self.solvent.aphi_at(temperature_C), p.get("Ba", 0.0))

    def salt_warnings(self, salt: Salt, ionic_strength: float, temperature_C: float) -> list[str]:
        """Warn of an ionic strength beyond the law's range."""
        if ionic_strength <= self._max_ionic_strength:
            return []
        return [f"The range of {self.name} ends at I = {self._max_ionic_strength:g} mol/kg."]


class DebyeHuckel(LimitingLaw):
    """The extended law, with the ion size Ba in (kg/mol)^½. It holds up to I = 0.1 mol/kg."""

    name = "debye-huckel"
    names = ("Ba",)
    starts = optional = {"Ba": 1.5}  # the Bates–Guggenheim convention
    _max_ionic_strength = 0.1


def screened(salt: Salt, m: Array, A: float, Ba: float) -> Array:
    """Return −A z₊z₋ √I / (1 + Ba √I), with m in mol/kg, and A and Ba in (kg/mol)^½."""
    root = np.sqrt(m * salt.ionic_strength_factor)
    return -A * salt.z_cation * salt.z_anion * root / (1 + Ba * root)
