"""What a referee looks for in a run's report."""

from labemf import runs
from labemf.acquisition import events
from labemf.runs.outputs import _relaxations
from rehearsing import CALIBRATION, once, write

NAMED = (
    'operator = "<the operator>"\npressure_kPa = 100.2\n'
    + CALIBRATION.replace("[cell]", '[cell]\ncation_electrode_name = "Na glass"')
    + '[[reagent]]\nname = "NaCl"\nlot = "A17"\npurity = 0.9995\n'
)


def test_it_names_what_the_protocol_does_and_says_what_that_does_not(tmp_path):
    runs.rehearse(write(tmp_path, NAMED), tmp_path / "run")
    page = runs.report(tmp_path / "run").read_text(encoding="utf-8")
    for words in ("&lt;the operator&gt;", "100.2 kPa", "Na glass", "lot A17, mass fraction 0.9995"):
        assert words in page
    assert "<th>Anion electrode<td>not stated" in page
    assert "Cl electrode | solution | Na electrode" in page


def test_a_settling_curve_has_its_own_wait_alone(tmp_path):
    controls = runs.Controls()
    again = once(events.Sample, lambda: controls.order("measure again", 3), nth=30)
    result = runs.rehearse(
        write(tmp_path, CALIBRATION), tmp_path / "run", listeners=[again], controls=controls
    )
    minutes = _relaxations(tmp_path / "run")[0][0]
    assert result.samples > sum(point.reading.wait_s / 10 + 1 for point in result.points) + 20
    assert abs(60 * minutes[-1] - result.points[0].reading.wait_s) < 2
