"""Fits and reductions, on published data and on data with a known truth."""

import math
import re
import runpy
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import quad

from labemf import analysis, thermo
from labemf.analysis import second_salt
from outside import METHANOL, METHANOL_EXPECTED, needs_methanol
from published import DATA, rows
from rehearsing import write

pitzer = thermo.model("pitzer")


def potentials(molality, model=pitzer, salt="NaCl"):
    ln_gamma = model.activities(molality).ln_gamma[salt]
    return 300 + 25.4 * (thermo.ln_ion_product(salt, molality) + 2 * ln_gamma)


def mixtures(*strengths, second="NaNO3"):
    strength, y = (grid.ravel() for grid in np.meshgrid(strengths, np.linspace(0, 0.9, 8)))
    return {
        "NaCl": strength * (1 - y),
        second: strength * y / thermo.parse_salt(second).ionic_strength_factor,
    }


def readings(molality, E_mV):
    return [analysis.Reading({s: m[i] for s, m in molality.items()}, E) for i, E in enumerate(E_mV)]


@needs_methanol
def test_E0_in_eight_mixtures_of_water_and_methanol(labemf, tmp_path):
    solvents = rows(METHANOL_EXPECTED)
    for solvent in solvents:
        own = [r for r in rows(METHANOL) if r["weight_percent"] == solvent["weight_percent"]]
        write(
            tmp_path,
            "m_NaBr,E_mV\n" + "\n".join(f"{r['m_NaBr']},{r['E_mV']}" for r in own),
            "t.csv",
        )
        given = ["--density", solvent["density_g_cm3"], "--permittivity", solvent["permittivity"]]
        for options in (["--aphi", solvent["A_phi"]], given):
            E0 = labemf("fit", "t.csv", *options, "--json").json["parameters"]["E0"]
            assert E0["value"] == pytest.approx(float(solvent["E0_published_mV"]), abs=0.4)
            assert E0["value"] == pytest.approx(float(solvent["E0_refitted_mV"]), abs=0.015)
            assert E0["u"] > float(solvent["E0_refitted_se_mV"])  # the slope is not exact
        model = pitzer.in_solvent(thermo.Solvent(aphi=float(solvent["A_phi"])))
        bare = thermo.fit(model, [analysis.read_dataset(tmp_path / "t.csv")]).parameters["E0"]
        assert bare.u == pytest.approx(float(solvent["E0_refitted_se_mV"]), abs=0.01)
    assert len(solvents) == 8


@pytest.mark.parametrize(
    ("molality", "truth"),
    [
        (
            {"NaCl": np.geomspace(0.02, 5, 14)},
            {"E0": 300, "beta0": 0.0765, "beta1": 0.2664, "Cphi": 0.00127},
        ),
        (mixtures(1, 3, 5), {"E0": 300, "slope": 25.4, "theta": 0.016, "psi": -0.006}),
    ],
)
def test_the_95_percent_intervals_hold_the_truth(molality, truth):
    held, exact = [], potentials(molality)
    for seed in range(200):
        noisy = exact + np.random.default_rng(seed).normal(0, 0.05, len(exact))
        result = thermo.fit(
            pitzer, [thermo.Dataset("d", "NaCl", molality, noisy, slope_mV=25.4)], list(truth)
        )
        intervals = (result.parameters[name].interval_95 for name in truth)
        held.append(
            [low < true < high for (low, high), true in zip(intervals, truth.values(), strict=True)]
        )
    assert all(0.90 <= share <= 0.99 for share in np.mean(held, axis=0))


def test_pitzer_and_kims_line_has_their_coordinates():
    molality = mixtures(1, 4)
    dataset = thermo.Dataset("d", "NaCl", molality, potentials(molality), slope_mV=25.4)
    x, y = thermo.pitzer_kim_line(thermo.fit(pitzer, [dataset]), dataset)
    assert x == pytest.approx((molality["NaCl"] + molality["NaNO3"] / 2)[2:])  # ½(m_Na + m_Cl)
    assert y == pytest.approx(0.016 - 0.006 * x, abs=1e-6)


def test_parameters_that_cannot_be_told_apart_are_named():
    molality = mixtures(1, 3)
    dataset = thermo.Dataset("d", "NaCl", molality, potentials(molality))
    result = thermo.fit(pitzer, [dataset], ["theta", "beta0(NaNO3)"])
    assert "cannot tell apart, or do not depend on: theta, beta0(NaNO3)" in result.warnings[0]
    assert result.parameters["theta"].u is None


def test_several_tables_have_one_E0_each_and_the_fit_can_be_saved_and_used(labemf, tmp_path):
    tables = [DATA / f"NaBr-NaNO3_I{strength}.csv" for strength in (1, 3)]
    options = ["--free", "E0,theta,psi(Br,NO3,Na)", "--fix", "slope=25.465", "--save", "p.csv"]
    result = labemf("fit", *tables, *options, "--json").json
    assert list(result["parameters"]) == [
        "theta",
        "psi(Br,NO3,Na)",
        "E0(NaBr-NaNO3_I1)",
        "E0(NaBr-NaNO3_I3)",
    ]
    solution = ["gamma", "NaBr=0", "NaNO3=3", "--json"]
    assert "theta(Br,NO3)" in labemf(*solution).stderr
    trace = labemf(*solution, "--parameters", "p.csv").json
    assert trace["warnings"] == []
    assert trace["ln_gamma"]["NaBr"] == pytest.approx(math.log(0.816) - 3 * 0.127, abs=0.02)


def test_a_run_is_fitted_with_its_slope(labemf, tmp_path):
    labemf("run", write(tmp_path, ionic_strength=[1, 4]), "--sim", "--out", "run")
    result = labemf("fit", "run", "--plot", "fit.png", "--json").json["parameters"]
    assert result["theta"]["value"] == pytest.approx(0.016, abs=0.004)
    assert "by Maxwell" in labemf("analyse", "run").stdout


def test_models_are_compared_on_tabulated_gamma(labemf, tmp_path):
    body = "\n".join(f"{r['m_NaCl']},{r['gamma']}" for r in rows("calibration_NaCl.csv"))
    write(tmp_path, f"m_NaCl,gamma\n{body}", "t.csv")
    rms = {
        r["model"]: r["rms_ln_gamma"]
        for r in labemf("fit", "t.csv", "--model", "all", "--json").lines
    }
    assert rms["nrf"] < 0.001  # the thesis computed that column with this model
    assert rms["pitzer"] < rms["bromley"] < rms["debye-huckel-limiting"]
    assert "Choose from" in labemf("fit", "t.csv", "--free", "beta9", status=2).stderr


@pytest.mark.parametrize(
    ("salt", "says"),
    [("NaBr", "step of -[45].* between 0.3 and 0.4"), ("CaNO3_2", "flat above 0.[345]")],
)
def test_a_calibrations_faults_are_named(labemf, salt, says):
    assert re.search(says, labemf("calibrate", DATA / f"calibration_{salt}.csv").stderr)


def test_a_good_calibration_raises_no_alarm_until_a_reading_is_spoilt():
    molality = {"NaCl": np.geomspace(0.01, 5, 12)}
    E = potentials(molality) + np.random.default_rng(0).normal(0, 0.1, 12)
    assert analysis.calibrate(readings(molality, E), "NaCl", pitzer).warnings == []
    E[5] += 2
    assert "outlier" in analysis.calibrate(readings(molality, E), "NaCl", pitzer).warnings[0]


def test_selectivity_of_the_nitrate_electrode_for_bromide(labemf):
    tables = DATA / "calibration_NaNO3.csv", DATA / "selectivity_NO3_electrode_in_NaBr.csv"
    result = labemf("selectivity", *tables, "--json").json
    assert result["K"] == pytest.approx(0.1345, abs=1e-4)
    assert result["K_equal_potential"] == pytest.approx(0.135, rel=0.1)


def test_the_nikolsky_eisenman_correction_undoes_an_interference(labemf, tmp_path):
    sim = ["--sim", "--sim-set", "selectivity={NO3=0.02}", "--json"]
    run = labemf("run", write(tmp_path), *sim).json
    points = [p for p in run["points"] if p["series"] == "titration"]
    body = "\n".join(
        f"{p['molality']['NaCl']},{p['molality']['NaNO3']},{p['E_mV']}" for p in points
    )
    write(tmp_path, f"m_NaCl,m_NaNO3,E_mV\n{body}", "t.csv")
    options = ["--slope", run["calibration"]["slope_mV"], "--selectivity", "NO3=0.02", "--json"]
    assert run["harned"][0]["alpha"] < 0.055
    assert labemf("harned", "t.csv", *options).json["alpha"] == pytest.approx(0.0709, abs=0.003)


@pytest.mark.parametrize(
    ("strength", "alpha", "published"),  # Haghtalab 1990, tables 7.2 and 8.5
    [
        (0.3, 0.166, -0.081),
        (0.5, 0.164, -0.060),
        (1, 0.090, -0.120),
        (2, 0.118, -0.083),
        (3, 0.127, -0.075),
        (4, 0.127, -0.076),
        (5, 0.121, -0.082),
        (6, 0.124, -0.075),
    ],
)
def test_the_second_salts_coefficient_by_gibbs_duhem(strength, alpha, published):
    ours = second_salt.alpha_by_gibbs_duhem(("NaBr", "NaNO3"), alpha, strength, pitzer)
    assert ours == pytest.approx(published, abs=0.01)


def test_the_maxwell_relations_recover_the_models_second_salt():
    strengths = np.geomspace(0.001, 3, 60)
    linear = pitzer.with_values({"psi(Cl,K,Na)": 0})  # as the relations assume of the first salt

    def ln_gamma(salt, share):
        return linear.activities(
            {"NaCl": share * strengths, "KCl": (1 - share) * strengths}
        ).ln_gamma[salt]

    alphas = (ln_gamma("NaCl", 1) - ln_gamma("NaCl", 0)) / strengths
    alpha, beta = second_salt.by_maxwell(("NaCl", "KCl"), alphas, strengths, linear)
    at_trace = (ln_gamma("KCl", 0) - ln_gamma("KCl", 1)) / strengths
    assert alpha + beta * strengths == pytest.approx(at_trace, abs=0.0012)
    assert alpha == pytest.approx(at_trace, abs=0.0012)


@pytest.mark.parametrize("beta", [0, 0.01])
def test_beta_is_asked_for_only_when_it_is_there(beta):
    molality = mixtures(2)
    I2, noise = molality["NaNO3"], np.random.default_rng(1).normal(0, 0.02, 8)
    E = 25.4 * (thermo.ln_ion_product("NaCl", molality) - 2 * (0.07 * I2 + beta * I2**2)) + noise
    result = analysis.harned(readings(molality, E), "NaCl", pitzer, analysis.Slope(25.4, 0.01))
    assert result.quadratic.needed == bool(beta)
    assert result.quadratic.beta == pytest.approx(beta, abs=0.001)
    assert result.alpha_log10 == pytest.approx(result.alpha * 2 / 2.302585)


def test_transfer_from_water_into_methanol():
    # E0 from Han & Pan 1993
    assert thermo.transfer_gibbs_kJ_per_mol("NaBr", 631.84, 442.69) == pytest.approx(
        18.25, abs=0.005
    )
    assert thermo.hydration_number("NaBr", [0.5], [4 * 25.693 * math.log(2)]) == pytest.approx(
        4, abs=1e-3
    )
    born = thermo.born_gibbs_kJ_per_mol("NaBr", thermo.Solvent("methanol", 1), (0.1, 0.2))
    per_ion = 6.02214e23 * 1.602177e-19**2 / (8 * math.pi * 8.854188e-12) * (1 / 32.66 - 1 / 78.41)
    assert born == pytest.approx(per_ion * (1e10 + 5e9) / 1000, rel=1e-5)


def test_darkens_integral_over_the_mole_fraction():
    def integrand(x):
        m = 55.508 * x / (1 - x)
        return (
            2
            * 8.31446
            * 298.15
            * (math.log(m) + pitzer.activities({"NaCl": m}).ln_gamma["NaCl"])
            / (1 - x) ** 2
        )

    x = 3 / 58.508
    expected = (1 - x) * (-500 + quad(integrand, 0, x)[0])
    assert thermo.darken_gibbs_J_per_mol(pitzer, "NaCl", 3, 25, -500) == pytest.approx(
        expected, rel=1e-4
    )


def test_the_example_redraws_the_thesis(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(Path(__file__).parents[2] / "examples" / "thesis.py"))
    assert "theta" in (tmp_path / "thesis" / "report.html").read_text(encoding="utf-8")
