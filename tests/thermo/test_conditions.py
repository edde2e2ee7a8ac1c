"""Fitted parameters carry their conditions and covariance, in models and in files."""

import csv
import json
from dataclasses import replace

import numpy as np
import pytest
from pydantic import TypeAdapter

from labemf import thermo
from labemf.errors import InputError
from labemf.files.parameters import read_parameters, write_parameters
from labemf.thermo import Conditions, Parameter, Solvent, ThermoError

WATER, METHANOL = Solvent(), Solvent("methanol", 0.4)
MEASURED = replace(METHANOL, aphi=0.55207)  # Han & Pan 1993
NABR = {"beta0(NaBr)": 0.1795, "beta1(NaBr)": 0.17, "Cphi(NaBr)": -0.0155}  # from their readings
USUAL = Conditions("pitzer", WATER, (25.0, 25.0), (0.01, 2.0))
VARIANCE, COVARIANCE = 4e-6, -1.5e-6


def fitted(values, **changes):
    conditions = replace(USUAL, **changes)
    return [Parameter(key, value, "a fit", conditions=conditions) for key, value in values.items()]


def mixing(**changes):
    theta, psi = fitted({"theta(Cl,NO3)": 0.016, "psi(Cl,NO3,Na)": -0.006}, **changes)
    return [
        replace(theta, covariance=((theta.key, VARIANCE), (psi.key, COVARIANCE))),
        replace(psi, covariance=((theta.key, COVARIANCE), (psi.key, VARIANCE / 4))),
    ]


def warnings_of(model, molality, temperature_C=25):
    return " ".join(model.activities(molality, temperature_C).warnings)


@pytest.mark.parametrize("name", ["pitzer", "pitzer-no-etheta", "mixing-rule:pitzer"])
def test_a_saved_set_brings_the_properties_of_its_solvent(name, tmp_path):
    write_parameters(tmp_path / "saved.csv", fitted(NABR, solvent=MEASURED))
    model = thermo.model(name, METHANOL)
    result = model.with_fitted(read_parameters(tmp_path / "saved.csv", model)).activities(
        {"NaBr": 1}
    )
    assert np.exp(result.ln_gamma["NaBr"]) == pytest.approx(0.567, abs=0.001)
    assert result.warnings == []


@pytest.mark.parametrize("name", ["pitzer", "mixing-rule:pitzer"])
@pytest.mark.parametrize(
    ("own", "used", "cure"),
    [
        (MEASURED, WATER, "Give --solvent methanol=0.4"),
        (MEASURED, Solvent("methanol", 0.2), "Give --solvent methanol=0.4"),
        (MEASURED, Solvent("ethanol", 0.4), "Give --solvent methanol=0.4"),
        (Solvent(aphi=0.55207), WATER, "Give --aphi 0.55207"),
        (WATER, METHANOL, "Leave out --solvent"),
        (WATER, Solvent(aphi=0.55207), "Leave out --solvent, --aphi"),
    ],
)
def test_another_solvent_is_refused(name, own, used, cure):
    model = thermo.model(name, used).with_fitted(fitted(NABR, solvent=own))
    with pytest.raises(ThermoError, match=cure):
        model.activities({"NaBr": 1})
    assert model.in_solvent(own).activities({"NaBr": 1}).warnings == []


def test_parameters_of_other_salts_are_not_checked():
    model = thermo.model().with_fitted(fitted(NABR, solvent=MEASURED, simulated=True))
    assert model.activities({"NaCl": 1}).warnings == []
    with pytest.raises(ThermoError, match="NaBr"):
        model.activities({"NaCl": 1, "KBr": 1})


def test_a_given_aphi_is_kept_and_a_different_one_is_named():
    saved = fitted(NABR, solvent=MEASURED)
    other = thermo.model("pitzer", replace(METHANOL, aphi=0.58)).with_fitted(saved)
    assert "Aφ = 0.55207, but used with 0.58" in warnings_of(other, {"NaBr": 1})
    alike = thermo.model("pitzer", Solvent("methanol", 0.4, 0.9319, 60.94)).with_fitted(saved)
    assert not warnings_of(alike, {"NaBr": 1})


def test_the_etheta_convention_matters_only_for_unequal_charges():
    values = {"theta(Ca,Na)": 0.0, "theta(K,Na)": -0.012, "beta0(CaCl2)": 0.3}
    model = thermo.model().with_fitted(fitted(values, model="pitzer-no-etheta"))
    assert not warnings_of(model, {"NaCl": 1, "KCl": 1})
    with pytest.raises(ThermoError, match=r"^theta\(Ca,Na\): .*--model pitzer-no-etheta"):
        model.activities({"NaCl": 1, "CaCl2": 0.1})


def test_a_name_that_two_models_share_is_not_carried_over():
    saved = fitted({"B(NaCl)": 0.0574}, model="mixing-rule:bromley")
    assert not warnings_of(thermo.model("bromley").with_fitted(saved), {"NaCl": 1})
    with pytest.raises(ThermoError, match="another meaning in nrf"):
        thermo.model("mixing-rule:nrf").with_fitted(saved).activities({"NaCl": 1})


@pytest.mark.parametrize("name", ["pitzer", "bromley", "enrtl", "nrf", "mixing-rule:meissner"])
def test_leaving_the_conditions_gives_one_warning_each(name):
    model = thermo.model(name)
    values = {f"{parameter}(NaI)": value for parameter, value in model.starts.items()}
    saved = [replace(p, max_molality=2) for p in fitted(values, model=name, temperature_C=(35, 35))]
    model = model.with_fitted(saved)
    assert model.activities({"NaI": [0, 0.001, 2]}, 35.4).warnings == []
    (colder,) = model.activities({"NaI": 1}, 25).warnings
    assert "fitted at 35 °C, but used at 25 °C" in colder
    (stronger,) = model.activities({"NaI": [1, 3]}, 35).warnings
    assert "I = 3 mol/kg is beyond" in stronger


def test_mixing_parameters_warn_far_below_their_range_and_when_simulated():
    model = thermo.model().with_fitted(mixing(ionic_strength=(3, 3)))
    assert not warnings_of(model, {"NaCl": [0, 1], "NaNO3": [0, 1]})
    assert "far below" in warnings_of(model, {"NaCl": 0.5, "NaNO3": 0.5})
    rehearsed = thermo.model().with_fitted(mixing(simulated=True))
    assert "simulated" in warnings_of(rehearsed, {"NaCl": 0.5, "NaNO3": 0.5})


@pytest.mark.parametrize("name", ["pitzer", "pitzer-no-etheta", "mixing-rule:pitzer"])
@pytest.mark.parametrize("solvent", [MEASURED, Solvent(aphi=0.55207)])
def test_parameters_that_keep_their_values_for_water_are_named(name, solvent, tmp_path):
    held = thermo.model().parameters["Cphi(NaBr)"]
    own = fitted({"beta0(NaBr)": 0.15, "beta1(NaBr)": 0.3}, solvent=solvent)
    write_parameters(tmp_path / "saved.csv", [*own, held])
    saved = read_parameters(tmp_path / "saved.csv", thermo.model())
    for model in (
        thermo.model(name).in_solvent(solvent).with_fitted(own),
        thermo.model(name, solvent).with_fitted(saved),
    ):
        (warning,) = model.activities({"NaBr": 1}).warnings
        assert warning.startswith("Water's values") and warning.endswith("for Cphi(NaBr).")


def test_uncertainty_from_covariance_follows_pitzer_and_kims_equation():
    # ln γ±(NaCl) has m(NO3) [θ + ψ (m(Na) + m(Cl))/2] (Pitzer & Kim 1974)
    chloride, nitrate = np.array([1.0, 0.5, 0.0]), np.array([0.0, 0.5, 2.0])
    solution, x = {"NaCl": chloride, "NaNO3": nitrate}, chloride + nitrate / 2
    model = thermo.model().with_fitted(mixing())
    expected = nitrate * np.sqrt(VARIANCE + 2 * x * COVARIANCE + x**2 * VARIANCE / 4)
    assert model.u_from_covariance(solution, 25)["NaCl"] == pytest.approx(expected, abs=1e-9)
    assert model.u_from_covariance({"NaCl": 1}, 25) is None

    held = model.with_values({"psi(Cl,NO3,Na)": 0})
    assert held.parameters["psi(Cl,NO3,Na)"].conditions is None
    assert held.parameters["psi(Cl,NO3,Na)"].u is None
    u_theta = held.parameters["theta(Cl,NO3)"].u
    assert u_theta == pytest.approx(0.002)
    assert held.u_from_covariance(solution, 25)["NaCl"] == pytest.approx(
        nitrate * u_theta, abs=1e-9
    )


def varied():
    solvent = Solvent("2-propanol", 1 / 3, 0.9412, 54.321, 0.654, given_at_C=35.0)
    return [
        *mixing(solvent=solvent, temperature_C=(34.9, 45.1), simulated=True),
        *fitted({"beta0(Ca(NO3)2)": 0.21}, model="pitzer-no-etheta"),
        Parameter("beta1(Ca(NO3)2)", 1.409, "=1+1", covariance=(("beta1(Ca(NO3)2)", 1e-4),)),
        Parameter("Cphi(KCl)", 0.0, '\'@Møller, "θ"; 1988'),
        thermo.model().parameters["beta0(MgSO4)"],
    ]


def test_json_loses_nothing_and_reads_the_sets_of_the_first_release():
    adapter = TypeAdapter(Parameter)
    for parameter in varied():
        stored = json.loads(json.dumps(parameter.as_json()))
        assert stored == parameter.as_json()
        assert Parameter.from_json(stored) == parameter
        assert adapter.validate_json(adapter.dump_json(parameter)) == parameter
    old = (
        '{"key": "beta0(NaCl)", "value": 0.07, "source": "a fit", "max_molality": 1.0, '
        '"rms_ln_gamma": null, "temperature_terms": [], "temperature_max_molality": null}'
    )
    expected = Parameter("beta0(NaCl)", 0.07, "a fit", 1.0)
    assert Parameter.from_json(json.loads(old)) == adapter.validate_json(old) == expected


def test_a_file_loses_nothing_and_holds_no_formula(tmp_path):
    write_parameters(path := tmp_path / "saved.csv", varied())
    assert read_parameters(path, thermo.model()) == varied()
    with path.open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert [row["etheta"] for row in rows] == ["yes", "yes", "no", "", "", ""]
    assert rows[3]["source"] == "'=1+1"


def test_a_file_without_conditions_is_used_as_it_stands(tmp_path):
    path = tmp_path / "old.csv"
    path.write_text("parameter,species,value,model,solvent\nbeta0,NaCl,0.07,mine,tap\n", "utf-8")
    assert read_parameters(path, thermo.model()) == [Parameter("beta0(NaCl)", 0.07, "old.csv")]


@pytest.mark.parametrize(
    ("column", "cell", "cause"),
    [
        ("species", "", "species is missing"),
        ("model", "pitzr", "Unknown model"),
        ("etheta", "no", "does not agree"),
        ("simulated", "perhaps", "Write yes or no"),
        ("solvent", "40 vol% methanol", "by mass"),
        ("solvent", "", "solvent is missing"),
        ("A_phi", "-1", "above zero"),
        ("max_temperature_C", "warm", "not a number"),
        ("min_ionic_strength", "9", "is above max_ionic_strength"),
        ("cov psi(Cl NO3 Na)", "-1e-6", "negative"),
        ("cov theta(Cl NO3)", "1", "more than their variances allow"),
    ],
)
def test_a_bad_cell_is_named_with_its_line(column, cell, cause, tmp_path):
    write_parameters(path := tmp_path / "saved.csv", mixing())
    rows = list(csv.reader(path.read_text("utf-8").splitlines()))
    rows[2][rows[0].index(column)] = cell
    path.write_text("\n".join(map(",".join, rows)), "utf-8")
    with pytest.raises(InputError, match=f"saved.csv, line 3: .*{cause}"):
        read_parameters(path, thermo.model())


def test_a_file_for_another_model_names_it(tmp_path):
    write_parameters(path := tmp_path / "saved.csv", fitted({"q(NaCl)": 2.2}, model="meissner"))
    with pytest.raises(InputError, match=r"line 2: .*Give --model meissner"):
        read_parameters(path, thermo.model())
