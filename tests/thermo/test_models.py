"""Every model: its published check values, and the laws that any Gibbs function obeys."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from labemf import thermo

M = np.array([0.1, 0.5, 1, 2, 4, 6])
every_model = pytest.mark.parametrize("name", thermo.MODELS)
molalities = st.floats(0.01, 1.5)


def system(name):
    """Two salts without a common ion, with made-up parameters where none are published."""
    first, second, *crossed = (
        ("NaCl", "KBr", "NaBr", "KCl")
        if "simonson" in name
        else ("NaCl", "Ca(NO3)2", "NaNO3", "CaCl2")
    )
    model = thermo.model(name)
    keys = {f"{p}({s})": v for p, v in model.starts.items() for s in (first, second, *crossed)}
    return model.with_values({k: v for k, v in keys.items() if k not in model.parameters}), (
        first,
        second,
    )


@pytest.mark.parametrize(
    ("name", "salt", "m", "gamma"),
    [
        ("nrf", "NaCl", M, [0.771, 0.670, 0.649, 0.671, 0.795, 0.973]),
        ("nrf", "CaCl2", M, [0.539, 0.452, 0.489, 0.773, 2.909, 11.42]),
        ("pitzer-simonson", "NaCl", [*M, 3], [0.777, 0.678, 0.654, 0.666, 0.775, 0.952, 0.711]),
    ],
)
def test_check_values(name, salt, m, gamma):
    assert np.exp(thermo.model(name).activities({salt: m}).ln_gamma[salt]) == pytest.approx(
        gamma, rel=0.0012
    )


@pytest.mark.parametrize(
    ("name", "m", "gamma", "within"),  # NaCl, from Hamer & Wu 1972
    [
        ("debye-huckel-limiting", 0.001, 0.965, 0.002),
        ("debye-huckel", 0.05, 0.822, 0.002),
        ("guggenheim", 0.1, 0.779, 0.002),
        ("bromley", 2, 0.668, 0.005),
        ("meissner", 2, 0.668, 0.02),
        ("enrtl", 2, 0.668, 0.02),
    ],
)
def test_the_other_models_against_measurements(name, m, gamma, within):
    result = thermo.model(name).activities({"NaCl": m})
    assert np.exp(result.ln_gamma["NaCl"]) == pytest.approx(gamma, abs=within)
    assert "range" in thermo.model(name).activities({"NaCl": 7}).warnings[0]


def test_the_single_ions_of_nrf():  # Haghtalab 1990, table 4.6
    ions = thermo.model("nrf").activities({"NaCl": [0.5, 2, 6]}).ln_gamma_species
    assert np.exp(ions["Na"]) == pytest.approx([0.674, 0.721, 1.535], rel=0.002)
    assert np.exp(ions["Cl"]) == pytest.approx([0.667, 0.625, 0.617], rel=0.002)


def test_nrf_at_another_temperature_agrees_with_pitzer():
    nrf, pitzer = (thermo.model(name).activities({"HCl": 1.5}, 50) for name in ("nrf", "pitzer"))
    assert nrf.ln_gamma["HCl"] == pytest.approx(pitzer.ln_gamma["HCl"], abs=0.02)
    assert "at 50 °C" in nrf.warnings[0]


@pytest.mark.parametrize(
    ("strength", "pure", "traces"),  # Haghtalab 1990, table 8.7, with eqs 8.41 and 8.44
    [
        (3, (-0.203, -1.085, -0.828, -0.518), (-0.486, -0.804)),
        (4.5, (0.005, -1.085, -0.926, -0.228), (-0.464, -0.612)),
        (6, (0.232, -1.058, -0.989, 0.112), (-0.410, -0.348)),
    ],
)
def test_the_mixing_rule_on_the_thesis_binaries(strength, pure, traces):
    salts = {"NaBr": strength, "Ca(NO3)2": strength / 3, "NaNO3": strength, "CaBr2": strength / 3}
    binaries = {salt: (m, y) for (salt, m), y in zip(salts.items(), pure, strict=True)}
    rule = thermo.model("mixing-rule:guggenheim")
    for salt, (m, ln_gamma) in binaries.items():
        at_0, at_1 = (
            rule.with_values({f"beta({salt})": b}).activities({salt: m}).ln_gamma[salt]
            for b in (0, 1)
        )
        rule = rule.with_values({f"beta({salt})": (ln_gamma - at_0) / (at_1 - at_0)})
    result = rule.activities({"NaBr": [0, strength], "Ca(NO3)2": [strength / 3, 0]})
    assert result.ln_gamma["NaBr"] == pytest.approx([traces[0], pure[0]], abs=6e-4)
    assert result.ln_gamma["Ca(NO3)2"] == pytest.approx([pure[1], traces[1]], abs=6e-4)
    assert result.osmotic_coefficient is None


@every_model
@given(a=molalities, b=molalities)
def test_gibbs_duhem_and_cross_differentiation(name, a, b):
    (model, salts), h = system(name), 1e-5
    m = np.array([[a + h, a - h, a, a], [b, b, b + h, b - h]])
    result = model.activities(dict(zip(salts, m, strict=True)))
    nu = np.array([thermo.parse_salt(salt).nu for salt in salts])
    potentials = nu[:, None] * np.array([result.ln_gamma[salt] for salt in salts])
    slopes = (potentials[:, ::2] - potentials[:, 1::2]) / (2 * h)
    solvent = nu @ m * (result.osmotic_coefficient - 1)
    assert slopes[0, 1] == pytest.approx(slopes[1, 0], abs=1e-4)
    assert [a, b] @ slopes == pytest.approx((solvent[::2] - solvent[1::2]) / (2 * h), abs=1e-4)


@every_model
@given(m=molalities)
def test_a_mixture_reduces_to_its_single_salt(name, m):
    model, (first, second) = system(name)
    alone, mixed = model.activities({second: m}), model.activities({first: 0, second: m})
    assert mixed.ln_gamma[second] == pytest.approx(alone.ln_gamma[second], abs=1e-9)
    assert mixed.water_activity == pytest.approx(alone.water_activity, abs=1e-9)


@every_model
def test_the_limiting_law_and_zero_molality(name):
    model, (first, second) = system(name)
    result = model.activities({first: [0, 1e-9], second: [0, 1e-9]})
    salt = thermo.parse_salt(second)
    limit = -3 * 0.3915 * salt.z_cation * salt.z_anion * np.sqrt(result.ionic_strength)
    assert result.ln_gamma[second] == pytest.approx(limit, rel=0.004, abs=1e-12)
    assert result.osmotic_coefficient[0] == pytest.approx(1)


def test_without_etheta_the_parameters_that_need_it_are_not_used():
    solution = {"NaCl": 1, "MgCl2": 1}
    assert "theta(Mg,Na)" in thermo.model("pitzer-no-etheta").activities(solution).warnings[0]
    plain = thermo.model("pitzer-no-etheta").activities({"NaCl": 1, "KCl": 1})
    assert plain.ln_gamma == thermo.model("pitzer").activities({"NaCl": 1, "KCl": 1}).ln_gamma


def test_gibbs_energy_of_mixing_and_relative_enthalpy():
    pitzer = thermo.model("pitzer")
    # m_Na m_K (2θ + m_Cl ψ), by Pitzer & Kim 1974
    mixing = pitzer.mixing_gibbs_J_per_kg({"NaCl": 1, "KCl": 2})
    assert mixing == pytest.approx(8.31446 * 298.15 * 2 * (2 * -0.012 + 3 * -0.0018), rel=1e-5)
    # Diluting concentrated brine cools it, and diluting weak brine warms it.
    weak, strong = pitzer.relative_enthalpy_J_per_kg({"NaCl": [0.1, 4]}) / [0.1, 4]
    assert 250 < weak < 450 and -2000 < strong < -1300


def test_aphi_of_a_mixed_solvent():  # 40 % methanol, Han & Pan 1993
    assert thermo.Solvent("methanol", 0.4, 0.9319, 60.94).aphi_at(25) == pytest.approx(
        0.55207, abs=2e-4
    )
    assert thermo.Solvent("methanol", 0.4).aphi_at(25) == pytest.approx(0.55207, rel=0.1)
    with pytest.raises(thermo.ThermoError, match="no parameters for NaCl in 40 % methanol"):
        thermo.model("pitzer", thermo.Solvent("methanol", 0.4)).activities({"NaCl": 1})


@pytest.mark.parametrize("name", thermo.MODELS)
def test_every_model_tells_when_it_is_beyond_its_range(name):
    model = thermo.model(name)
    assert model.activities({"NaCl": 0.001}).in_range
    assert not model.activities({"NaCl": 15}).in_range
