"""What the chemist has weighed or excluded is neither lost nor a reason to refuse."""

from dataclasses import replace

import pytest

from labemf import runs
from labemf.analysis import read_readings
from labemf.library import Library, add_tables
from published import DATA
from rehearsing import SHORT, write

STOCKS = """
[[stock]]
salt = "NaCl"
molality = 1.0
real_molality = 1.014

[[stock]]
salt = "NaNO3"
molality = 1.0
real_molality = 0.986
"""


def test_stocks_that_are_off_in_opposite_ways_still_give_alpha(tmp_path):
    result = runs.rehearse(write(tmp_path, SHORT + STOCKS), tmp_path / "run")
    (line,) = result.harned
    assert line.alpha == pytest.approx(result.true_alpha(line), abs=0.01)
    assert any("since the stocks differ" in warning for warning in result.warnings)


def test_a_calibration_that_is_added_again_keeps_its_exclusions(tmp_path):
    library = Library(str(tmp_path / "library.sqlite"))
    whole = read_readings(DATA / "calibration_NaBr.csv")
    narrow = [r if 0.4 <= r.molality["NaBr"] <= 5 else replace(r, excluded="bent") for r in whole]
    at_1, at_3 = (read_readings(DATA / f"NaBr-NaNO3_I{strength}.csv") for strength in (1, 3))
    (_, first), _ = add_tables(library, [whole, at_3], "Haghtalab 1990")
    (calibration,), _ = add_tables(library, [narrow], "Haghtalab 1990")
    (_, second), _ = add_tables(library, [whole, at_1], "Haghtalab 1990")
    assert sum(bool(r.excluded) for r in library.readings(calibration.id)) == 19
    assert second.slope_mV == pytest.approx(library.readings(first.id)[0].setup.slope.mV)
    assert second.slope_mV - first.slope_mV > 0.5
