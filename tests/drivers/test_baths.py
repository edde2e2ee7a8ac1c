"""What each bath does at a real bench, beyond holding a temperature."""

import pytest
from julabo import simulator as theirs
from pymeasure.test import expected_protocol

import labemf_drivers as d
from benches import Wire, bench_with, connected
from labemf.bench import BenchFault, doctor


def held_C(bench, sim, asked_C=30.0):
    with bench.bath.in_use() as bath:
        bath.hold(asked_C)
        sim.sleep(7200)
        return bath.temperature


@pytest.mark.parametrize("model", [theirs.JulaboCF, theirs.JulaboHL, theirs.JulaboMS])
def test_our_driver_on_the_julabo_packages_simulators(monkeypatch, model):
    bath = model("bath", STATUS="02 REMOTE STOP", MODE_01="1")
    Wire(monkeypatch, bath.handle_message)
    julabo = connected(d.Julabo)
    julabo.hold(37.25)
    assert (julabo.identity, julabo.temperature) == (model.DEFAULT["VERSION"], 29.45)
    held = [bath.handle_message(query) for query in (b"in_sp_00", b"in_mode_01", b"in_mode_05")]
    assert held == [b"37.25\r\n", b"0\r\n", b"1\r\n"]


def test_a_julabo_in_fahrenheit_is_neither_started_nor_read():
    with bench_with() as (bench, sim):
        sim.instruments["bath"].fahrenheit = True
        with pytest.raises(BenchFault, match="Fahrenheit"):
            held_C(bench, sim)
        assert not sim.instruments["bath"].running
        sim.instruments["bath"].fahrenheit = False
        assert held_C(bench, sim) == 30
        sim.instruments["bath"].fahrenheit = True
        with pytest.raises(BenchFault, match="Fahrenheit"):
            doctor.live_value(bench.bath)


def test_another_julabos_in_sp_06_is_not_taken_for_a_unit(monkeypatch):
    bath = theirs.JulaboCF("bath", STATUS="03 REMOTE START", SP_06="35.00")  # the heater's power
    Wire(monkeypatch, bath.handle_message)
    julabo = connected(d.Julabo)
    assert julabo.temperature == 29.45
    assert "check its panel" in julabo.settings["unit"]


def test_a_julabo_that_lacks_the_queries_still_works():
    with bench_with() as (bench, sim):
        sim.instruments["bath"].lacks = {"in_sp_06", "in_mode_01", "out_mode_01"}
        assert held_C(bench, sim) == 30


def test_a_julabo_on_its_second_set_point_is_brought_back():
    with bench_with() as (bench, sim):
        sim.instruments["bath"].active_setpoint = 1
        assert held_C(bench, sim) == 30


@pytest.mark.parametrize(
    "warning", ["-03 EXCESS TEMPERATURE WARNING", "-04 LOW TEMPERATURE WARNING"]
)
def test_a_warning_is_shown_and_ends_nothing_but_does_not_hide_a_stop(warning):
    with bench_with() as (bench, sim):
        sim.instruments["bath"].warning = warning
        assert held_C(bench, sim) == 30
        assert warning in doctor.live_value(bench.bath)["problem"]
        sim.instruments["bath"].power_on()
        assert doctor.live_value(bench.bath) == {"temperature_C": None}


@pytest.mark.parametrize("name", ["haake-phoenix", "polyscience"])
def test_a_bath_that_has_lost_power_gives_no_temperature(name):
    with bench_with(bath=name) as (bench, sim):
        held_C(bench, sim)
        sim.instruments["bath"].power_on()
        assert doctor.live_value(bench.bath) == {"temperature_C": None}


@pytest.mark.parametrize("status", ["0", "000.00"])
def test_a_laudas_status_in_either_form(status):
    with expected_protocol(d.Lauda, [("STATUS", status), ("IN_PV_00", "025.01")]) as bath:
        assert bath.temperature == 25.01


@pytest.mark.parametrize(
    ("exchange", "error", "says"),
    [
        ("BS100100000000$", d.BathAlarm, "too high a temperature"),
        ("BS100000000100$", d.BathAlarm, "low level"),
        ("BS000000000000$", d.Standby, "stopped"),
        ("F001", d.ReportedError, "F001"),
    ],
)
def test_a_haake_in_trouble_gives_no_temperature(exchange, error, says):
    with (
        expected_protocol(d.HaakePhoenix, [("R BS", exchange)]) as bath,
        pytest.raises(error, match=says),
    ):
        _ = bath.temperature
