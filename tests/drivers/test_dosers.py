"""What each doser does at a real bench, beyond a plain addition."""

import pytest
from pymeasure.test import expected_protocol

import labemf_drivers as d
from benches import Wire, bench_with, connected, every, with_keys
from labemf.bench import BenchFault
from labemf.bench.catalogue import drivers_for
from labemf_sim import Clock
from labemf_sim.dosimat import Dosimat765
from labemf_sim.piston import Piston

OTHERS = {
    driver
    for role in ("meter", "bath", "balance", "doser")
    for driver in drivers_for(role).values()
} - {d.Dosimat765}
NEEDED = {d.NE1000: {"diameter_mm": 20}, d.PyMeasureMeter: {"instrument": "keithley.Keithley2000"}}


def add(bench, sim, volume_mL):
    """Returns what the counter made of it."""
    with bench.dosers[0].in_use() as doser:
        doser.prepare(volume_mL)
        before_mL = doser.counter_mL
        doser.start(volume_mL)
        while not doser.finished():
            sim.sleep(30)
        return round(doser.counter_mL - before_mL, 6)


@pytest.mark.parametrize("driver", sorted(OTHERS, key=lambda driver: driver.__name__))
def test_no_driver_starts_a_dosimat_on_a_swapped_port(monkeypatch, driver):
    dosimat = Dosimat765(Piston(lambda _: None, Clock()))
    dosimat.remote = True
    Wire.to(monkeypatch, dosimat)
    with pytest.raises(d.InstrumentError):
        connected(driver, **NEEDED.get(driver, {}))
    assert not dosimat.piston.moving
    dosimat.receive(b"\r\nGETMEAS\r")
    assert dosimat.piston.moving


@every("doser")
def test_the_counter_outlasts_refills_shutdown_and_a_new_connection(name):
    with bench_with(doser=name, dosing_error=0) as (bench, sim):
        for total_mL in (30, 60, 90):
            assert add(bench, sim, 30) == 30
            assert bench.make_safe() == []
            bench.dosers[0].disconnect()
            with bench.dosers[0].in_use() as doser:
                doser.prepare(1)
                assert doser.counter_mL == total_mL
        assert sim.ledger == pytest.approx([30] * 3)


@every("doser")
def test_a_slow_rate(name):
    with bench_with(with_keys("doser", "rate_mL_per_min = 0.25"), doser=name) as (bench, sim):
        assert add(bench, sim, 1) == 1
        assert sim.instruments["doser"].piston.rate_mL_per_min == 0.25


def test_a_rate_of_zero_is_refused():
    with (
        bench_with(with_keys("doser", "rate_mL_per_min = 0")) as (bench, _),
        pytest.raises(BenchFault, match="rate_mL_per_min is 0"),
    ):
        bench.dosers[0].snapshot()


@pytest.mark.parametrize(
    ("lacks", "keys", "serial", "cylinder_mL"),
    [
        (set(), "", "08154711", 50),
        ({"GS"}, "cylinder_mL = 20", "", 50),
        ({"RA"}, "cylinder_mL = 10", "08154711", 10),
        ({"RA", "GS"}, "", "", 20),
    ],
)
def test_a_titronic_tells_what_its_model_can(lacks, keys, serial, cylinder_mL):
    with bench_with(with_keys("doser", keys)) as (bench, sim):
        sim.instruments["doser"].lacks = lacks
        with bench.dosers[0].in_use() as doser:
            assert (doser.identity, doser.cylinder_mL) == ("Ident:T universal", cylinder_mL)
            assert doser.serial == doser.settings["serial"] == serial


@pytest.mark.parametrize("volume_mL", [50.01, 100, 170.53])
def test_a_titronic_refills_for_more_than_its_cylinder_holds(volume_mL):
    with bench_with(dosing_error=0) as (bench, sim):
        assert add(bench, sim, volume_mL) == volume_mL
        sim.sleep(600)
        assert sim.ledger == pytest.approx([volume_mL])


def test_a_titronic_that_lost_power_between_strokes_gets_no_further_one():
    with bench_with(dosing_error=0) as (bench, sim), bench.dosers[0].in_use() as doser:
        doser.prepare(120)
        doser.start(120)
        sim.sleep(200)
        sim.instruments["doser"].power_on()
        assert not doser.finished()
        sim.sleep(60)
        with pytest.raises(d.ReportedError, match="shows 0 mL after a filling, not 50"):
            doser.finished()
        sim.sleep(600)
        assert (doser.counter_mL, sim.ledger) == (0, [50])


def test_a_dosimat_gets_its_keys_back_but_not_while_it_doses():
    with bench_with(doser="dosimat-765") as (bench, sim):
        station, dosimat = bench.dosers[0], sim.instruments["doser"]
        station.snapshot()
        assert dosimat.remote
        station.disconnect()
        sim.sleep(1)
        assert not dosimat.remote
        with station.in_use() as doser:
            doser.prepare(10)
            doser.start(10)
        station.disconnect()
        sim.sleep(1)
        assert (dosimat.remote, dosimat.piston.moving) == (True, True)
        dosimat.remote = False
        assert bench.make_safe() == []
        sim.sleep(1)
        assert (dosimat.remote, dosimat.piston.moving) == (False, False)


def test_a_paused_pump_is_reset_at_once_and_never_finishes_its_old_addition():
    with bench_with(doser="ne-1000", dosing_error=0) as (bench, sim):
        with bench.dosers[0].in_use() as pump:
            pump.prepare(10)
            pump.start(10)
            sim.sleep(12)
            pump.ask("STP")
        bench.dosers[0].disconnect()
        before_s = sim.now_s()
        bench.dosers[0].snapshot()
        assert sim.now_s() == before_s
        add(bench, sim, 2)
        assert sim.ledger == pytest.approx([1, 2])


def test_a_program_stored_in_the_pump_is_not_run():
    with bench_with(doser="ne-1000", dosing_error=0) as (bench, sim):
        with bench.dosers[0].in_use() as pump:
            for command in ("PHN 2", "FUN RAT", "VOL 7"):
                assert pump.ask(command) == "\x0200S"
        add(bench, sim, 2)
        assert sim.ledger == pytest.approx([2])


def test_the_pumps_four_digits_always_count_hundredths():
    with bench_with(doser="ne-1000") as (bench, sim):
        assert [add(bench, sim, 45.67) for _ in range(4)] == [45.67] * 4


@pytest.mark.parametrize(
    ("reply", "grams"), [("S S    4875.2  g", 4875.2), ("S S     -875   g", -875)]
)
def test_a_weight_whose_last_digit_is_blank(reply, grams):
    with expected_protocol(d.MtSics, [("S", reply)]) as balance:
        assert balance.weight_g == grams
