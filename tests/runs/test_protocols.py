"""The shipped protocols recover the simulator's truth."""

import pytest

from cases import AS_USPENSKAYA_ASSUMES, rehearsed
from labemf import analysis, runs, thermo
from labemf.analysis import checks
from published import rows


def checked(name, most_u=0.02, **settings):
    result = runs.analyse(rehearsed(name, **settings))
    assert result.complete
    assert [check for check in result.checks if check.verdict == "failed"] == []
    for point in (point for point in result.points if point.ln_gamma is not None):
        assert point.u_ln_gamma < most_u
        assert point.ln_gamma == pytest.approx(
            result.truth_of(point).ln_gamma, abs=2.5 * point.u_ln_gamma
        )
    return result


def assert_recovered(fit, **truth):
    for name, (true, largest_u) in truth.items():
        estimate = fit.parameters[name]
        assert estimate.u < largest_u, name
        assert estimate.value == pytest.approx(true, abs=3 * estimate.u), name


def test_haghtalab():
    result = checked("haghtalab")
    assert [fit.alpha for fit in result.harned] == pytest.approx(
        [result.true_alpha(fit) for fit in result.harned], abs=0.002
    )
    assert [check.name for check in result.checks].count("closure with double") == 1


def test_kumar_rani(labemf):
    result = checked("kumar-rani")
    assert [condition.temperature_C for condition in result.fits] == [25, 35, 45]
    for condition in result.fits:
        assert_recovered(
            condition.fit, theta=(0.07, 0.013), psi=(-0.012, 0.007), **{"lambda": (-0.05, 0.04)}
        )
        # The default cell has none of the errors that make up most of those uncertainties.
        values = [condition.fit.parameters[name].value for name in ("theta", "psi", "lambda")]
        assert values == pytest.approx([0.07, -0.013, -0.05], abs=0.006)
    together = labemf("fit", result.folder, "--json").json["parameters"]
    assert together["lambda"]["value"] == pytest.approx(-0.05, abs=0.006)
    assert "synthetic" in " ".join(result.warnings)
    assert "transfer" not in runs.report(result.folder).read_text(encoding="utf-8")


def test_uspenskaya(labemf):
    result = checked("uspenskaya", 0.1, **AS_USPENSKAYA_ASSUMES)
    at_25C = [condition for condition in result.fits if condition.temperature_C == 25]
    assert (len(result.fits), len(at_25C)) == (12, 4)
    for condition in at_25C:
        assert condition.fit.parameters["beta0"].value == pytest.approx(0.0765, abs=0.002)
        assert condition.fit.parameters["beta1"].value == pytest.approx(0.2664, abs=0.02)
    assert at_25C[0].fit.parameters["E0"].value == pytest.approx(300, abs=0.2)
    assert {tuple(one.fit.parameters) for one in result.fits} == {("beta0", "beta1", "E0")}
    born = thermo.born_gibbs_kJ_per_mol("NaCl", thermo.Solvent("ethanol", 0.2), (0.1, 0.18))
    assert [c.transfer_kJ_per_mol for c in at_25C[2:]] == pytest.approx([born] * 2, abs=0.05)
    assert "transfer from water" in labemf("analyse", result.folder).stdout
    assert "solubility in 20 % ethanol was not made" in labemf("plan", "uspenskaya").stderr


def test_the_small_protocols(tmp_path):
    assert len(checked("log").points) == 1
    assert checked("calibration").calibrations[0].n == 5
    (found,) = runs.rehearse(
        "selectivity", tmp_path, runs.Simulation(selectivity={"K": 0.01})
    ).selectivities
    assert (found.interfering_ion, round(found.K, 3)) == ("K", 0.01)


@pytest.mark.parametrize(("spoilt_mV", "verdict"), [(0, "passed"), (2, "failed")])
def test_closure_on_the_thesis_readings(spoilt_mV, verdict):
    columns = ("E_mV", "E_Na_double_junction_mV", "E_Br_double_junction_mV")
    table = [
        [float(row[c]) for c in columns] for row in rows("NaBr-CaNO3_2_I3_three_references.csv")
    ]
    readings = [
        analysis.Reading({}, E[0] + spoilt_mV, channels_mV=dict(enumerate(E))) for E in table
    ]
    (check,) = checks.of_closure(readings, ["cation vs double", "anion vs double"])
    assert check.verdict == verdict
