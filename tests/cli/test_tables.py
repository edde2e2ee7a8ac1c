"""`gamma`, `calibrate` and `harned`, on the thesis's own readings."""

import pytest

from published import DATA, rows


@pytest.mark.parametrize(
    ("salt", "limits", "E0", "slope"),
    [
        ("NaCl", [], 291.122, 25.202),
        ("NaBr", [], 445.913, 25.465),
        ("NaBr", ["--max-molality", 0.3], 447.56, 25.567),
        ("NaBr", ["--min-molality", 0.4, "--max-molality", 5], 443.98, 26.158),
        ("NaNO3", [], 322.678, 24.594),
        ("CaNO3_2", ["--max-molality", 0.05], 78.435, 11.429),
        ("CaBr2", ["--max-molality", 0.1], 189.587, 9.812),
    ],
)
def test_the_thesis_calibrations(labemf, salt, limits, E0, slope):
    result = labemf("calibrate", DATA / f"calibration_{salt}.csv", *limits, "--json").json
    assert result["slope_mV"] == pytest.approx(slope, abs=0.001)
    assert result["E0_mV"] == pytest.approx(E0, abs=0.01)


def test_a_poor_calibration_keeps_all_rows_and_warns(labemf):
    result = labemf("calibrate", DATA / "calibration_NaBr.csv", "--json").json
    assert (result["n"], round(result["rms_mV"], 2)) == (33, 2.07)
    assert result["warnings"]


@pytest.mark.parametrize("row", rows("harned_expected.csv"), ids=lambda row: row["file"])
def test_the_thesis_harned_coefficients(labemf, row):
    given = ["--slope", row["slope_mV"], "--gamma-pure", row["gamma_pure"]]
    result = labemf("harned", DATA / row["file"], *given, "--json").json
    assert result["alpha"] == pytest.approx(float(row["alpha_recomputed"]), abs=1e-4)
    assert len(result["points"]) == int(row["n"])


def test_the_slopes_uncertainty_reaches_alpha(labemf):
    def harned(*options):
        return labemf("harned", DATA / "NaCl-NaNO3_I1.csv", *options, "--json").json

    given, shifted = harned("--slope", 25.69), harned("--slope", 25.20)
    assert "no uncertainty given, so 0.08 mV is assumed" in given["warnings"][0]
    exact = harned("--slope", 25.69, "--u-slope", 0)
    assert "far too small" in exact["warnings"][0]
    assert exact["budget"].get("slope", 0) == 0 < exact["u_alpha"] < given["u_alpha"]
    assert harned("--slope", 25.69, "--u-slope", 0.49)["budget"]["slope"] == pytest.approx(
        shifted["alpha"] - given["alpha"], rel=0.05
    )


def test_swapped_leads_are_noticed_and_allowed_for(labemf, tmp_path):
    swapped = tmp_path / "swapped.csv"
    body = [f"{r['I_NaCl']},{r['I_NaNO3']},-{r['E_mV']}" for r in rows("NaCl-NaNO3_I1.csv")]
    swapped.write_text("\n".join(["I_NaCl,I_NaNO3,E_mV", *reversed(body)]), encoding="utf-8")
    result = labemf("harned", swapped, "--slope", 25.69, "--json").json
    assert result["alpha"] == pytest.approx(0.0815, abs=1e-4)
    assert "E falls" in " ".join(result["warnings"])


def test_gamma_of_one_solution_and_of_a_table(labemf, tmp_path):
    one = labemf("gamma", "NaCl=1", "MgCl2=0,5", "--json").json
    (tmp_path / "t.csv").write_text("NaCl;I_MgCl2;Note\n0,1;0;a\n1;1,5;\n", encoding="utf-16")
    assert labemf("gamma", "--table", "t.csv", "--json").lines[1]["ln_gamma"] == pytest.approx(
        one["ln_gamma"]
    )
    assert one["ionic_strength"] == 2.5
    assert "0.6555" in labemf("gamma", "NaCl=1").stdout


@pytest.mark.parametrize(
    ("command", "content", "says"),
    [
        ("calibrate", "m_NaCl,E_mV\n0.1,100\n0.2,oops\n", "line 3: E_mV = 'oops'"),
        (
            "calibrate",
            "m_NaCl,E_mV\n0.1,100\n0,2,130\n",
            "line 3: has more values than the 2 headers",
        ),
        ("calibrate", "m_NaCI,E_mV\n0.1,100\n", "Did you mean NaCl"),
        ("calibrate", "m_NaCl,E_mV\n0.1,100\n1,200\n", "needs 3"),
        ("calibrate", "m_NaCl,E_mV\n0,1\n0.1,100\n1,200\n", "has no NaCl"),
        ("calibrate", "", "no data"),
        ("harned", "I_NaCl,I_KCl,E_mV\n.9,.1,3\n.8,.2,2\n.7,.3,1\n", "no reading of pure NaCl"),
        ("harned", "m_NaCl,m_CaCl2,E_mV\n1,0,3\n.8,.2,2\n.7,.3,1\n", "must be constant"),
    ],
)
def test_a_bad_table_gets_one_message(labemf, tmp_path, command, content, says):
    (tmp_path / "t.csv").write_text(content, encoding="utf-8")
    (message,) = labemf(command, "t.csv", status=2).stderr.splitlines()
    assert message.startswith("t.csv")
    assert says in message


def test_a_selectivity_carries_the_doubts_about_its_calibration(labemf):
    own, other = DATA / "calibration_NaNO3.csv", DATA / "selectivity_NO3_electrode_in_NaBr.csv"
    doubts = labemf("calibrate", own, "--json").json["warnings"]
    told = labemf("selectivity", own, other, "--json").json["warnings"]
    assert doubts
    assert told[: len(doubts)] == [f"{own}: {doubt}" for doubt in doubts]


def test_a_report_tells_its_warnings(labemf):
    told = labemf("report", DATA / "calibration_NaBr.csv", "--json").json["warnings"]
    assert any("There is a step of -5.5 mV" in warning for warning in told)


def test_models_beyond_their_range_are_marked_and_come_last(labemf):
    tables = DATA / "calibration_NaBr.csv", DATA / "NaBr-NaNO3_I3.csv"
    predicted = labemf("table", *tables, "--json").json["harned"][0]["predicted"]
    in_range = {one["model"]: one["in_range"] for one in predicted}
    assert (in_range["pitzer"], in_range["debye-huckel-limiting"]) == (True, False)
    assert list(in_range.values()) == sorted(in_range.values(), reverse=True)
    lines = labemf("table", *tables, "--only", "models").stdout.splitlines()
    assert any("limiting" in line and line.endswith("beyond its range") for line in lines)


def with_column(source, folder, header, cell_of):
    lines = source.read_text(encoding="utf-8").splitlines()
    rows = [f"{line},{cell_of(number)}" for number, line in enumerate(lines[1:], 1)]
    (path := folder / source.name).write_text("\n".join([f"{lines[0]},{header}", *rows]), "utf-8")
    return path


@pytest.mark.parametrize(
    ("header", "cell", "named"), [("T_C", 35, "35 °C"), ("solvent", "20 % ethanol", "ethanol")]
)
def test_a_selectivity_needs_a_calibration_under_its_conditions(
    labemf, tmp_path, header, cell, named
):
    other = DATA / "selectivity_NO3_electrode_in_NaBr.csv"
    other = with_column(other, tmp_path, header, lambda _: cell)
    said = labemf("selectivity", DATA / "calibration_NaNO3.csv", other, status=2).stderr
    assert named in said
    assert "the calibration is in water at 25 °C" in said


@pytest.mark.parametrize(
    ("command", "table"), [("calibrate", "calibration_NaBr.csv"), ("harned", "NaBr-NaNO3_I3.csv")]
)
@pytest.mark.parametrize(
    ("header", "cell", "remark"),
    [("excluded", "a bubble", "excluded: a bubble"), ("settled", "no", "not settled")],
)
def test_a_row_that_was_not_fitted_says_so(labemf, tmp_path, command, table, header, cell, remark):
    path = with_column(DATA / table, tmp_path, header, lambda row: cell if row == 4 else "")
    marked = [line for line in labemf(command, path).stdout.splitlines() if line.endswith(remark)]
    assert [line.split()[0] for line in marked] == ["4"]


def test_a_selectivity_names_a_file_once_in_each_warning(labemf, tmp_path):
    own = with_column(DATA / "calibration_NaNO3.csv", tmp_path, "settled", lambda _: "FALSO")
    other = DATA / "selectivity_NO3_electrode_in_NaBr.csv"
    told = labemf("selectivity", own, other, "--json").json["warnings"]
    assert [one.count(own.name) for one in told if "FALSO" in one] == [1]
