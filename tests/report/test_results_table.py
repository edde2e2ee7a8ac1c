"""The tables of a paper, held against published numbers and against identities."""

import csv
import io
import math

import openpyxl
import pytest

from labemf import thermo
from labemf.report.tabular import Number, Table, as_latex
from outside import METHANOL, METHANOL_EXPECTED, needs_methanol
from published import DATA, rows

MIXTURES = DATA / "NaBr-CaNO3_2_I3.csv", "--slope", 25.465
RT = 8.314462618 * 298.15


@needs_methanol
def test_eight_solvents_in_one_command_give_han_and_pans_values(labemf, tmp_path):
    published = {r["weight_percent"]: r for r in rows(METHANOL_EXPECTED)}
    lines = ["solvent,A_phi,m_NaBr,E_mV"]
    for row in rows(METHANOL):
        share = row["weight_percent"]
        solvent = "water" if share == "0" else f"{share} % methanol"
        lines.append(f"{solvent},{published[share]['A_phi']},{row['m_NaBr']},{row['E_mV']}")
    (tmp_path / "all.csv").write_text("\n".join(lines), encoding="utf-8")
    result = labemf("fit", "all.csv", "--json").json
    E0_mV = [one["parameters"]["E0"]["value"] for one in result["conditions"]]
    assert E0_mV == pytest.approx(
        [float(r["E0_published_mV"]) for r in published.values()], abs=0.4
    )
    assert result["conditions"][-1]["transfer_kJ_per_mol"] == pytest.approx(18.25, abs=0.04)
    assert len(result["points"]) == 139
    x = [-25.693 * math.log(1 - int(share) / 100) for share in list(published)[1:-1]]
    y = [float(r["E0_published_mV"]) - 442.69 for r in list(published.values())[1:-1]]
    number = sum(a * b for a, b in zip(x, y, strict=True)) / sum(a * a for a in x)
    assert result["hydration"][0]["number"] == pytest.approx(number, abs=0.02)


def test_solvents_without_water_are_each_fitted(labemf, tmp_path):
    sodium_chloride(tmp_path / "two.csv", {"20 % methanol": 300, "40 % methanol": 330})
    result = labemf("fit", "two.csv", "--json").json
    assert [one["parameters"]["E0"]["value"] for one in result["conditions"]] == pytest.approx(
        [300, 330], abs=0.3
    )
    assert [one["transfer_kJ_per_mol"] for one in result["conditions"]] == [None, None]
    assert result["solvent"] == "20 % methanol"


def test_the_properties_of_sodium_chloride_are_hamer_and_wus(labemf):
    points = labemf("fit", DATA / "calibration_NaCl.csv", "--fix", "slope=25.2", "--json").json[
        "points"
    ]
    point = next(one for one in points if one["molality"]["NaCl"] == 1)
    gamma, phi = 0.657, 0.936
    assert math.exp(point["ln_gamma"]) == pytest.approx(gamma, abs=2 * gamma * point["u_ln_gamma"])
    assert point["osmotic_coefficient"] == pytest.approx(
        phi, abs=2 * point["u_osmotic_coefficient"]
    )
    assert point["water_activity"] == pytest.approx(math.exp(-2 * phi * 0.018015), abs=0.0005)
    gibbs = 2 * RT * (1 - phi + math.log(gamma))
    assert point["excess_gibbs_J_per_kg"] == pytest.approx(
        gibbs, abs=2 * point["u_excess_gibbs_J_per_kg"]
    )
    assert point["mixing_gibbs_J_per_kg"] is None


def test_a_mixtures_properties_agree_with_one_another(labemf):
    result = labemf("table", *MIXTURES, "--json").json
    own = labemf("harned", *MIXTURES, "--json").json["points"]
    assert [p["ln_gamma"] for p in result["points"]] == pytest.approx([p["ln_gamma"] for p in own])
    assert result["points"][0]["mixing_gibbs_J_per_kg"] == pytest.approx(0, abs=1e-6)
    for point in result["points"]:
        ions = {salt: n * point["molality"][salt] for salt, n in (("NaBr", 2), ("Ca(NO3)2", 3))}
        phi, ln_gamma = point["osmotic_coefficient"], point["modelled_ln_gamma"]
        gibbs = RT * sum(m * (1 - phi + ln_gamma[salt]) for salt, m in ions.items())
        assert point["excess_gibbs_J_per_kg"] == pytest.approx(gibbs)


def test_the_mixing_rule_gives_the_thesis_trace_value(labemf):
    (line,) = labemf("table", *MIXTURES, "--json").json["harned"]
    rule = next(one for one in line["predicted"] if one["model"].startswith("mixing-rule"))
    assert rule["ln_gamma_trace"] == pytest.approx(-0.486, abs=0.01)
    assert line["predicted"][0] == rule


def test_the_second_salts_trace_value_is_that_of_the_model_behind_the_readings(labemf, tmp_path):
    model, lines = thermo.model(), ["m_NaCl,m_KCl,E_mV"]
    for m in (3.0, 2.5, 2.0, 1.5, 1.0, 0.5):
        ln_gamma = model.activities({"NaCl": m, "KCl": 3 - m}).ln_gamma["NaCl"]
        lines.append(f"{m},{3 - m},{25.693 * (math.log(3 * m) + 2 * ln_gamma):.4f}")
    (tmp_path / "made.csv").write_text("\n".join(lines), encoding="utf-8")
    (line,) = labemf("table", "made.csv", "--json").json["harned"]
    trace = model.activities({"NaCl": 3.0, "KCl": 0.0}).ln_gamma["KCl"]
    assert line["ln_gamma_trace_second_salt"] == pytest.approx(trace, abs=0.003)


def test_every_format_has_the_same_rounded_numbers(labemf, tmp_path):
    header, *body = csv.reader(io.StringIO(labemf("table", *MIXTURES, "--format", "csv").stdout))
    gamma, u = (float(body[5][header.index(name)]) for name in ("γ±", "u(γ±)"))
    point = labemf("table", *MIXTURES, "--json").json["points"][5]
    assert gamma == pytest.approx(math.exp(point["ln_gamma"]), abs=u / 10)
    text = " ± ".join(Number(gamma, u).texts)
    assert text in labemf("table", *MIXTURES).stdout
    labemf("table", *MIXTURES, "--out", "t.tex")
    latex = (tmp_path / "t.tex").read_text(encoding="utf-8")
    assert latex.isascii() and text.replace("±", r"\pm") in latex
    labemf("table", *MIXTURES, "--out", "t.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "t.xlsx")["Points"]
    assert sheet.cell(7, header.index("γ±") + 1).value == gamma


@pytest.mark.parametrize(
    ("number", "texts"),
    [
        (Number(0.00068617, 0.0058), ("0.0007", "0.0058")),
        (Number(-0.00001, 0.02), ("0.000", "0.020")),
        (Number(1234.56, 23.4), ("1235", "23")),
        (Number(0.5, 1e-7), ("0.5000", "0.0001")),
    ],
)
def test_rounding(number, texts):
    assert number.texts == texts


def test_users_text_stays_text_in_latex():
    latex = as_latex([Table("T", [{"Source": r"[a] 5 % \input{x} & $y_1"}], "")])
    assert r"{}[a] 5 \% \textbackslash{}input\{x\} \& \$y\_1 \\" in latex


@pytest.mark.parametrize(
    ("options", "says"),
    [
        (("--format", "latx"), "Did you mean 'latex'"),
        (("--format", "xlsx"), "needs a file"),
        (("--only", "hydration"), "They give: points, harned"),
        (("--out", MIXTURES[0]), "holds readings"),
    ],
)
def test_what_cannot_be_tabulated(labemf, options, says):
    assert says in labemf("table", *MIXTURES, *options, status=2).stderr


def sodium_chloride(path, E0_mV):
    """By solvent. It has Hamer and Wu's γ± in each."""
    gammas = {0.1: 0.778, 0.3: 0.710, 0.5: 0.681, 1: 0.657, 2: 0.668, 3: 0.714}
    lines = [
        f"{solvent},0.3915,{m},{own_mV + 2 * 25.693 * math.log(m * gamma):.2f}"
        for solvent, own_mV in E0_mV.items()
        for m, gamma in gammas.items()
    ]
    path.write_text("\n".join(["solvent,A_phi,m_NaCl,E_mV", *lines]), encoding="utf-8")
    return path


def test_a_transfer_takes_both_E0_from_one_cell_or_says_that_it_does_not(labemf, tmp_path):
    other = sodium_chloride(tmp_path / "other.csv", {"water": 100})
    both = sodium_chloride(tmp_path / "both.csv", {"water": 300, "20 % methanol": 330})
    alone = sodium_chloride(tmp_path / "alone.csv", {"20 % methanol": 330})
    for tables in ((other, both), (both, other)):
        result = labemf("fit", *tables, "--json").json
        assert result["conditions"][1]["transfer_kJ_per_mol"] == pytest.approx(
            0.030 * 96.485, abs=0.01
        )
        assert not any("same electrodes" in warning for warning in result["warnings"])
    assert "takes E0 in water from other" in labemf("fit", other, alone).stderr


def test_mixtures_that_miss_the_line_widen_the_hydration_number(labemf, tmp_path):
    table = sodium_chloride(
        tmp_path / "t.csv", {"water": 300, "20 % methanol": 330, "60 % methanol": 360}
    )
    (found,) = labemf("fit", table, "--json").json["hydration"]
    assert found["rms_mV"] > 10
    assert found["u_number"] > 0.5  # each alone gives 5.2 and 2.5


def test_unrelated_systems_in_one_command_each_get_their_own_fit(labemf):
    bromide, chloride = (
        [DATA / f"calibration_{salt}.csv", *sorted(DATA.glob(f"{salt}-*_I*[0-9].csv"))]
        for salt in ("NaBr", "NaCl")
    )
    alone = labemf("fit", *bromide, "--json").json["parameters"]["theta(Br,NO3)"]
    together = labemf("fit", *bromide, *chloride, "--json").json
    own = together["conditions"][0]["parameters"]["theta(Br,NO3)"]
    assert (own["value"], own["u"]) == pytest.approx((alone["value"], alone["u"]))
    joint = together["parameters"]["theta(Br,NO3)"]
    assert joint["value"] == pytest.approx(alone["value"], abs=0.3 * alone["u"])
    assert joint["u"] == pytest.approx(alone["u"], rel=0.2)
    alone = labemf("fit", *chloride, "--json").json["parameters"]["theta"]
    assert together["parameters"]["theta(Cl,NO3)"]["u"] == pytest.approx(alone["u"], rel=0.2)
