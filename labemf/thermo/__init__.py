"""Activity models for electrolyte solutions. Arrays in, arrays out; numpy and scipy only.

>>> from labemf import thermo
>>> round(float(thermo.model("pitzer").activities({"NaCl": 1.0}).ln_gamma["NaCl"]), 3)
-0.422
"""

from labemf.thermo.activities import Activities
from labemf.thermo.cell import ln_ion_product, nernst_slope_mV
from labemf.thermo.constants import Array
from labemf.thermo.datasets import Dataset
from labemf.thermo.declarations import declare_species, forget_species
from labemf.thermo.errors import ThermoError
from labemf.thermo.estimates import Estimate
from labemf.thermo.fit_conditions import Conditions
from labemf.thermo.fitting import Fit, Linearised, fit, pitzer_kim_line
from labemf.thermo.mixture import Mixture, Molality, ionic_strength
from labemf.thermo.models import MODELS, model
from labemf.thermo.models.base import Excess, Model
from labemf.thermo.models.pitzer import Pitzer
from labemf.thermo.models.single_salt import SingleSaltModel
from labemf.thermo.parameters import Parameter, Parameters
from labemf.thermo.reading_errors import Effect, ReadingErrors
from labemf.thermo.solutions import density_g_per_mL, density_warnings, solubility
from labemf.thermo.solvents import Solvent, aphi_from
from labemf.thermo.species import Salt, molar_mass_g_per_mol, parse_salt
from labemf.thermo.transfer import (
    born_gibbs_kJ_per_mol,
    darken_gibbs_J_per_mol,
    hydration_number,
    transfer_gibbs_kJ_per_mol,
)

__all__ = [
    "MODELS",
    "Activities",
    "Array",
    "Conditions",
    "Dataset",
    "Effect",
    "Estimate",
    "Excess",
    "Fit",
    "Linearised",
    "Mixture",
    "Model",
    "Molality",
    "Parameter",
    "Parameters",
    "Pitzer",
    "ReadingErrors",
    "Salt",
    "SingleSaltModel",
    "Solvent",
    "ThermoError",
    "aphi_from",
    "born_gibbs_kJ_per_mol",
    "darken_gibbs_J_per_mol",
    "declare_species",
    "density_g_per_mL",
    "density_warnings",
    "fit",
    "forget_species",
    "hydration_number",
    "ionic_strength",
    "ln_ion_product",
    "model",
    "molar_mass_g_per_mol",
    "nernst_slope_mV",
    "parse_salt",
    "pitzer_kim_line",
    "solubility",
    "transfer_gibbs_kJ_per_mol",
]
