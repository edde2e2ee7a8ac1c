"""Cells that say something of a reading, and are not its value."""

import pytest

from labemf import analysis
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
