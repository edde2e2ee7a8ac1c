"""What a referee looks for in a run's report."""

from dataclasses import replace

from labemf import analysis, runs
from labemf.acquisition import events
from labemf.report import credits, summaries, typesetting
from labemf.report.tabular import Number, Table
from labemf.runs.outputs import _relaxations
from published import DATA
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


def analysed(*names):
    return analysis.analyse([r for n in names for r in analysis.read_readings(DATA / f"{n}.csv")])


def test_a_number_cannot_be_parted_from_its_sign_and_a_hyphen_stays_one():
    text = typesetting.typeset("debye-huckel NaCl-1: psi = -1e-05 ± 0.02")
    assert text == "debye-huckel NaCl-1: psi\u00a0=\u00a0−1e-05\u00a0±\u00a00.02"


def test_the_decimal_points_of_a_column_line_up():
    numbers = Number(-1.23456, 0.012), Number(120.4, 31), Number(0.5, decimals=2)
    (column,) = typesetting.columns_of(Table("", [{"x": one} for one in numbers], ""))
    assert column.values == ["−1.235", "120\u2008\u2007\u2007\u2007", "0.50\u2007"]
    assert column.uncertainties == ["± 0.012", "± 31", ""]


def test_a_wide_table_turns_its_page_and_checks_that_were_not_made_share_a_row(labemf, tmp_path):
    labemf("report", DATA / "calibration_NaBr.csv", *sorted(DATA.glob("NaBr-*_I3.csv")))
    page = (tmp_path / "report" / "report.html").read_text(encoding="utf-8")
    assert 'sideways"><h2>Points' in page
    assert 'together"><h2>Harned coefficients' in page
    assert 'together"><h2>Models compared' in page  # whose long cells can be wrapped
    assert page.count("No temperature was measured.") == 1
    assert "<td>temperature in calibration_NaBr, NaBr-" in page
    assert "<th>NaBr-NaNO3_I3<td>NaBr with NaNO3, I\u00a0=\u00a03 mol/kg, 25 points" in page


def test_ions_that_never_met_have_no_parameters_among_those_assumed():
    assumed = " ".join(credits.of_sources(analysed("calibration_NaBr", "NaCl-NaNO3_I1")).values)
    assert "beta0(NaBr)" in assumed
    assert "beta0(NaNO3)" in assumed
    assert "theta(Br,Cl)" not in assumed


def test_a_budget_has_one_number_of_decimals_and_no_part_that_reads_as_zero():
    (line,) = analysed("NaCl-NaNO3_I1").harned
    budget = {"slope": 0.012, "stocks": 0.001, "reading": 3.5e-5, "temperature": 0.0}
    parts = summaries.budget_of(replace(line, u_alpha=0.012, budget=budget)).values
    assert [parts[s] for s in budget] == ["0.0120", "0.0010", "under 0.0001", "has no effect"]
