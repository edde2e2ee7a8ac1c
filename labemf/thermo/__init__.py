"""Activity models for electrolyte solutions. Arrays in, arrays out; numpy and scipy only.

>>> from labemf import thermo
>>> round(float(thermo.model("pitzer").activities({"NaCl": 1.0}).ln_gamma["NaCl"]), 3)
-0.422
"""

from labemf.thermo.activities import Activities
from labemf.thermo.cell import ln_ion_product, nernst_slope_mV
from labemf.thermo.constants import Array
from labemf.thermo.errors import ThermoError
from labemf.thermo.mixture import ionic_strength
from labemf.thermo.models import model
from labemf.thermo.models.pitzer import Pitzer
from labemf.thermo.parameters import Parameter, Parameters
from labemf.thermo.solutions import density_g_per_mL, density_warnings, solubility
from labemf.thermo.species import Salt, molar_mass_g_per_mol, parse_salt

__all__ = [
    "Activities",
    "Array",
    "Parameter",
    "Parameters",
    "Pitzer",
    "Salt",
    "ThermoError",
    "density_g_per_mL",
    "density_warnings",
    "ionic_strength",
    "ln_ion_product",
    "model",
    "molar_mass_g_per_mol",
    "nernst_slope_mV",
    "parse_salt",
    "solubility",
]
