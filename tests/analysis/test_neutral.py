"""A neutral solute at a rising molality, in a fixed molality of the salt."""

import pytest

from by_hand import E_mV, ln_gamma, saved
from labemf import analysis, runs
from labemf.errors import InputError
from labemf.files.examples import shipped
from labemf.runs.starting import plan_text
from published import DATA, rows
from rehearsing import write

NEUTRAL = (
    shipped()["neutral"]
    .read_text(encoding="utf-8")
    .replace("[0.2, 1.0, 2.0]", "[0.3, 2.0]")
    .replace("[0.3, 0.6, 0.9, 1.2]", "[0.5, 1.2]")
    .replace("[neutral]", "[equilibrium]\ninterval_s = 20\n[neutral]")
)


def table(path, solute, salt_molalities, molalities, effect):
    """Each molality of the salt is read with an E0 of its own."""
    readings = [
        (m, n, E_mV(m, ln_gamma(m, 0.0765, 0.2664, 0.00127) + effect(m, n), E0_mV=300 + 3 * m))
        for m in salt_molalities
        for n in molalities
    ]
    return saved(path, f"m_NaCl,m_{solute},E_mV", readings)


@pytest.mark.parametrize("layout", ["single", "automatic"])
def test_the_rough_cell_gives_lambda_zeta_and_the_solutes_own_gamma(tmp_path, layout):
    simulation = runs.Simulation(layout=layout, preset="rough", seed=2)
    run = runs.rehearse(write(tmp_path, NEUTRAL), tmp_path / "run", simulation)
    found = analysis.study(run.readings)
    for name, true in (("lambda", -0.08), ("zeta", 0.02)):
        estimate = found.fitted.parameters[name]
        assert estimate.value == pytest.approx(true, abs=2 * estimate.u)
        assert estimate.u < abs(true) / 3
    made = [(p.reading.molality["NaCl"], p.reading.molality["glycine"]) for p in run.points[4:]]
    wanted = [(m, n) for m in (0.3, 2) for n in (0, 0.5, 1.2)]
    assert made == [pytest.approx(one, rel=3e-4) for one in wanted]
    ratio = found.points[-1].ln_gamma_ratio["glycine"]
    assert ratio.value == pytest.approx(2 * -0.08 * 2 + 0.02 * 2**2, abs=2 * ratio.u)


def test_what_the_solute_does_to_the_salt_gives_pytzers_gamma_of_the_solute(labemf, tmp_path):
    peer = next(row for row in rows(DATA / "peer_values.csv") if row["case"] == "P133")
    assert peer["molalities"] == "Na=1.21;Cl=1.21;CO2=0.0289"
    on_salt = float(peer["ln_gamma_pm"]) - ln_gamma(1.21, 0.0765, 0.2664, 0.00127)
    # Another name, so that the published λ of CO2 cannot give the answer away.
    path = table(
        tmp_path / "t.csv", "urea", [1.21], [0, 0.3, 0.6, 0.9], lambda _, n: on_salt * n / 0.0289
    )
    point = labemf("fit", path, "--json").json["points"][0]
    assert point["ln_gamma_ratio"]["urea"] == pytest.approx(
        float(peer["ln_gamma_neutral"]), abs=5e-4
    )
    assert "urea" not in point["modelled_ln_gamma"]


def test_a_table_of_several_salt_molalities_gives_zeta_too(labemf, tmp_path):
    path = table(
        tmp_path / "t.csv",
        "serine",
        [0.2, 1, 3],
        [0, 0.4, 0.8, 1.2],
        lambda m, n: n * (0.03 * m - 0.1),
    )
    result = labemf("fit", path, "--plot", "fit.png", "--json").json
    found = {name: one["value"] for name, one in result["parameters"].items() if "E0" not in name}
    assert found == pytest.approx({"lambda": -0.1, "zeta": 0.03}, abs=2e-5)
    integral = 2 * (0.03 * 3**2 / 2 - 0.1 * 3)  # of ν ∂ln γ±/∂n over the salt's molality
    assert result["points"][-1]["ln_gamma_ratio"]["serine"] == pytest.approx(integral, abs=2e-5)
    assert "γ/γ°(serine)" in labemf("table", path, "--only", "points").stdout


def test_no_ratio_is_given_beside_a_salt_whose_lambda_is_not_known(labemf, tmp_path):
    readings = [(1, k, n, 283.6 - 4 * n + 15 * k) for k in (0, 1) for n in (0, 0.4, 0.8, 1.2)]
    path = saved(tmp_path / "t.csv", "m_NaCl,m_KCl,m_urea,E_mV", readings)
    points = labemf("fit", path, "--free", "lambda", "--json").json["points"]
    assert [bool(point["ln_gamma_ratio"]) for point in points] == [True] * 4 + [False] * 4


@pytest.mark.parametrize(
    ("old", "new", "says"),
    [
        ("[0.5, 1.2]", "[1.2, 0.5]", "must rise"),
        ("[0.5, 1.2]", "[0.5, 1.2]\nstock_molality = 1.2", "above the highest"),
        ("[0.5, 1.2]", "[0.5, 1.2]\nstock_molality = 1.3", "fits into the cell"),
        ("[0.3, 2.0]", "7", "above its solubility"),
        (NEUTRAL[NEUTRAL.index("[neutral]") : NEUTRAL.index("[[series]]")], "", "names no solute"),
        (NEUTRAL[NEUTRAL.rindex("[[series]]") :], "", "is in no solution"),
    ],
    ids=range(6),
)
def test_what_cannot_be_made_is_refused(old, new, says):
    with pytest.raises(InputError, match=says):
        plan_text(NEUTRAL.replace(old, new), "p")
