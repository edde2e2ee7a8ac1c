"""Water, and its mixtures with an alcohol."""

import math
from dataclasses import dataclass

import numpy as np

from labemf.thermo import water
from labemf.thermo.constants import ZERO_C
from labemf.thermo.datafiles import rows
from labemf.thermo.errors import ThermoError
from labemf.thermo.species import WATER_G_PER_MOL

_APHI_FACTOR = 1.400684e6  # √(2π N_A)/3 · (e²/4πε₀k)^1.5, for a density in g/mL


def aphi_from(density_g_per_mL: float, permittivity: float, temperature_C: float = 25.0) -> float:
    """The Debye–Hückel slope Aφ of any solvent, in (kg/mol)^½."""
    return _APHI_FACTOR * math.sqrt(
        density_g_per_mL / (permittivity * (temperature_C + ZERO_C)) ** 3
    )


@dataclass(frozen=True)
class Solvent:
    """Water with `mass_fraction` of an alcohol. What is given here holds at every temperature.

    What is not given is estimated from the pure liquids: volumes are taken as additive, and the
    permittivity follows Oster's (1946) rule.
    """

    alcohol: str | None = None
    mass_fraction: float = 0.0
    density_g_per_mL: float | None = None
    permittivity: float | None = None
    aphi: float | None = None

    def __post_init__(self) -> None:
        known = sorted({row["solvent"] for row in rows("solvents")} - {"water"})
        if self.alcohol not in known and (self.alcohol or self.mass_fraction):
            raise ThermoError(f"Unknown alcohol {self.alcohol!r}. Choose from: {', '.join(known)}.")
        if not 0 <= self.mass_fraction <= 1:
            raise ThermoError("The alcohol's mass fraction must lie between 0 and 1.")
        given = (self.density_g_per_mL, self.permittivity, self.aphi)
        if not all(value is None or 0 < value < math.inf for value in given):
            raise ThermoError("A solvent's density, permittivity and Aφ must be above zero.")

    def __str__(self) -> str:
        return f"{100 * self.mass_fraction:g} % {self.alcohol}" if self.mass_fraction else "water"

    @property
    def molar_mass_g_per_mol(self) -> float:
        """The mean over the solvent's molecules."""
        if not self.mass_fraction:
            return WATER_G_PER_MOL
        return 1 / sum(w / _pure(name, "molar_mass_g_mol", 25) for name, w in self._parts)

    def density_at(self, temperature_C: float) -> float:
        """In g/mL."""
        if self.density_g_per_mL or not self.mass_fraction:
            return self.density_g_per_mL or water.density_g_per_mL(temperature_C)
        return 1 / sum(w * 1000 / _pure(n, "density_kg_m3", temperature_C) for n, w in self._parts)

    def permittivity_at(self, temperature_C: float) -> float:
        if self.permittivity:
            return self.permittivity
        volumes = [w / _pure(name, "density_kg_m3", temperature_C) for name, w in self._parts]
        each = [_pure(name, "relative_permittivity", temperature_C) for name, _ in self._parts]
        p = np.average([(e - 1) * (2 * e + 1) / (9 * e) for e in each], weights=volumes)
        return float(1 + 9 * p + 3 * math.sqrt(9 * p * p + 2 * p + 1)) / 4

    def aphi_at(self, temperature_C: float) -> float:
        if self.aphi or not (self.mass_fraction or self.density_g_per_mL or self.permittivity):
            return self.aphi or water.aphi(temperature_C)
        t = temperature_C
        return aphi_from(self.density_at(t), self.permittivity_at(t), t)

    def warnings(self, temperature_C: float) -> list[str]:
        if not self.mass_fraction or self.aphi or (self.density_g_per_mL and self.permittivity):
            return []
        outside = "" if 15 <= temperature_C <= 45 else ", outside their range of 15 to 45 °C"
        return [
            f"Aφ of {self} is estimated from the pure liquids{outside}, and may be 5 % off. "
            "Give the measured density and permittivity."
        ]

    @property
    def _parts(self) -> list[tuple[str, float]]:
        return [("water", 1 - self.mass_fraction), (self.alcohol or "water", self.mass_fraction)]


def _pure(name: str, column: str, temperature_C: float) -> float:
    table = [(float(r["t_C"]), float(r[column])) for r in rows("solvents") if r["solvent"] == name]
    return float(np.interp(temperature_C, [t for t, _ in table], [value for _, value in table]))


WATER = Solvent()
