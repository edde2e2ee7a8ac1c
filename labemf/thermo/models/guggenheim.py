"""Guggenheim's equation: Debye–Hückel with Ba = 1, and one specific interaction."""

from labemf.thermo.constants import Array
from labemf.thermo.models.debye_huckel import screened
from labemf.thermo.models.single_salt import SingleSaltModel, Values
from labemf.thermo.species import Salt


class Guggenheim(SingleSaltModel):
    """Guggenheim's equation, with one parameter β for each salt, in kg/mol."""

    name = "guggenheim"
    names = ("beta",)
    starts = {"beta": 0.1}

    def pure(self, salt: Salt, m: Array, p: Values, temperature_C: float) -> Array:
        """Return ln γ± of the salt alone."""
        specific = 4 * salt.nu_cation * salt.nu_anion / salt.nu * p["beta"] * m
        return screened(salt, m, 3 * self.solvent.aphi_at(temperature_C), 1.0) + specific
