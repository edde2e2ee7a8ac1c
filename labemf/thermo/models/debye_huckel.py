"""Debye and Hückel's laws: ln γ± = −3Aφ z₊z₋ √I, and the same over 1 + Ba √I."""

import numpy as np

from labemf.thermo.constants import Array
from labemf.thermo.models.single_salt import SingleSaltModel, Values
from labemf.thermo.parameters import Parameters
from labemf.thermo.species import Salt


class LimitingLaw(SingleSaltModel):
    name = "debye-huckel-limiting"
    _max_ionic_strength = 0.005

    def default_parameters(self) -> Parameters:
        return Parameters([])

    def pure(self, salt: Salt, m: Array, p: Values, temperature_C: float) -> Array:
        return screened(salt, m, 3 * self.solvent.aphi_at(temperature_C), p.get("Ba", 0.0))

    def salt_warnings(self, salt: Salt, ionic_strength: float, temperature_C: float) -> list[str]:
        if ionic_strength <= self._max_ionic_strength:
            return []
        return [f"The range of {self.name} ends at I = {self._max_ionic_strength:g} mol/kg."]


class DebyeHuckel(LimitingLaw):
    name = "debye-huckel"
    names = ("Ba",)
    starts = optional = {"Ba": 1.5}  # the Bates–Guggenheim convention
    _max_ionic_strength = 0.1


def screened(salt: Salt, m: Array, A: float, Ba: float) -> Array:
    root = np.sqrt(m * salt.ionic_strength_factor)
    return -A * salt.z_cation * salt.z_anion * root / (1 + Ba * root)
