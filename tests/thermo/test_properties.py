import pytest

from labemf import thermo


@pytest.mark.parametrize(
    ("typed", "formula", "weighed"),
    [
        ("NaCl", "NaCl", 58.443),
        ("Ca(NO3)2", "Ca(NO3)2", 164.088),
        ("NaNO₃", "NaNO3", 84.995),
        ("(NH4)2SO4", "(NH4)2SO4", 132.140),
        ("CaCl2·2H2O", "CaCl2", 147.014),
        ("MgCl2.6H2O", "MgCl2", 203.302),
        ("CH3COONa", "NaCH3COO", 82.034),
        ("LaCl3", "LaCl3", 245.264),
    ],
)
def test_salts_are_typed_as_people_write_them(typed, formula, weighed):
    salt = thermo.parse_salt(typed)
    assert salt.formula == formula
    assert salt.weighed_mass_g_per_mol == pytest.approx(weighed, rel=1e-4)


@pytest.mark.parametrize(("typed", "meant"), [("nacl", "NaCl"), ("NaN03", "NaNO3")])
def test_a_misspelt_salt_gets_a_suggestion(typed, meant):
    with pytest.raises(thermo.ThermoError, match=f"Did you mean {meant}"):
        thermo.parse_salt(typed)


def test_density_matches_lalibertes_test_value():
    ten_percent = {"NaCl": 1000 / 9 / 58.443}
    assert thermo.density_g_per_mL(ten_percent) == pytest.approx(1.0689, abs=1e-4)
    assert thermo.density_g_per_mL({}) == pytest.approx(0.99705, abs=1e-5)
    assert thermo.density_warnings(ten_percent) == []
    assert "extrapolated" in thermo.density_warnings({"KNO2": 1}, 10)[0]


def test_nernst_slopes():
    assert thermo.nernst_slope_mV("NaCl") == pytest.approx(25.693, abs=5e-4)
    assert thermo.nernst_slope_mV("CaCl2") == pytest.approx(12.846, abs=5e-4)
