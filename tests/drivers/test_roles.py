"""Every driver of a role passes the same tests, against its simulator."""

import pytest

from benches import bench_with, every, read_mV
from labemf.bench import BenchFault


@every("meter")
def test_a_meter_reads_the_cell_and_refuses_an_open_input(name):
    with bench_with(voltmeter=name) as (bench, sim):
        assert read_mV(bench) == pytest.approx(278.3, abs=0.06)
        sim.faults["voltmeter"].coming = ["overflow"]
        read_mV(bench)
        with pytest.raises(BenchFault):
            read_mV(bench)


@every("meter")
@pytest.mark.parametrize("fault", ["late", "power-cycle"])
def test_a_late_reply_is_never_taken_for_the_next_answer(name, fault):
    with bench_with(voltmeter=name) as (bench, sim):
        read_mV(bench)
        sim.faults["voltmeter"].coming = [fault]
        with pytest.raises(BenchFault):
            read_mV(bench)
        for shift_mV in (10, 20):
            sim.cell.pairs[0].E0_mV = 300 + shift_mV
            assert read_mV(bench) == pytest.approx(278.3 + shift_mV, abs=0.06)


@pytest.mark.parametrize(
    ("name", "channels"),
    [("keithley-6517", [2, 1]), ("keithley-2000", [102, 101]), ("keithley-2700", [2, 1])],
)
def test_a_scanner_reads_its_channels_in_turn(name, channels):
    def scanning(text):
        return text.replace("[voltmeter]", f"[voltmeter]\nchannels = {channels}")

    with bench_with(scanning, voltmeter=name) as (bench, sim), bench.voltmeter.in_use() as meter:
        sim.cell.pairs[1].E0_mV = 350
        reading = meter.measure()
    assert reading.channels_mV == pytest.approx(
        dict(zip(channels, [328.3, 278.3], strict=True)), abs=0.06
    )
    assert reading.E_mV == reading.channels_mV[channels[0]]


def test_a_pymeasure_instrument_can_be_named_but_nothing_else():
    def naming(instrument):
        return lambda text: text.replace(
            '"keithley-6517"', f'"pymeasure"\ninstrument = "{instrument}"'
        )

    with bench_with(naming("keithley.Keithley6517B")) as (bench, _):
        assert read_mV(bench) == pytest.approx(278.3, abs=0.06)
    with (
        bench_with(naming("os.system")) as (bench, _),
        pytest.raises(BenchFault, match="has no instrument"),
    ):
        read_mV(bench)


@every("bath")
def test_a_bath_holds_a_temperature_and_owns_up_to_an_alarm(name):
    with bench_with(bath=name) as (bench, sim):
        with bench.bath.in_use() as bath:
            bath.hold(37.25)
            sim.sleep(7200)
            assert bath.temperature == 37.25
        sim.instruments["bath"].alarm = True
        if name != "polyscience":  # no query for it is on record
            with pytest.raises(BenchFault), bench.bath.in_use() as bath:
                _ = bath.temperature


@every("doser")
def test_a_doser_delivers_counts_and_stops(name):
    with bench_with(doser=name, dosing_error=0) as (bench, sim), bench.dosers[0].in_use() as doser:
        for wait_s in (600, 12):
            doser.prepare(12.34)
            before_mL = doser.counter_mL
            doser.start(12.34)
            assert not doser.finished()
            sim.sleep(wait_s)
            assert doser.finished() == (wait_s == 600)
            doser.stop()
            assert doser.counter_mL - before_mL == pytest.approx(sim.ledger[-1], abs=0.005)
        assert sim.ledger == pytest.approx([12.34, doser.rate_mL_per_min / 5])


@every("balance")
def test_a_balance_gives_a_stable_weight(name):
    with bench_with(balance=name) as (bench, _), bench.balance.in_use() as balance:
        assert [balance.weight_g, balance.weight_g] == [5000, 5000]
