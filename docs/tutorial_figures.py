"""Draws the tutorial's figures into docs/images, from the tables that the tutorial prints."""

import shutil
import tempfile
from pathlib import Path

from labemf import analysis
from labemf.cli.app import app
from labemf.report import charts, figures

IMAGES = Path(__file__).parent / "images"
DATA = Path(__file__).parents[1] / "tests" / "data"
CALIBRATION, TITRATION = DATA / "calibration_NaBr.csv", DATA / "NaBr-NaNO3_I3.csv"

results = analysis.analyse(analysis.read_readings(CALIBRATION) + analysis.read_readings(TITRATION))
for name, chart in {
    "calibration": charts.of_calibration(results.calibrations[0]),
    "harned": charts.of_harned(results.harned[0], results.model),
}.items():
    figures.save(figures.drawn(chart), IMAGES / f"tutorial-{name}.png")

with tempfile.TemporaryDirectory() as folder:
    table = shutil.copy(TITRATION, f"{folder}/titration.csv")  # the legend has the file's name
    held_slope = ["--fix", "slope=25.465", "--u-slope", "0.40"]
    app(["fit", table, *held_slope, "--plot", str(IMAGES / "tutorial-fit.png")])
