"""The uncertainties, against an outside oracle, a jackknife and made-up campaigns."""

import math

import GTC
import numpy as np
import pytest

import made_up
from cases import rehearsed, table
from labemf import analysis, runs, thermo
from labemf.protocol import Contents, Stock
from published import DATA, rows

PITZER, SLOPE_MV = thermo.model(), 25.5
THESIS = [DATA / f"NaBr-NaNO3_I{strength}.csv" for strength in (0.3, 1, 3, 5)]


def read(*tables):
    return [reading for path in tables for reading in analysis.read_readings(path)]


def pitzer_and_kim_problem():
    """Mixtures whose E is a straight line in one factor, with θ for its slope."""
    nitrate = np.linspace(0, 1.8, 10)
    molality = {"NaCl": 2 - nitrate, "NaNO3": nitrate}
    without_theta = PITZER.with_values({"theta(Cl,NO3)": 0}).activities(molality).ln_gamma["NaCl"]
    known_mV = SLOPE_MV * (np.log(2 * molality["NaCl"]) + 2 * without_theta)
    factor_mV = 2 * SLOPE_MV * nitrate  # Pitzer & Kim 1974, eq. 15: ln γ± gains θ m(NO3)
    rest_mV = 300 + 0.02 * factor_mV + np.random.default_rng(3).normal(0, 0.05, 10)
    dataset = thermo.Dataset("d", "NaCl", molality, known_mV + rest_mV, slope_mV=SLOPE_MV)
    return dataset, factor_mV, rest_mV


def uncertain(rest_mV, own_mV, shared_mV):
    causes = [GTC.ureal(0, 1) for _ in range(shared_mV.shape[1])]
    return [
        GTC.ureal(value, u) + sum(float(mV) * cause for mV, cause in zip(row, causes, strict=True))
        for value, u, row in zip(rest_mV, own_mV, shared_mV, strict=True)
    ]


@pytest.mark.parametrize("weighted", [False, True])
def test_the_fitter_agrees_with_gtc(weighted):
    dataset, factor_mV, rest_mV = pitzer_and_kim_problem()
    own_mV = np.linspace(0.02, 0.08, 10)
    shared_mV = np.column_stack([0.15 * (np.arange(10) > 4), 0.02 * np.tri(10), 0.005 * rest_mV])
    errors = thermo.ReadingErrors(own_mV, [thermo.Effect("shared", shared_mV)])
    ours = thermo.fit(PITZER, [dataset], ["theta"], errors=errors, weighted=weighted)
    y = uncertain(rest_mV, own_mV, shared_mV)
    if weighted:
        covariance = np.array([[GTC.get_covariance(a, b) for a in y] for b in y])
        design = np.column_stack([np.ones(10), factor_mV])
        weights = design.T @ np.linalg.inv(covariance)
        E0, theta = (
            sum(weight * value for weight, value in zip(row, y, strict=True))
            for row in np.linalg.solve(weights @ design, weights).tolist()
        )
    else:
        E0, theta = GTC.type_b.line_fit(factor_mV.tolist(), y).a_b
    for name, theirs in (("theta", theta), ("E0", E0)):
        estimate = ours.parameters[name]
        assert (estimate.value, estimate.u) == pytest.approx((theirs.x, theirs.u), rel=1e-6)
    assert ours.covariance[0, 1] == pytest.approx(GTC.get_covariance(theta, E0), rel=1e-5)


def test_the_bare_fitter_agrees_with_gtcs_regression():
    dataset, factor_mV, rest_mV = pitzer_and_kim_problem()
    theirs = GTC.type_a.line_fit(factor_mV.tolist(), rest_mV.tolist()).slope
    ours = thermo.fit(PITZER, [dataset], ["theta"]).parameters["theta"]
    assert (ours.value, ours.u) == pytest.approx((theirs.x, theirs.u), rel=1e-6)


def test_the_budget_of_alpha_agrees_with_gtc():
    """The thesis's reduction, written out with uncertain numbers for three of the sources."""
    data = np.array([[float(cell) for cell in row.values()] for row in rows("NaBr-NaNO3_I1.csv")])
    _, nitrate, E_mV = data.T
    slope_mV = GTC.ureal(25.465, 0.2)
    assays, K = [GTC.ureal(1, 0.003) for _ in range(2)], GTC.ureal(0, 1e-4)
    ln_gamma = [
        (E - E_mV[0]) / (2 * slope_mV)
        - GTC.log((b * assays[0] + n * assays[1]) * (b * assays[0] + K * n) / assays[0] ** 2) / 2
        for b, n, E in data.tolist()
    ]
    alpha = -GTC.type_b.line_fit(nitrate.tolist(), ln_gamma).slope
    settings = analysis.Settings(
        slope_mV=25.465, u_slope_mV=0.2, uncertainties={"selectivity": 1e-4}
    )
    (ours,) = analysis.titrations(read(DATA / "NaBr-NaNO3_I1.csv"), settings)
    assert ours.alpha == pytest.approx(alpha.x)
    for source, causes in (("slope", [slope_mV]), ("stocks", assays), ("selectivity", [K])):
        theirs = math.hypot(*(GTC.component(alpha, cause) for cause in causes))
        # Ours also has a stock's effect on γ± through the ionic strength, which is 4 % of its part.
        assert ours.budget[source] == pytest.approx(theirs, rel=0.05), source
    assert math.hypot(*ours.budget.values()) == pytest.approx(ours.u_alpha)


@pytest.mark.parametrize("given", [{}, {"slope_mV": 25.465}, {"free": ["slope", "theta", "psi"]}])
def test_the_thesis_tables_disagree_and_theta_says_so(given):
    whole = analysis.fit(read(*THESIS), analysis.Settings(**given))
    both = analysis.Settings(**{"free": ["theta", "psi"]} | given)
    without = [
        analysis.fit(read(*THESIS[:n], *THESIS[n + 1 :]), both).parameters["theta"].value
        for n in range(4)
    ]
    jackknife = math.sqrt(3 * np.var(without))
    assert 0.6 < whole.parameters["theta"].u / jackknife < 1.5
    assert "The series disagree" in " ".join(whole.warnings)


def test_made_up_campaigns_hold_the_truth(tmp_path):
    found = [
        analysis.fit(read(*made_up.write_tables(tmp_path, seed))).parameters["theta"]
        for seed in range(30)
    ]
    errors = np.array([theta.value - made_up.THETA for theta in found])
    assert math.sqrt(np.mean(errors**2)) < 0.003
    assert 0.6 < math.sqrt(np.mean((errors / [theta.u for theta in found]) ** 2)) < 1.3


def test_sizes_come_from_the_data_where_they_show_them(tmp_path):
    def sizes(noise_mV, refill_mV):
        nitrate = np.array([0, *np.linspace(0.05, 0.55, 11), *np.linspace(0.95, 0.45, 11), 0])
        second_half = np.arange(len(nitrate)) > 11
        E_mV = 25.69 * (np.log(1 - nitrate) - 0.14 * nitrate) + refill_mV * second_half
        E_mV += np.random.default_rng(0).normal(0, noise_mV, len(nitrate))
        columns = {"m_NaCl": 1 - nitrate, "m_NaNO3": nitrate, "curve": second_half, "E_mV": E_mV}
        (result,) = analysis.titrations(read(table(tmp_path, "t.csv", **columns)))
        return {size.key: size for size in result.error_model}

    quiet, noisy, shifted = sizes(0.03, 0), sizes(0.3, 0), sizes(0.03, 2)
    assert quiet["reading_mV"].value == pytest.approx(0.03, rel=0.3)
    assert noisy["reading_mV"].value == pytest.approx(0.3, rel=0.3)
    assert quiet["filling_mV"].value < 0.15 and shifted["filling_mV"].value > 1
    assert [quiet[key].origin for key in ("filling_mV", "stocks", "volumes")] == [
        "data",
        "default",
        "not assessed",
    ]


def test_a_source_that_was_not_assessed_is_named_and_is_not_zero(labemf):
    result = labemf("harned", THESIS[1], "--json").json
    assert result["not_assessed"] == ["additions", "evaporation", "carry-over"]
    assert not result["budget"].keys() & set(result["not_assessed"])
    assert "not assessed" in labemf("harned", THESIS[1]).stdout


def test_a_size_can_be_set(labemf):
    def part(*options):
        return labemf("harned", THESIS[1], *options, "--json").json["budget"]["stocks"]

    assert part("--uncertainty", "stocks=0.0003") == pytest.approx(part() / 10, rel=0.01)
    refusal = labemf("harned", THESIS[1], "--uncertainty", "stock=0.1", status=2)
    assert "Did you mean 'stocks'" in refusal.stderr
    assert "will not do" in labemf("fit", THESIS[1], "--uncertainty", "stocks=-1", status=2).stderr


def test_a_script_can_add_a_source_of_its_own():
    readings = []
    for volume_mL, E_mV in ((0, 280), (50, 273.5), (100, 268.4), (200, 260.5)):
        contents = Contents().plus(Stock({"NaCl": 1}, 1.036), 200)
        contents = contents.plus(Stock({"NaNO3": 1}, 1.05), volume_mL)
        shifted = {"ours": contents.shifted(0.01, 0)["additions"]}
        readings.append(analysis.Reading(contents.molality, E_mV, shifted=shifted))
    last = analysis.harned(readings, "NaCl", PITZER).points[-1]
    assert last.budget["ours"] == pytest.approx(0.01 * math.sqrt(2) / 4, rel=0.03)


def test_a_model_that_misses_the_data_widens_the_uncertainties():
    readings = read(DATA / "calibration_NaCl.csv")
    result = analysis.fit(readings, analysis.Settings(model="debye-huckel"))
    assert "widened by that factor" in " ".join(result.warnings)


@pytest.mark.parametrize("seed", [2, 3])
def test_a_rough_cell_is_within_its_uncertainties(seed):
    result = runs.analyse(rehearsed("two-strengths", seed=seed, preset="rough"))
    assert [check for check in result.checks if check.verdict != "passed"] == []
    for fit in result.harned:
        assert abs(fit.alpha - result.true_alpha(fit)) < 3 * fit.u_alpha < 0.035
    for point in result.points:
        assert (
            point.assumed
            or abs(point.ln_gamma - result.true_ln_gamma(point)) < 3 * point.u_ln_gamma
        )


def test_a_wrong_density_spoils_the_rough_cell_and_is_warned_of(tmp_path):
    text = (DATA / "numbers" / "two-strengths.toml").read_text(encoding="utf-8")
    wrong = '[[stock]]\nsalt = "NaNO3"\nmolality = 1\ndensity_g_per_mL = 1.25'
    (tmp_path / "p.toml").write_text(text.replace("[1, 3]", "1") + wrong, encoding="utf-8")
    result = runs.rehearse(tmp_path / "p.toml", tmp_path / "run", runs.Simulation(preset="rough"))
    assert "density" in result.warnings[0]
    assert abs(result.harned[0].alpha - result.true_alpha(result.harned[0])) > 0.03


def test_two_series_that_fix_theta_and_psi_are_not_taken_to_contradict_each_other():
    """Noise in this rough run once passed for a disagreement of 11 mV, and moved ψ to 0.033."""
    fitted = analysis.fit(read(DATA / "numbers" / "two-rough-series.csv"))
    assert fitted.rms_mV < 0.3 and fitted.parameters["psi"].u < 0.002
    assert fitted.parameters["psi"].value == pytest.approx(-0.006, abs=0.006)
