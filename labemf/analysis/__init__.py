"""Readings and settings in, results with uncertainties and checks out, whatever their source."""

from labemf.analysis.calibration import Calibration, calibrate
from labemf.analysis.checks import Check
from labemf.analysis.compositions import Solutions, read_compositions, read_solutions
from labemf.analysis.conditions import Condition
from labemf.analysis.enthalpy import Enthalpy
from labemf.analysis.error_model import Size
from labemf.analysis.fitting import Fitted, compare, fit, to_keep
from labemf.analysis.free_parameters import Kept
from labemf.analysis.harned import Harned, Quadratic, harned, with_maxwell
from labemf.analysis.influence import Pull, pulls
from labemf.analysis.properties import Described, Modelled
from labemf.analysis.readings import Reading, Reduced
from labemf.analysis.reduction import analyse, calibrations, titrations
from labemf.analysis.results import Results
from labemf.analysis.selectivity import Selectivity, selectivity
from labemf.analysis.settings import Settings
from labemf.analysis.settling import Settling, settle
from labemf.analysis.setups import Portion, Preparation, Setup, Slope
from labemf.analysis.slopes import HeldSlope
from labemf.analysis.solvation import Hydration
from labemf.analysis.study import Study, study
from labemf.analysis.tables import read_dataset, read_readings
from labemf.files.account import Account
from labemf.files.hints import Hints
from labemf.files.parameters import read_parameters, write_parameters
from labemf.files.trace import Trace
from labemf.files.uncertainties import Uncertainties

__all__ = [
    "Account",
    "Calibration",
    "Check",
    "Condition",
    "Described",
    "Enthalpy",
    "Fitted",
    "Harned",
    "HeldSlope",
    "Hints",
    "Hydration",
    "Kept",
    "Modelled",
    "Portion",
    "Preparation",
    "Pull",
    "Quadratic",
    "Reading",
    "Reduced",
    "Results",
    "Selectivity",
    "Settings",
    "Settling",
    "Setup",
    "Size",
    "Slope",
    "Solutions",
    "Study",
    "Trace",
    "Uncertainties",
    "analyse",
    "calibrate",
    "calibrations",
    "compare",
    "fit",
    "harned",
    "pulls",
    "read_compositions",
    "read_dataset",
    "read_parameters",
    "read_readings",
    "read_solutions",
    "selectivity",
    "settle",
    "study",
    "titrations",
    "to_keep",
    "with_maxwell",
    "write_parameters",
]
