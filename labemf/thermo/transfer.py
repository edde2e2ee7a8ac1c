"""A salt taken from water into a mixed solvent (Uspenskaya et al. 2011).

Every E0 here is on the molal scale, for a cell whose E rises with activity.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from labemf.thermo.cell import nernst_slope_mV
from labemf.thermo.constants import FARADAY, GAS_CONSTANT, ZERO_C, Array
from labemf.thermo.errors import ThermoError
from labemf.thermo.models.base import Model
from labemf.thermo.solvents import WATER, Solvent
from labemf.thermo.species import parse_salt

_BORN_KJ_NM_PER_MOL = 69.4677  # N_A e²/8πε₀

_TINY = 1e-300  # mol/kg; it stands for zero in m ln m, which vanishes there
RADII_NM = {
    **{"Li": 0.076, "Na": 0.102, "K": 0.138, "Rb": 0.152, "Cs": 0.167},
    **{"Mg": 0.072, "Ca": 0.100, "Sr": 0.118, "Ba": 0.135},
    **{"F": 0.133, "Cl": 0.181, "Br": 0.196, "I": 0.220},
}
"""Effective radii in sixfold coordination, recalled from Shannon 1976, Acta Cryst. A32, 751."""


def transfer_gibbs_kJ_per_mol(salt: str, E0_solvent_mV: float, E0_water_mV: float) -> float:
    """Return the salt's standard Gibbs energy of transfer from water, in kJ/mol.

    Both E0 are on the molal scale, for a cell whose potential rises with activity.
    """
    sensed = parse_salt(salt)
    return sensed.nu_cation * sensed.z_cation * FARADAY * (E0_solvent_mV - E0_water_mV) / 1e6


def born_gibbs_kJ_per_mol(
    salt: str, solvent: Solvent, radii_nm: tuple[float, float], temperature_C: float = 25.0
) -> float:
    """Return Born's electrostatic part of the transfer from water, in kJ/mol.

    `radii_nm` has the radii of the cation and the anion.
    """
    s = parse_salt(salt)
    ions = s.nu_cation * s.z_cation**2 / radii_nm[0] + s.nu_anion * s.z_anion**2 / radii_nm[1]
    change = 1 / solvent.permittivity_at(temperature_C) - 1 / WATER.permittivity_at(temperature_C)
    return _BORN_KJ_NM_PER_MOL * ions * change


def hydration_number(
    salt: str, water_fraction: ArrayLike, E0_shift_mV: ArrayLike, temperature_C: float = 25.0
) -> float:
    """Return N in E0(solvent) − E0(water) = −N S ln w, fitted through the origin.

    w is the mass fraction of water, above 0 and up to 1, and S is Nernst's slope.
    """
    w = np.atleast_1d(np.asarray(water_fraction, dtype=float))
    if not (np.all((w > 0) & (w <= 1)) and np.any(w < 1)):
        raise ThermoError("The hydration number needs fractions of water between 0 and 1.")
    x = -nernst_slope_mV(salt, temperature_C) * np.log(w)
    return float(x @ np.atleast_1d(E0_shift_mV) / (x @ x))


def darken_gibbs_J_per_mol(
    model: Model,
    salt: str,
    molality: ArrayLike,
    temperature_C: float = 25.0,
    solvent_J_per_mol: float = 0.0,
) -> Array:
    """The Gibbs energy of forming a mole of solution (solvent plus salt), by Darken's method.

    The salt's chemical potential is integrated at a fixed ratio of water to alcohol, from the
    salt-free solvent, whose own Gibbs energy of mixing is `solvent_J_per_mol`. The salt's standard
    state is the ideal 1 mol/kg solution in that solvent.
    """
    s, m = parse_salt(salt), np.asarray(molality, dtype=float)
    ln_nu = s.nu_cation * math.log(s.nu_cation) + s.nu_anion * math.log(s.nu_anion)
    ideal = m * (s.nu * (np.log(np.maximum(m, _TINY)) - 1) + ln_nu)
    integral = GAS_CONSTANT * (temperature_C + ZERO_C) * ideal
    integral = integral + model.excess_gibbs_J_per_kg({salt: m}, temperature_C)
    solvent_mol_per_kg = 1000 / model.solvent.molar_mass_g_per_mol
    per_mole: Array = (solvent_mol_per_kg * solvent_J_per_mol + integral) / (solvent_mol_per_kg + m)
    return per_mole
