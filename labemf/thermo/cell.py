"""The cell without a liquid junction: E = E0 + S ln a, with a = m₊^ν₊ m₋^ν₋ γ±^ν."""

import numpy as np

from labemf.thermo.constants import FARADAY, GAS_CONSTANT, ZERO_C, Array
from labemf.thermo.mixture import Mixture, Molality
from labemf.thermo.species import parse_salt


def nernst_slope_mV(salt: str, temperature_C: float = 25.0) -> float:
    """Return the theoretical slope S = RT/(ν₊z₊F) for that salt, in mV per unit of ln a."""
    sensed = parse_salt(salt)
    thermal_mV = 1000 * GAS_CONSTANT * (temperature_C + ZERO_C) / FARADAY
    return thermal_mV / (sensed.nu_cation * sensed.z_cation)


def ln_ion_product(salt: str, molality: Molality) -> Array:
    """Return ln(m₊^ν₊ m₋^ν₋) of the salt's ions, with molalities in mol/kg.

    It is −inf where one of the two ions is absent.
    """
    sensed, mixture = parse_salt(salt), Mixture.of(molality)
    with np.errstate(divide="ignore"):
        cation, anion = (np.log(mixture.of_species(ion)) for ion in (sensed.cation, sensed.anion))
    return mixture.shaped(sensed.nu_cation * cation + sensed.nu_anion * anion)
