"""Nothing that was assumed, or that the data cannot fix, passes as measured."""

import math
import re

import pytest
from lxml import etree, html

from cases import NUMBERS, block_of, copy_of, ln_gamma_in_phreeqc
from labemf import analysis, runs, thermo
from outside import ONE_METHANOL_TABLE as METHANOL
from outside import needs_methanol
from published import DATA
from rehearsing import write

CALCIUM = DATA / "NaBr-CaNO3_2_I3.csv"


def test_salts_without_a_common_ion_export_only_what_is_determined(labemf, tmp_path):
    copy_of("haghtalab", tmp_path)
    exported = labemf("export", "run", "--format", "phreeqc", "--json")
    block = (tmp_path / "run" / "pitzer.phr").read_text(encoding="utf-8")
    assert block_of(block, "-THETA")[frozenset({"Na+", "Ca+2"})] == pytest.approx(0.07, abs=0.01)
    assert max(map(abs, block_of(block, "-PSI").values())) < 0.01
    assert "The data cannot fix" in exported.stderr and exported.json["warnings"]
    result = runs.analyse(tmp_path / "run")
    for point in result.harned[-1].points:
        bromide, nitrate = point.reading.molality.values()
        solution = {"Na": bromide, "Br": bromide, "Ca": nitrate, "N": 2 * nitrate}
        found = ln_gamma_in_phreeqc(block, solution, "Na+", "Br-")
        assert found == pytest.approx(result.true_ln_gamma(point), abs=0.005)


@pytest.mark.parametrize("free", [[], ["--free", "theta,psi"]])
def test_a_saved_or_stored_fit_leaves_other_systems_as_published(labemf, free):
    saved = labemf("fit", CALCIUM, *free, "--save", "p.csv", "--json").json
    assert saved["kept"]["theta(Ca,Na)"] == {"value": 0.07, "origin": "published"}
    labemf("library", "add", CALCIUM, "--citation", "Haghtalab 1990")
    labemf("library", "fit", "NaBr", "Ca(NO3)2", *free, "--name", "ours")
    for parameters in ("p.csv", "library:ours"):
        found = labemf("gamma", "NaCl=1", "CaCl2=1", "--parameters", parameters, "--json").json
        assert found["water_activity"] == pytest.approx(0.901, abs=0.001)


def test_what_is_asked_for_and_not_determined_shows_no_value(labemf):
    printed = labemf("fit", CALCIUM, "--free", "theta,psi")
    assert re.search(r"theta\(Ca,Na\) +not determined", printed.stdout)
    result = thermo.fit(thermo.model(), [analysis.read_dataset(CALCIUM)])
    assert "theta(Ca,Na)" not in [parameter.key for parameter in result.fitted]


@pytest.mark.parametrize("name", ["six-points", "calibration"])
def test_a_calibration_does_not_refit_the_model_that_it_assumed(labemf, tmp_path, name):
    copy_of(name, tmp_path)
    assert "fix no parameter" in labemf("export", "run", "--format", "phreeqc").stderr
    block = (tmp_path / "run" / "pitzer.phr").read_text(encoding="utf-8")
    assert [*block_of(block, "-B0").values(), *block_of(block, "-B1").values()] == [0.0765, 0.2664]
    line, fit = runs.analyse(tmp_path / "run").calibrations[0], labemf("fit", "run", "--json").json
    assert list(fit["parameters"]) == ["E0", "slope"]
    slope = fit["parameters"]["slope"]
    assert (slope["value"], slope["u"]) == pytest.approx((line.slope_mV, line.u_slope_mV), rel=1e-3)
    assert "nothing to keep" in labemf("fit", "run", "--save", "p.csv", status=2).stderr


@needs_methanol
def test_a_tables_solvent_counts_and_stays_with_its_parameters(labemf):
    labemf("library", "add", METHANOL, "--citation", "Han & Pan 1993")
    assert "no real" in labemf("library", "fit", "NaBr", status=2).stderr
    stored = ["library", "fit", "NaBr", "--solvent", "methanol=0.4", "--name", "ours"]
    given = ["--solvent", "methanol=0.4", "--aphi", 0.55207, "--save", "p.csv"]
    for command in (["fit", METHANOL], ["fit", METHANOL, *given], stored):
        found = labemf(*command, "--json").json["parameters"]
        assert found["E0"]["value"] == pytest.approx(507.5, abs=0.05)
        assert found["beta1"]["value"] == pytest.approx(0.17, abs=0.005)
    for parameters in ("p.csv", "library:ours"):
        gamma = ["gamma", "NaBr=1", "--parameters", parameters]
        assert "40 % methanol" in labemf(*gamma, status=2).stderr
        found = labemf(*gamma, "--solvent", "methanol=0.4", "--json").json
        assert math.exp(found["ln_gamma"]["NaBr"]) == pytest.approx(0.567, abs=0.001)
        assert 0.005 < found["u_ln_gamma"]["NaBr"] < 0.1
    assert "nothing to calibrate against" in labemf("calibrate", METHANOL, status=2).stderr
    assert (
        "not in 20 % ethanol"
        in labemf("fit", METHANOL, "--solvent", "ethanol=0.2", status=2).stderr
    )


def test_saved_parameters_carry_their_conditions(labemf, tmp_path):
    tables = [DATA / f"NaBr-NaNO3_I{strength}.csv" for strength in (1, 3)]
    fit = labemf("fit", *tables, "--save", "p.csv", "--json").json
    theta, psi = analysis.read_parameters(tmp_path / "p.csv", thermo.model())
    strengths = pytest.approx((1, 3))
    assert theta.conditions == thermo.Conditions("pitzer", thermo.Solvent(), (25, 25), strengths)
    assert dict(theta.covariance)[psi.key] == pytest.approx(fit["covariance"][0][1])
    gamma = ["gamma", "--parameters", "p.csv", "NaBr=1"]
    assert labemf(*gamma, "NaNO3=1").stderr == ""
    assert "theta(Br,NO3)" in labemf(*gamma, "NaNO3=2.9").stderr
    assert "theta(Br,NO3)" in labemf(*gamma, "NaNO3=1", "--temperature", 40).stderr


def test_lambda_is_fitted_by_default_and_reaches_phreeqc(labemf, tmp_path):
    result = runs.analyse(copy_of("neutral", tmp_path))
    found = labemf("fit", "run", "--json").json["parameters"]["lambda"]
    assert found["value"] == pytest.approx(-0.05, abs=0.002)
    assert 0.003 < found["u"] < 0.01  # since E0 may differ by 0.15 mV in each filling
    block = runs.export(tmp_path / "run", "phreeqc").read_text(encoding="utf-8")
    exported = block_of(block, "-LAMDA")[frozenset({"Glycine", "Na+"})]
    assert exported == pytest.approx(found["value"], rel=1e-5)
    point = result.harned[0].points[2]
    sodium, magnesium, glycine = (point.reading.molality[s] for s in ("NaCl", "MgCl2", "glycine"))
    solution = {"Na": sodium, "Mg": magnesium, "Cl": sodium + 2 * magnesium, "Glycine": glycine}
    ln_gamma = ln_gamma_in_phreeqc(block, solution, "Na+", "Cl-")
    assert ln_gamma == pytest.approx(result.true_ln_gamma(point), abs=0.004)


def test_an_assumed_gamma_is_marked_everywhere_and_is_not_published(labemf, tmp_path):
    table = NUMBERS / "other-gamma.csv"
    assert all(p["ln_gamma_assumed"] for p in labemf("calibrate", table, "--json").json["points"])
    assert "0.6555  assumed" in labemf("calibrate", table).stdout
    result = runs.analyse(copy_of("two-strengths", tmp_path))
    assumed = [point.assumed for point in result.points]
    assert assumed == [not point.reading.molality.get("NaNO3") for point in result.points]
    assert "8 points are left out" in labemf("export", "run", "--format", "thermoml").stderr
    assert len(etree.parse(tmp_path / "run" / "thermoml.xml").findall(".//{*}NumValues")) == 20
    labemf("library", "sync", "run")
    assert labemf("library", "show").stdout.count("γ± assumed") == 8
    cells = html.parse(runs.report(tmp_path / "run")).iter("td")
    assert sum((cell.text or "").strip() == "assumed, simulated" for cell in cells) == 8
    only_assumed = copy_of("six-points", tmp_path / "other")
    refusal = labemf("export", only_assumed, "--format", "thermoml", status=2)
    assert "No γ± was measured" in refusal.stderr


def test_the_report_shows_each_alpha_with_its_own_equation(tmp_path):
    protocol = write(tmp_path, salt="KCl", second_salt="CaCl2", ionic_strength=2)
    (result,) = runs.rehearse(protocol, tmp_path / "run").harned
    rows = html.parse(runs.report(tmp_path / "run")).iter("tr")
    shown = {row[0].text: (row[1].text or "").replace("−", "-") for row in rows if len(row) == 2}
    assert float(shown["α"].split()[0]) == pytest.approx(result.alpha, abs=1e-4)
    pair = [float(part.split()[0]) for part in shown["its α and β"].split(", ")]
    assert pair == pytest.approx([result.quadratic.alpha, result.quadratic.beta], abs=1e-3)
    assert "β I₂²" in shown["quadratic"] and "β" not in shown["line"]


def test_the_second_salt_has_an_uncertainty_or_no_number(tmp_path):
    close = runs.rehearse(write(tmp_path, ionic_strength=[1.0, 1.002]), tmp_path / "close")
    assert [one.alpha_second_salt_maxwell for one in close.harned] == [None, None]
    for one in runs.analyse(copy_of("two-strengths", tmp_path)).harned:
        strength = one.ionic_strength
        pure, half, trace = (
            thermo.model()
            .activities({"NaCl": [0, strength / 2, strength], "NaNO3": [strength, strength / 2, 0]})
            .ln_gamma["NaNO3"]
        )
        beta = 2 * (2 * half - pure - trace) / strength**2
        alpha = (pure - trace) / strength - beta * strength
        assert abs(one.beta_second_salt_maxwell - beta) < 2 * one.u_beta_second_salt_maxwell < 0.08
        assert (
            abs(one.alpha_second_salt_maxwell - alpha) < 2 * one.u_alpha_second_salt_maxwell < 0.08
        )
        assert one.u_alpha < one.u_alpha_second_salt < 0.02
