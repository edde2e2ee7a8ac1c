"""GPIB, by VISA and by a Prologix adapter: talk addressing, device clear and a shared bus."""

from contextlib import closing
from types import SimpleNamespace

import pytest
import pyvisa
from pyvisa.constants import InterfaceType, StatusCode

import labemf_drivers as d
from benches import CELL_MV, bench_with, read_mV
from labemf.bench import BenchFault, RealClock, open_bench, parse_bench
from labemf.errors import InputError
from labemf_drivers import prologix
from labemf_sim import Clock, Prologix, Server, keithley_others, text_meters
from labemf_sim.keithley_6517 import Keithley6517

ON_GPIB = [f"keithley-{n}" for n in (6517, 6514, 617, 2000, 2700)] + ["keysight-34401a"]
BY_HAND = '[bath]\ndriver = "manual"\n[doser]\ndriver = "manual"\n'


def on_a_gpib_card(monkeypatch, simulator):
    """Stand in for VISA. Returns a list that gets an entry for each device clear."""
    unread, clears = bytearray(), []
    simulator.on_gpib, simulator.send = True, unread.extend

    def read_raw():
        simulator.talk()
        if not (data := bytes(unread)):
            raise pyvisa.VisaIOError(StatusCode.error_timeout)
        unread.clear()
        return data

    resource = SimpleNamespace(
        interface_type=InterfaceType.gpib,
        write_raw=simulator.receive,
        read_raw=read_raw,
        clear=lambda: clears.append(simulator.device_clear()),
        close=unread.clear,
    )
    manager = SimpleNamespace(open_resource=lambda _: resource)
    monkeypatch.setattr(pyvisa, "ResourceManager", lambda _: manager)
    return clears


@pytest.mark.parametrize(
    ("simulator", "driver", "keys"),
    [
        (keithley_others.Keithley617, d.Keithley617, {}),
        (text_meters.LineMeter, d.LineMeter, {"query": "?"}),
        (keithley_others.Keithley2000, d.PyMeasureMeter, {"instrument": "keithley.Keithley2000"}),
    ],
)
def test_no_device_clear_undoes_the_set_up(monkeypatch, simulator, driver, keys):
    clears = on_a_gpib_card(monkeypatch, simulator(lambda *_: 250.0))
    meter = driver("GPIB0::27::INSTR", sleep=lambda _: None, **keys)
    meter.set_up()
    assert [meter.measure().E_mV for _ in range(2)] == [250, 250]
    assert clears == []


def test_a_cleared_617_talks_an_ordinary_zero_which_is_refused():
    with bench_with(voltmeter="keithley-617", prologix=True) as (bench, sim):
        with bench.voltmeter.in_use() as meter:
            meter.adapter.clear_device()
            assert meter.read() == "NDCV+0.00002E+00"
        with pytest.raises(BenchFault, match="zero check is on"):
            read_mV(bench)
        assert read_mV(bench) == CELL_MV
        sim.cell.pairs[0].E0_mV -= 278.3
        assert read_mV(bench) == pytest.approx(0, abs=0.06)  # a true zero is a reading


@pytest.mark.parametrize("name", [*ON_GPIB, "line-meter"])
def test_a_meter_behind_an_adapter_reads_and_recovers(name):
    with bench_with(voltmeter=name, prologix=True) as (bench, sim):
        assert read_mV(bench) == CELL_MV
        for n, fault in enumerate(["late", "disconnect", "power-cycle"], 1):
            sim.faults["voltmeter"].coming = [fault]
            with pytest.raises(BenchFault):
                read_mV(bench)
            sim.cell.pairs[0].E0_mV += 10
            assert read_mV(bench) - 10 * n == CELL_MV
        assert bench.make_safe() == []


@pytest.fixture
def bus():
    meters = {
        27: keithley_others.Keithley617(lambda: 250.0),
        0: Keithley6517(lambda _: -120.0, Clock()),
    }
    with closing(Server()) as server:
        adapter = Prologix(meters)
        adapter.port, adapter.server = server.plug_in(adapter), server
        yield adapter


def two_meters(address, first="prologix = 27", second="prologix = 0"):
    port = f'address = "{address}"\nvisa_library = "@py"\n'
    return parse_bench(
        f'[voltmeter]\ndriver = "keithley-617"\n{port}{first}\n'
        f'[monitor]\ndriver = "keithley-6517"\n{port}{second}\n{BY_HAND}'
    )


def read_both(bench):
    with bench.voltmeter.in_use() as one, bench.monitor.in_use() as other:
        return one.measure().E_mV, other.measure().E_mV


@pytest.mark.parametrize(
    "address",
    [
        "socket://127.0.0.1:{}",
        "127.0.0.1:{}",
        "TCPIP::127.0.0.1::{}::SOCKET",
        "ASRLsocket://127.0.0.1:{}::INSTR",
    ],
)
def test_two_meters_share_an_adapter_and_its_lock(bus, address):
    file, clock = two_meters(address.format(bus.port)), RealClock()
    clock.sleep, bus.reply_ms = lambda _: None, 550
    with open_bench(file, clock) as bench:
        assert read_both(bench) == read_both(bench) == (250, -120)
        bench.monitor.disconnect()  # its device clear must not reach the 617
        assert read_both(bench) == (250, -120)
        with pytest.raises(InputError, match="another labemf"), open_bench(file, clock):
            pass
    assert bus.settings["savecfg"] == 0


def test_both_find_the_adapter_again_after_it_has_lost_power(bus):
    clock = RealClock()
    clock.sleep = lambda _: None
    with open_bench(two_meters(f"socket://127.0.0.1:{bus.port}"), clock) as bench:
        read_both(bench)
        with bus.server.paused():
            bus.power_on()
            bus.hang_up()
        for station in (bench.voltmeter, bench.monitor):
            with pytest.raises(BenchFault, match="lost"), station.in_use() as meter:
                meter.measure()
        assert read_both(bench) == (250, -120)


def test_a_reply_may_take_longer_than_the_adapter_waits(bus, monkeypatch):
    monkeypatch.setattr(prologix, "_LONGEST_READ_S", 0.02)
    meter = d.Keithley617(f"127.0.0.1:{bus.port}", prologix=27, sleep=lambda _: None)
    with closing(meter):
        meter.set_up()
        bus.reply_ms = 50
        assert meter.measure().E_mV == 250


def test_what_the_adapter_would_act_on_is_escaped(monkeypatch):
    sent = []
    port = SimpleNamespace(send=sent.append, discard=lambda: None, close=lambda: None)
    monkeypatch.setattr(prologix, "open_transport", lambda *_: port)
    with closing(d.Keithley617("COM9", prologix=27)) as meter:
        meter.write("++V\x1b")
    assert sent[-1] == b"\x1b+\x1b+V\x1b\x1b\x1b\r\x1b\n\n"


@pytest.mark.parametrize(
    ("address", "second", "says"),
    [
        ("COM3", "prologix = 27", "its own GPIB address"),
        ("COM3", "", "have the address COM3"),
        ("COM3", "prologix = 31", "prologix"),
        ("GPIB0::27::INSTR", "prologix = 5", "that of the adapter"),
    ],
)
def test_a_bench_file_that_cannot_work_is_refused(address, second, says):
    with pytest.raises(InputError, match=says):
        two_meters(address, second=second)
