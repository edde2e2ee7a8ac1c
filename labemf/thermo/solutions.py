"""Density and solubility of salts in water."""

import math
from collections.abc import Mapping

from labemf.thermo import water
from labemf.thermo.datafiles import rows
from labemf.thermo.errors import ThermoError
from labemf.thermo.species import dissolve, molar_mass_g_per_mol


def solubility(salt: str) -> float | None:
    """Return the solubility in mol/kg of water at 25 °C (CRC Handbook 2010), or None if unknown."""
    row = _row("solubility", salt)
    return float(row["solubility_mol_kg"]) if row else None


def density_g_per_mL(molality: Mapping[str, float], temperature_C: float = 25.0) -> float:
    """Return the density of an aqueous solution in g/mL, by the model of Laliberté 2009.

    Molalities are in mol/kg. Raises ThermoError for a salt that is not tabulated.
    """
    t = temperature_C
    fractions = _mass_fractions(molality)
    w = sum(fractions.values())
    mL_per_g = (1 - w) / water.density_g_per_mL(t)
    for salt, fraction in fractions.items():
        row = _row("density", salt)
        if row is None:
            raise ThermoError(f"No density is tabulated for solutions of {salt}.")
        c0, c1, c2, c3, c4 = (float(row[f"c{i}"]) for i in range(5))
        apparent_kg_per_m3 = (c0 * w + c1) * math.exp(1e-6 * (t + c4) ** 2) / (w + c2 + c3 * t)
        mL_per_g += 1000 * fraction / apparent_kg_per_m3
    return 1 / mL_per_g


def density_warnings(molality: Mapping[str, float], temperature_C: float = 25.0) -> list[str]:
    """Return a warning for each salt for which `density_g_per_mL` extrapolates."""
    fractions = _mass_fractions(molality)
    warnings = []
    for salt in fractions:
        row = _row("density", salt)
        if row is None:
            continue
        is_dilute_enough = sum(fractions.values()) <= float(row["max_mass_fraction"])
        is_at_a_known_temperature = float(row["t_min_C"]) <= temperature_C <= float(row["t_max_C"])
        if not (is_dilute_enough and is_at_a_known_temperature):
            warnings.append(
                f"The density of {molality[salt]:g} mol/kg {salt} at {temperature_C:g} °C "
                "is extrapolated."
            )
    return warnings


def _mass_fractions(molality: Mapping[str, float]) -> dict[str, float]:
    grams = {salt: m * molar_mass_g_per_mol(salt) for salt, m in molality.items() if m > 0}
    return {salt: g / (1000 + sum(grams.values())) for salt, g in grams.items()}


def _row(table: str, salt: str) -> dict[str, str] | None:
    name = dissolve(salt)[0]
    return next((row for row in rows(table) if row["salt"] == name), None)
