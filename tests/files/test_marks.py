"""Cells that say something of a reading, and are not its value."""

import pytest

from labemf import analysis
from labemf.equilibrium.guards import OVERFLOW_MV
from labemf.errors import InputError
from labemf.files.trace import read_traces
from published import DATA


def with_column(path, header, cells):
    lines = (DATA / "calibration_NaCl.csv").read_text(encoding="utf-8").splitlines()
    cells = [header, *cells, *[cells[-1]] * len(lines)]
    path.write_text("\n".join(map(",".join, zip(lines, cells, strict=False))), encoding="utf-8")
    return path


@pytest.mark.parametrize(
    ("mark", "outcome"),
    [("settled", "as settled"), ("simulated", "as measured"), ("forced", "as not forced")],
)
def test_a_mark_that_is_not_understood_gets_a_warning(tmp_path, mark, outcome):
    """A Spanish Excel saves an export's True and False in its own words."""
    path = with_column(tmp_path / "t.csv", mark, ["yes", "FALSO", "no", ""])
    (warning,) = analysis.read_readings(path)[0].account.warnings
    assert f"{mark} = 'FALSO' in line 3 " in warning
    assert outcome in warning


def test_the_reader_calls_over_range_just_what_the_rule_leaves_out(tmp_path):
    path = tmp_path / "log.csv"
    path.write_text(f"time_s,E_mV\n0,1\n1,{OVERFLOW_MV - 1}\n2,{OVERFLOW_MV}\n", encoding="utf-8")
    (warning,) = read_traces(path)[0].account.warnings
    assert "1 readings are over range, from line 4" in warning


def test_a_negative_uncertainty_is_refused(tmp_path):
    path = with_column(tmp_path / "t.csv", "u_E_mV", ["0.5", "-0.5", "0", ""])
    with pytest.raises(InputError, match=r"line 3: u_E_mV = '-0\.5' is too small"):
        analysis.read_readings(path)
