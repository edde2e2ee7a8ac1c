"""Haghtalab and Vera's NRTL-NRF, in the form of Haghtalab 1990 (eqs 4.62 and 4.67 to 4.69)."""

from typing import Any

import numpy as np

from labemf.thermo.constants import SAME_TEMPERATURE_C, Array
from labemf.thermo.datafiles import rows
from labemf.thermo.mixture import Mixture, pairs
from labemf.thermo.models.base import Excess
from labemf.thermo.models.debye_huckel import screened
from labemf.thermo.models.single_salt import SingleSaltModel, Values, from_mole_fractions, mean_of
from labemf.thermo.parameters import published
from labemf.thermo.species import Salt

_COORDINATION = 8  # the number of nearest neighbours
_A_GAMMA = 1.1762  # (kg/mol)^½; the Debye–Hückel slope of ln γ± in water at 25 °C


class Nrf(SingleSaltModel):
    """The NRTL-NRF model, with two dimensionless energies λ for each salt."""

    name = "nrf"
    names = ("lambda_E", "lambda_W", "B")
    starts = {"lambda_E": -8.5, "lambda_W": 10.0}
    optional = {"B": 1.2}

    def pure(self, salt: Salt, m: Array, p: Values, temperature_C: float) -> Array:
        """Return ln γ± of the salt alone."""
        return mean_of(salt, self._ions(salt, m, p, temperature_C))

    def excess(self, mixture: Mixture, temperature_C: float) -> Excess:
        """For one salt, the model has single-ion values of its own."""
        excess = super().excess(mixture, temperature_C)
        if len(mixture.species) == 2:
            for salt in pairs(mixture.species):
                m = mixture.ionic_strength / salt.ionic_strength_factor
                ions = self._ions(salt, m, self.values(salt, temperature_C), temperature_C)
                where = [mixture.species.index(ion) for ion in (salt.cation, salt.anion)]
                excess.ln_gamma[where] = ions
        return excess

    def values(self, salt: Salt, temperature_C: float) -> Values:
        """Return the salt's parameters, from the thesis's fit at that temperature if it has one."""
        row = self._fitted_at(salt, temperature_C)
        hot = {name: float(row[name]) for name in self._untouched(salt)} if row else {}
        return {**super().values(salt, temperature_C), **hot}

    def salt_warnings(self, salt: Salt, ionic_strength: float, temperature_C: float) -> list[str]:
        """Warn as usual, or else that the thesis's fit at that temperature is unchecked."""
        if row := self._fitted_at(salt, temperature_C):
            return [
                f"The parameters of {salt.formula} at {row['temperature_C']} °C (up to "
                f"{row['max_molality']} mol/kg) were not checked against evaluated measurements."
            ]
        return super().salt_warnings(salt, ionic_strength, temperature_C)

    def _fitted_at(self, salt: Salt, temperature_C: float) -> dict[str, str] | None:
        """The thesis's own fit at that temperature, unless the user has set the parameters."""
        for row in rows("nrf_temperatures") if self._untouched(salt) else ():
            is_as_warm = abs(float(row["temperature_C"]) - temperature_C) < SAME_TEMPERATURE_C
            if row["salt"] == salt.formula and is_as_warm:
                return row
        return None

    def _untouched(self, salt: Salt) -> list[str]:
        shipped = published(self.name)
        return [
            n
            for n in self.starts
            if self.parameters.find(n, salt.formula) is shipped.find(n, salt.formula)
        ]

    def _ions(self, salt: Salt, m: Array, p: Values, temperature_C: float) -> tuple[Array, Array]:
        zc, za, lambda_E, lambda_W = salt.z_cation, salt.z_anion, p["lambda_E"], p["lambda_W"]
        beta_E, beta_W = (np.exp(-value / _COORDINATION) for value in (lambda_E, lambda_W))

        def gibbs(c: Any, a: Any, w: Any) -> Any:
            ions = a * c * lambda_E * (zc + za) * (beta_E / (w + zc * c * beta_E) - 1)
            charge = zc * c + za * a
            water = w * w * (c + a - charge * beta_W) / (w + charge * beta_W)
            return ions - lambda_W * (water + charge * beta_W - c - a)

        cation, anion = from_mole_fractions(gibbs, salt, m, self.solvent.molar_mass_g_per_mol)
        long_range = screened(salt, m, self.scaled(_A_GAMMA, temperature_C), p["B"])
        return cation + long_range * zc / za, anion + long_range * za / zc
