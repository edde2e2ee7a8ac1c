"""From readings, of a run or in a table, to results with uncertainties and warnings."""

from labemf.analysis.calibration import Calibration, calibrate
from labemf.analysis.harned import Harned, Slope, harned
from labemf.analysis.readings import Reading, Reduced, read_readings

__all__ = [
    "Calibration",
    "Harned",
    "Reading",
    "Reduced",
    "Slope",
    "calibrate",
    "harned",
    "read_readings",
]
