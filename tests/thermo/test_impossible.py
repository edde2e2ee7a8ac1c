"""Results that cannot be right are refused, or come with a warning."""

import math

import numpy as np
import pytest

from labemf import thermo

EVERY_MODEL = [*thermo.MODELS, "mixing-rule:pitzer"]


def with_salt(name, salt):
    model = thermo.model(name)
    return model.with_values({f"{p}({salt})": value for p, value in model.starts.items()})


@pytest.mark.parametrize("name", thermo.MODELS)
def test_no_model_gives_an_enthalpy_without_temperature_terms(name):
    with pytest.raises(thermo.ThermoError, match="no temperature terms for NaI"):
        with_salt(name, "NaI").relative_enthalpy_J_per_kg({"NaI": 1})


@pytest.mark.parametrize("solute", ["KI", "NH4Cl", "glycine"])
def test_every_solute_that_is_present_needs_temperature_terms(solute):
    enthalpy = thermo.model().relative_enthalpy_J_per_kg
    with pytest.raises(thermo.ThermoError, match=f"no temperature terms for .*{solute}"):
        enthalpy({"KCl": 1, solute: [0, 1]})
    assert enthalpy({"KCl": 1, solute: 0}) == pytest.approx(enthalpy({"KCl": 1}))


def test_no_enthalpy_in_a_mixed_solvent():
    model = thermo.model().in_solvent(thermo.Solvent("ethanol", 0.2, 0.9664, 67.0))
    with pytest.raises(thermo.ThermoError, match="in water only"):
        model.relative_enthalpy_J_per_kg({"NaCl": 1})


@pytest.mark.parametrize("nacl", [1, [0, 0.001, 1], [[0.001], [1]]])
def test_a_water_activity_above_one_is_named(nacl):
    model = thermo.model().with_values({"theta(Ca,Na)": -5})
    result = model.activities({"NaCl": nacl, "CaCl2": 1})
    assert np.max(result.water_activity) > 1
    assert any("water activity at I = 4 mol/kg is above 1" in w for w in result.warnings)


@pytest.mark.parametrize("name", EVERY_MODEL)
@pytest.mark.parametrize("wild", [-1e5, -30, 30, 1e5, math.inf, math.nan])
def test_wild_parameters_warn_and_never_raise(name, wild):
    model = thermo.model(name)
    model = model.with_values({f"{parameter}(NaCl)": wild for parameter in model.starts})
    result = model.activities({"NaCl": [0.1, 5]})
    said, ln_gamma = " ".join(result.warnings), result.ln_gamma["NaCl"]
    credible = bool(np.all(np.abs(ln_gamma) < math.log(1e4)))
    assert ("ln γ± of NaCl" not in said) == credible
    if result.osmotic_coefficient is not None:
        possible = bool(np.all(result.osmotic_coefficient > 0))
        assert ("water activity" not in said) == possible


def test_real_solutions_and_empty_arrays_get_no_such_warning():
    assert thermo.model().activities({"NaCl": np.linspace(0, 6, 5000)}).warnings == []
    assert thermo.model().activities({"NaCl": []}).warnings == []
