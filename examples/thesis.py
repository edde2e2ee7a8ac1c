"""The tables of Haghtalab 1990 into a library, and out again as one report, in thesis/."""

from dataclasses import replace
from pathlib import Path

from labemf import analysis, report
from labemf.library import Library, add_tables

DATA = Path(__file__).parents[1] / "tests" / "data"

files = sorted([*DATA.glob("calibration_Na[BC]*.csv"), *DATA.glob("Na*_I*[0-9].csv")])
library = Library("thesis.sqlite")
add_tables(library, [analysis.read_readings(file) for file in files], "Haghtalab 1990")
results = replace(analysis.analyse(library.selection("all")), title="Haghtalab 1990")
print("Wrote", report.write_report(results, [], Path("thesis")))
