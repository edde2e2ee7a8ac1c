"""One fit across temperatures, or across the compositions of a solvent."""

import math

import pytest

from by_hand import APHI, E_mV, R, ln_gamma, saved
from labemf import analysis, runs, thermo
from labemf.runs.true_chemistry import true_model
from outside import METHANOL, METHANOL_EXPECTED, needs_methanol
from published import DATA, rows
from rehearsing import SHORT, write

MOLALITIES = (0.02, 0.05, 0.1, 0.3, 0.6, 1, 2, 3, 4)
AT_25C = 0.0765, 0.2664, 0.00127
PER_K = 7.159e-4, 7.005e-4, -10.54e-5  # of NaCl: Silvester and Pitzer 1977, from calorimetry
A_L = 0.801 * R * 298.15  # the Debye–Hückel slope for enthalpy: Bradley and Pitzer 1979


def true_ln_gamma(m, t):
    parameters = (value + slope * (t - 25) for value, slope in zip(AT_25C, PER_K, strict=True))
    return ln_gamma(m, *parameters, APHI[t])


def true_L_J_per_mol(m):
    """At 25 °C, by Silvester and Pitzer's closed form."""
    x = 2 * math.sqrt(m)
    B_L = PER_K[0] + PER_K[1] * 2 * (1 - (1 + x) * math.exp(-x)) / x**2
    return A_L / 1.2 * math.log(1 + 0.6 * x) - 2 * R * 298.15**2 * (m * B_L + m * m * PER_K[2] / 2)


def isotherms(path, temperatures, solvent=""):
    readings = [
        (solvent, APHI[t] if solvent else "", t, m, E_mV(m, true_ln_gamma(m, t), t, 300 + t))
        for t in temperatures
        for m in MOLALITIES
    ]
    return saved(path, "solvent,A_phi,temperature_C,m_NaCl,E_mV", readings)


@pytest.mark.parametrize("temperatures", [(15, 25, 35), (15, 35)])
@pytest.mark.parametrize("solvent", ["", "1 % ethanol"])
def test_potentials_at_several_temperatures_give_the_calorimeters_enthalpy(
    labemf, tmp_path, temperatures, solvent
):
    table = isotherms(tmp_path / "t.csv", temperatures, solvent)
    result = labemf("fit", table, "--across", "temperature", "--json").json
    found = result["parameters"]
    assert found["beta0"]["value"] == pytest.approx(AT_25C[0], abs=3e-4)
    assert found["beta0_dT"]["value"] == pytest.approx(PER_K[0], rel=0.02)
    assert ("beta0_d2T" in found) == (len(temperatures) > 2)
    at_25C = {e["molality"]["NaCl"]: e for e in result["enthalpies"] if e["temperature_C"] == 25}
    for m in MOLALITIES:  # L runs from +350 to -1700 J/mol
        J_per_mol = at_25C[m]["relative_enthalpy_J_per_kg"] / m
        assert J_per_mol == pytest.approx(true_L_J_per_mol(m), abs=12)
    assert [one["temperature_C"] for one in result["conditions"]] == list(temperatures)


def test_saved_functions_hold_at_other_temperatures_and_know_their_uncertainty(labemf, tmp_path):
    table = isotherms(tmp_path / "t.csv", (15, 35))
    labemf("fit", table, "--across", "temperature", "--save", "p.csv", "--plot", "p.png")
    labemf("library", "add", table, "--citation", "made up")
    labemf("library", "fit", "NaCl", "--across", "temperature", "--name", "ours")
    for source in ("p.csv", "library:ours"):
        at = {
            t: labemf("gamma", "NaCl=3", "--temperature", t, "--parameters", source, "--json").json
            for t in (15, 25, 45)
        }
        for t, found in at.items():
            assert found["ln_gamma"]["NaCl"] == pytest.approx(true_ln_gamma(3, t), abs=5e-4)
        assert at[45]["u_ln_gamma"]["NaCl"] > 1.05 * at[25]["u_ln_gamma"]["NaCl"]
        assert not at[25]["warnings"]
        assert "fitted at 15 to 35 °C" in at[45]["warnings"][0]
    text = labemf("table", table, "--across", "temperature").stdout
    assert "beta0_dT" in text and "L, J/kg" in text


def test_a_mixed_solvent_gives_no_enthalpy_from_an_estimated_aphi(labemf, tmp_path):
    table = isotherms(tmp_path / "t.csv", (15, 35))
    table.write_text(table.read_text("utf-8").replace("\n,", "\n1 % ethanol,"), "utf-8")
    result = labemf("fit", table, "--across", "temperature", "--json").json
    assert result["enthalpies"] == []
    assert any("Give A_phi" in warning for warning in result["warnings"])


def test_a_table_of_several_temperatures_has_a_calibration_for_each(labemf, tmp_path):
    table = isotherms(tmp_path / "t.csv", (15, 35))
    slopes = [line["slope_mV"] for line in labemf("calibrate", table, "--json").lines]
    assert slopes == pytest.approx([24.83, 26.55], abs=0.06)
    assert labemf("calibrate", table, "--temperature", 35, "--json").json["n"] == len(MOLALITIES)
    table.write_text(table.read_text("utf-8").replace(",35,1,", ",53,1,"), "utf-8")
    assert "Correct any slip" in labemf("calibrate", table, status=2).stderr


@pytest.mark.parametrize(
    ("temperatures", "options", "says"),
    [
        ((25,), "--across temperature", "two temperatures"),
        ((15, 35), "--across time", "is not known"),
        ((15, 35), "--free beta0,beta1_dT", "only beside beta1(NaCl)"),
        ((25,), "--across solvent", "--model pitzer-simonson"),
        ((25,), "--across solvent --model pitzer-simonson", "all the readings are in water"),
    ],
)
def test_what_cannot_be_fitted_is_refused(labemf, tmp_path, temperatures, options, says):
    table = isotherms(tmp_path / "t.csv", temperatures)
    assert says in labemf("fit", table, *options.split(), status=2).stderr


def test_the_rough_cell_gives_its_enthalpy_of_mixing_within_the_uncertainty(tmp_path):
    protocol = write(tmp_path, SHORT, temperature_C=[15, 35], interval_s=20)
    simulation = runs.Simulation(seed=1, preset="rough")
    runs.rehearse(protocol, tmp_path / "run", simulation)
    found = analysis.study(
        runs.readings(tmp_path / "run"), analysis.Settings(across=["temperature"])
    )
    truth = true_model(runs.load_protocol(protocol).protocol, simulation)
    mixtures = [one for one in found.enthalpies if min(one.molality.values()) > 0 and one.mixing]
    assert len(mixtures) == 4
    for one in mixtures:
        cold, warm = (truth.mixing_gibbs_J_per_kg(one.molality, t) / (t + 273.15) for t in (24, 26))
        true = -(298.15**2) * (warm - cold) / 2
        assert one.mixing.value == pytest.approx(true, abs=2 * one.mixing.u)
        assert one.mixing.u < 0.1 * R * 298.15


@needs_methanol
def test_one_fit_over_han_and_pans_solvents_gives_their_standard_potentials(labemf, tmp_path):
    published = {r["weight_percent"]: r for r in rows(METHANOL_EXPECTED)}
    readings = [
        (
            f"{r['weight_percent']} % methanol",
            published[r["weight_percent"]]["A_phi"],
            r["m_NaBr"],
            r["E_mV"],
        )
        for r in rows(METHANOL)
    ]
    table = saved(tmp_path / "all.csv", "solvent,A_phi,m_NaBr,E_mV", readings)
    result = labemf(
        "fit", table, "--model", "pitzer-simonson", "--across", "solvent", "--json"
    ).json
    E0 = [one for name, one in result["parameters"].items() if name.startswith("E0")]
    for found, row in zip(E0, published.values(), strict=True):
        assert found["value"] == pytest.approx(
            float(row["E0_published_mV"]), abs=2 * found["u"] + 0.4
        )
    assert (result["n"], result["solvent"]) == (139, "0 to 100 % methanol")
    assert result["rms_mV"] < 1


def test_a_set_for_all_compositions_holds_between_them_and_not_beyond(labemf, tmp_path):
    table_5 = {"W2": -24.7911, "U2": -27.008, "Z": 2.0676}  # Uspenskaya et al. 2011
    model = thermo.model("pitzer-simonson").with_values(
        {f"{k}(NaCl)": v for k, v in table_5.items()}
    )

    def true(share, m):
        own = model.in_solvent(thermo.Solvent("ethanol", share / 100))
        return float(own.activities({"NaCl": m}).ln_gamma["NaCl"])

    readings = [
        (f"{share} % ethanol", m, E_mV(m, true(share, m), E0_mV=300 + share))
        for share in (0, 10, 20, 40)
        for m in MOLALITIES[:7]
    ]
    table = saved(tmp_path / "t.csv", "solvent,m_NaCl,E_mV", readings)
    own = "--model", "pitzer-simonson"
    options = *own, "--across", "solvent", "--save", "p.csv", "--plot", "p.png", "--json"
    result = labemf("fit", table, *options).json
    assert {k: result["parameters"][k]["value"] for k in table_5} == pytest.approx(
        table_5, abs=0.01
    )
    assert result["points"][-1]["ln_gamma"] == pytest.approx(true(40, 2), abs=1e-4)
    assert result["points"][8]["modelled_ln_gamma"]["NaCl"] == pytest.approx(
        true(10, 0.05), abs=1e-4
    )
    use = "gamma", "NaCl=1", *own, "--parameters", "p.csv", "--solvent"
    found = labemf(*use, "ethanol=0.3", "--json").json
    assert found["ln_gamma"]["NaCl"] == pytest.approx(true(30, 1), abs=1e-4)
    for other in ("ethanol=0.5", "methanol=0.3"):
        assert "0 to 40 % ethanol" in labemf(*use, other, status=2).stderr
    table.write_text(table.read_text("utf-8").replace("40 % eth", "40 % meth"), "utf-8")
    assert "each co-solvent" in labemf("fit", table, *own, "--across", "solvent", status=2).stderr


def test_one_fit_over_the_rough_cells_solvents_holds_its_truth(tmp_path):
    series = '[[series]]\nkind = "solid"\nmolality = [0.03, 0.1, 0.3, 0.7, 1.3, 2]\n'
    mixed = series + 'solvent = { alcohol = "ethanol", mass_fraction = 0.2 }\n'
    text = 'fit = ["beta0", "beta1"]\n' + SHORT[: SHORT.index("[[series]]")] + series + mixed
    simulation = runs.Simulation(seed=1, preset="rough")
    run = runs.rehearse(write(tmp_path, text, interval_s=20), tmp_path / "run", simulation)
    settings = analysis.Settings(model="pitzer-simonson", across=["solvent"])
    found = analysis.study(run.readings, settings)
    assert found.fitted.n == 12
    for one, point in zip(found.points, run.points, strict=True):
        true = run.true_ln_gamma(point)
        assert math.isclose(one.point.ln_gamma, true, abs_tol=3 * one.point.u_ln_gamma)
        assert one.point.u_ln_gamma < 0.1


@pytest.mark.parametrize("temperatures", [(5, 25, 45), (25, 45, 5)])
def test_a_fixed_value_holds_at_every_temperature(labemf, tmp_path, temperatures):
    readings = [
        (t, m, E_mV(m, ln_gamma(m, 0.0765 + 7e-4 * (t - 25), 0.2664, 0, APHI[t]), t))
        for t in temperatures
        for m in MOLALITIES
    ]
    table = saved(tmp_path / "t.csv", "temperature_C,m_NaCl,E_mV", readings)
    options = "--across", "temperature", "--fix", "Cphi(NaCl)=0", "--save", "p.csv", "--json"
    found = labemf("fit", table, *options).json["parameters"]
    assert found["beta0"]["value"] == pytest.approx(0.0765, abs=2e-4)
    assert found["beta0_dT"]["value"] == pytest.approx(7e-4, abs=2e-5)
    stored = {one.key: one for one in analysis.read_parameters(tmp_path / "p.csv", thermo.model())}
    assert [stored["Cphi(NaCl)"].at(t) for t in temperatures] == [0, 0, 0]


@pytest.mark.parametrize(
    ("places", "options"),
    [
        ([(40, 15, 0.53), (40, 25, 0.55), (40, 35, 0.59)], "--across temperature"),
        (
            [(0, 35, 0.3985), (40, 35, 0.59), (60, 35, 0.8)],
            "--across solvent --model pitzer-simonson",
        ),
    ],
)
def test_a_saved_set_keeps_each_aphi_that_was_given(labemf, tmp_path, places, options):
    readings = [
        (f"{share} % methanol", t, aphi, m, E_mV(m, ln_gamma(m, 0.1, 0.3, 0, aphi), t))
        for share, t, aphi in places
        for m in MOLALITIES[:7]
    ]
    table = saved(tmp_path / "t.csv", "solvent,temperature_C,A_phi,m_NaBr,E_mV", readings)
    labemf("fit", table, *options.split(), "--save", "p.csv")
    use = "gamma", "NaBr=1", "--solvent", "methanol=0.4", "--temperature", 35, *options.split()[2:]
    found = labemf(*use, "--parameters", "p.csv", "--json").json
    assert found["ln_gamma"]["NaBr"] == pytest.approx(ln_gamma(1, 0.1, 0.3, 0, 0.59), abs=0.01)
    assert found["warnings"] == []
    other = labemf(*use, "--parameters", "p.csv", "--aphi", 0.55)
    assert "fitted for Aφ = 0.59, but used with 0.55" in other.stderr


def test_a_salt_beside_an_unrelated_system_is_fitted_and_keeps_its_own_range(labemf, tmp_path):
    readings = [(m, E_mV(m, ln_gamma(m, 0.06, 0.2, 0))) for m in MOLALITIES[:7]]
    table = saved(tmp_path / "t.csv", "m_KCl,E_mV", readings)
    others = DATA / "calibration_NaBr.csv", DATA / "NaBr-NaNO3_I5.csv"
    found = labemf("fit", table, *others, "--save", "p.csv", "--json").json["parameters"]
    assert found["beta0(KCl)"]["value"] == pytest.approx(0.06, abs=1e-3)
    assert "beta0(NaBr)" not in found
    assert "up to I = 2 mol/kg" in labemf("gamma", "KCl=4", "--parameters", "p.csv").stderr


def test_a_published_beta2_is_listed_among_what_was_kept():
    assert "beta2(CaCl2)" in thermo.model().parameters
    readings = [analysis.Reading({"CaCl2": m}, 38.5 * math.log(0.5 * m)) for m in MOLALITIES]
    assert "beta2(CaCl2)" in analysis.fit(readings).kept
