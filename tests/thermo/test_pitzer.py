import numpy as np
import pytest

from labemf import thermo
from labemf.thermo import Salt, ThermoError
from published import rows

pitzer = thermo.model("pitzer")


@pytest.mark.parametrize("scale", [0, 1e-14, 1e-4, 1, 1e5])  # the ends are off the grid of Eθ
def test_a_composition_gives_the_same_alone_as_among_others(scale):
    molality = {"NaCl": scale, "MgCl2": 0.5 * scale, "Na2SO4": 0.1 * scale}
    alone = pitzer.activities(molality)
    among = pitzer.activities({salt: [0.3, m] for salt, m in molality.items()})
    for ion, ln_gamma in alone.ln_gamma_species.items():
        assert ln_gamma == pytest.approx(among.ln_gamma_species[ion][1], rel=1e-9)
    assert alone.osmotic_coefficient == pytest.approx(among.osmotic_coefficient[1], rel=1e-9)


def test_every_peer_value_is_reproduced():
    peers = rows("peer_values.csv")
    assert len(peers) == 329
    for row in peers:
        molality = {k: float(m) for k, m in (p.split("=") for p in row["molalities"].split(";"))}
        result = pitzer.activities(molality)
        ours = {
            "ln_gamma_pm": result.ln_gamma[Salt(row["cation"], row["anion"]).formula],
            "osmotic_coefficient": result.osmotic_coefficient,
            "ln_gamma_neutral": result.ln_gamma.get("CO2", result.ln_gamma.get("NH3")),
        }
        for column, value in ours.items():
            if row[column]:
                assert value == pytest.approx(float(row[column]), abs=1e-6), row["case"]


@pytest.mark.parametrize(
    ("salt", "molality", "strength", "gamma"),
    # Hamer & Wu 1972, Goldberg & Nuttall 1978, Goldberg 1981
    [("NaCl", 1.0, 1.0, 0.657), ("MgCl2", 0.5, 1.5, 0.485), ("Na2SO4", 0.5, 1.5, 0.268)],
)
def test_stoichiometry_gives_the_tabulated_values(salt, molality, strength, gamma):
    result = pitzer.activities({salt: molality})
    assert result.ionic_strength == strength
    assert np.exp(result.ln_gamma[salt]) == pytest.approx(gamma, rel=0.02)


def test_water_activity_of_saturated_brine():
    # 75.3 % relative humidity over saturated NaCl at 25 °C (Greenspan 1977)
    assert pitzer.activities({"NaCl": 6.15}).water_activity == pytest.approx(0.753, abs=0.002)


def test_arrays_broadcast_and_agree_with_single_values():
    many = pitzer.activities({"NaCl": [[0.0], [2.0]], "MgCl2": [0.0, 0.1, 1.0]})
    one = pitzer.activities({"NaCl": 2.0, "MgCl2": 0.1})
    assert many.ln_gamma["MgCl2"].shape == (2, 3)
    assert many.ln_gamma["MgCl2"][1, 1] == pytest.approx(one.ln_gamma["MgCl2"], abs=1e-12)
    assert many.ln_gamma["NaCl"][0, 0] == pytest.approx(0, abs=1e-12)
    assert many.osmotic_coefficient[0, 0] == pytest.approx(1)


@pytest.mark.parametrize(
    ("molality", "temperature", "named"),
    [
        ({"CaCl2": 3}, 25, "range of the parameters of CaCl2"),
        ({"NaBr": 1, "NaNO3": 1}, 25, "theta(Br,NO3)"),
        ({"RbCl": 1}, 45, "25 °C parameters of RbCl"),
        ({"NaCl": 1}, 60, "0 to 50 °C"),
        ({"SrCl2": 1}, 25, "miss evaluated measurements"),
    ],
)
def test_leaving_the_known_is_named(molality, temperature, named):
    assert named in " ".join(pitzer.activities(molality, temperature).warnings)


def test_a_fitted_zero_is_not_reported_as_missing():
    assert pitzer.activities({"NaBr": 1, "NaCl": 1}).warnings == []


@pytest.mark.parametrize(
    ("molality", "named"),
    [
        ({"AgNO3": 1, "NaCl": 1}, "AgCl"),
        ({"NaCl": -1}, "NaCl is -1"),
        ({"NaCl": [1, np.nan]}, "NaCl is nan"),
        ({"Na": 1, "Cl": 2}, "charges"),
        ({"Na": [1, 1.002], "Cl": 1}, "charges"),
    ],
)
def test_impossible_questions_are_errors(molality, named):
    with pytest.raises(ThermoError, match=named):
        pitzer.activities(molality)
