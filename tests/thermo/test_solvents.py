"""A solvent's name, and its properties away from the temperature at which they were given."""

from dataclasses import replace

import pytest

from labemf import thermo
from labemf.protocol.planner import make_plan
from labemf.protocol.schema import parse_protocol
from labemf.thermo import Solvent

ETHANOL = Solvent("ethanol", 0.2, 0.9664, 67.0)
PROTOCOL = """
temperature_C = {temperatures}
fit = ["beta0", "beta1"]
cell = {{ salt = "NaCl", start_volume_mL = 200, max_volume_mL = 500 }}
[[series]]
kind = "solid"
molality = [0.1, 0.5, 1.0]
solvent = {{ alcohol = "ethanol", mass_fraction = 0.2, permittivity = 67.0{more} }}
"""


@pytest.mark.parametrize(
    "given", [{"aphi": 0.39148}, {"permittivity": 78.41}, {"density_g_per_mL": 0.99705}]
)
@pytest.mark.parametrize(("temperature_C", "aphi"), [(0, 0.37642), (45, 0.40620), (50, 0.41028)])
def test_water_given_at_25_C_is_scaled_to_archer_and_wangs_values(given, temperature_C, aphi):
    assert Solvent(**given).aphi_at(temperature_C) == pytest.approx(aphi, rel=0.002)


def test_a_given_property_holds_at_its_temperature_and_is_scaled_to_others():
    assert ETHANOL.permittivity_at(25) == 67.0
    assert ETHANOL.aphi_at(45) == pytest.approx(0.507, abs=0.001)
    warm = Solvent("ethanol", 0.2, aphi=ETHANOL.aphi_at(45), given_at_C=45)
    assert warm.aphi_at(25) == pytest.approx(thermo.aphi_from(0.9664, 67.0))
    assert ETHANOL.warnings(25.5) == warm.warnings(45) == []
    assert "given at 25 °C, and are scaled to 45 °C" in ETHANOL.warnings(45)[0]


def test_the_pure_liquids_are_extrapolated_with_a_warning():
    # Fernández et al. 1997, which the table of pure liquids has only from 15 to 45 °C
    assert Solvent().permittivity_at(0) == pytest.approx(87.899, abs=0.05)
    assert Solvent().permittivity_at(50) == pytest.approx(69.916, abs=0.05)
    for solvent in (ETHANOL, Solvent("ethanol", 0.2)):
        assert "extrapolated" in solvent.warnings(55)[0]
        assert "extrapolated" not in solvent.warnings(45)[0]


@pytest.mark.parametrize(
    ("solvent", "names"),
    [
        (Solvent(), ["water", " H₂O ", "Pure water", "0 % ethanol", "100 % water"]),
        (Solvent("methanol", 0.4), ["40% MeOH", "methanol 40 %", "methanol,40%", "methanol=0.4"]),
        (Solvent("ethanol", 0.4), ["40 wt% ethanol", "40 % (w/w) EtOH", "water + 40 % ethanol"]),
        (Solvent("ethanol", 0.125), ["12,5 % ethanol", "12.5 mass % ethanol in water"]),
        (Solvent("2-propanol", 0.123), ["12.3 wt.% isopropanol", "2-propanol 12.3%"]),
        (Solvent("methanol", 1), ["methanol"]),
    ],
)
def test_names(solvent, names):
    assert {Solvent.named(name) for name in (str(solvent), *names)} == {solvent}


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("40 vol% methanol", "Convert it to per cent by mass"),
        ("40 % (v/v) ethanol", "Convert it to per cent by mass"),
        ("10 mol % methanol", "Convert it to per cent by mass"),
        ("40 % acetone", "Unknown solvent.*methanol"),
        ("water-methanol", "Unknown solvent"),
        ("-5 % methanol", "Unknown solvent"),
        ("", "Unknown solvent"),
        ("60 % water", "does not name its alcohol"),
        ("140 % ethanol", "over 100 %"),
    ],
)
def test_names_that_are_refused(name, cause):
    with pytest.raises(thermo.ThermoError, match=cause):
        Solvent.named(name)


def test_a_temperature_in_kelvin_is_refused():
    with pytest.raises(thermo.ThermoError, match="in °C"):
        replace(ETHANOL, given_at_C=298.15)


@pytest.mark.parametrize(
    ("temperatures", "more", "given_at_C", "scaled"),
    [("35", "", 35, False), ("[35, 45]", "", 25, True), ("35", ", given_at_C = 20", 20, True)],
)
def test_a_protocol_says_where_its_properties_hold(temperatures, more, given_at_C, scaled):
    protocol = parse_protocol(PROTOCOL.format(temperatures=temperatures, more=more))
    assert protocol.solvent_of(protocol.series[0]).permittivity_at(given_at_C) == 67.0
    assert any("are scaled" in warning for warning in make_plan(protocol).warnings) == scaled


def test_a_plan_checks_fitted_parameters_in_the_solvent_of_its_series():
    protocol = parse_protocol(PROTOCOL.format(temperatures=25, more=""))

    def planned(solvent):
        conditions = thermo.Conditions("pitzer", solvent, (25, 25), (0, 1))
        fitted = thermo.Parameter("Cphi(NaCl)", 0.0, "a fit", conditions=conditions)
        return make_plan(protocol, model=thermo.model().with_parameters([fitted]))

    assert planned(ETHANOL).steps
    with pytest.raises(ValueError, match=r"series 1.*not valid in 20 % ethanol"):
        planned(Solvent())
