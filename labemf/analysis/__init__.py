"""From readings, of a run or in a table, to results with uncertainties and warnings."""

from labemf.analysis.calibration import Calibration, calibrate
from labemf.analysis.harned import Harned, harned, with_maxwell
from labemf.analysis.mixtures import Slope
from labemf.analysis.readings import Reading, Reduced
from labemf.analysis.selectivity import Selectivity, selectivity
from labemf.analysis.tables import read_dataset, read_readings
from labemf.files.hints import Hints

__all__ = [
    "Calibration",
    "Harned",
    "Hints",
    "Reading",
    "Reduced",
    "Selectivity",
    "Slope",
    "calibrate",
    "harned",
    "read_dataset",
    "read_readings",
    "selectivity",
    "with_maxwell",
]
