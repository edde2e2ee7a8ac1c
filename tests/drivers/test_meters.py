"""What each meter does at a real bench, beyond a good reading."""

import os
import select
import sys
import threading
from contextlib import closing

import pytest
from pymeasure.test import expected_protocol

import labemf_drivers as d
from benches import CELL_MV, Wire, bench_with, connected, every, read_mV, with_keys
from labemf.bench import BenchFault, doctor
from labemf_sim import keithley_others


@pytest.mark.parametrize("name", ["keithley-6517", "keithley-6514", "keithley-617"])
def test_reconnecting_does_not_load_the_electrodes(name):
    with bench_with(voltmeter=name) as (bench, sim):
        read_mV(bench)
        before = sim.instruments["voltmeter"].zero_checks
        assert before <= 2
        bench.voltmeter.disconnect()
        assert read_mV(bench) == CELL_MV
        assert sim.instruments["voltmeter"].zero_checks == before


@pytest.mark.parametrize("name", ["keithley-6517", "keithley-6514", "keysight-34401a"])
def test_a_meter_is_reset_only_if_it_has_left_volts(name):
    with bench_with(voltmeter=name) as (bench, sim):
        read_mV(bench)
        meter, resets = sim.instruments["voltmeter"], []
        reset = meter.commands["*RST"]
        meter.commands["*RST"] = lambda _: resets.append(reset(_))
        meter["VOLT:RANG"] = "0.1"
        bench.voltmeter.disconnect()
        assert (read_mV(bench), len(resets)) == (CELL_MV, 0)
        meter["FUNC"] = '"CURR:DC"'
        with pytest.raises(BenchFault):
            read_mV(bench)
        assert (read_mV(bench), len(resets)) == (CELL_MV, 1)


def test_a_late_reading_is_not_taken_for_the_state_of_the_source():
    with bench_with() as (bench, sim), bench.voltmeter.in_use() as meter:
        sim.faults["voltmeter"].coming = ["late"]
        meter.write(":READ?;:OUTP ON")
        meter.shutdown()
        assert sim.instruments["voltmeter"]["OUTP"] == "OFF"


@pytest.mark.parametrize("model", [keithley_others.Keithley2000, keithley_others.Keithley2700])
@pytest.mark.parametrize("channels", [[1, 2], [101, 102]])
def test_either_multimeter_takes_either_numbering(monkeypatch, model, channels):
    Wire.to(monkeypatch, model(lambda pair: 100.0 + pair))
    reading = connected(d.Keithley2000, channels=channels).measure()
    assert reading.channels_mV == dict(zip(channels, [100, 101], strict=True))


def test_a_34401a_that_is_back_at_10_megohms_gives_no_reading():
    with bench_with(voltmeter="keysight-34401a", prologix=True) as (bench, sim):
        read_mV(bench)
        sim.instruments["voltmeter"].power_on()
        with pytest.raises(BenchFault, match="10 MΩ"):
            read_mV(bench)
        assert read_mV(bench) == CELL_MV


@pytest.mark.parametrize(
    ("state", "says"), [({"mode": "pH"}, "mode U"), ({"error": "E135"}, "E135")]
)
def test_a_metrohm_in_pH_mode_or_in_trouble_gives_no_potential(state, says):
    with bench_with(voltmeter="metrohm-781") as (bench, sim):
        read_mV(bench)
        assert bench.voltmeter.identity == "5.781.0020"
        vars(sim.instruments["voltmeter"]).update(state)
        with pytest.raises(BenchFault, match=says):
            read_mV(bench)


def test_pymeasure_keeps_the_panels_set_up_but_never_reads_amperes():
    def naming(text):
        return text.replace('"keithley-6517"', '"pymeasure"\ninstrument = "keithley.Keithley6517B"')

    with bench_with(naming) as (bench, sim):
        panel = sim.instruments["voltmeter"]
        panel["VOLT:NPLC"] = "7"
        assert (read_mV(bench), panel["VOLT:NPLC"]) == (CELL_MV, "7")
        panel["FUNC"] = '"CURR:DC"'
        assert read_mV(bench) == CELL_MV


def test_pymeasure_still_measures_with_an_instrument_that_has_no_functions(monkeypatch):
    replies = {b":SYST:ERR?\r\n": b'-113,"Undefined header"\n', b":MEAS:VOLT?\r\n": b"0.25\n"}
    wire = Wire(monkeypatch, replies.get)
    meter = connected(d.PyMeasureMeter, instrument="keithley.Keithley2260B")
    assert meter.measure().E_mV == 250
    assert wire.sent.count(b":SENS:FUNC?\r\n") == 1


@pytest.mark.parametrize("name", ["orion-star", "orion-versa-star"])
def test_an_orion_gives_its_channel_and_only_a_probes_temperature(name):
    with (
        bench_with(with_keys("voltmeter", "channel = 1"), voltmeter=name) as (bench, sim),
        bench.voltmeter.in_use() as meter,
    ):
        assert meter.measure().temperature_C == 25
        sim.instruments["voltmeter"].has_probe = False
        assert meter.measure() == d.Measurement(CELL_MV)


def test_a_versa_star_that_streams_is_stopped_after_each_reading():
    with bench_with(voltmeter="orion-versa-star") as (bench, sim):
        sim.instruments["voltmeter"].streams = True
        assert read_mV(bench) == CELL_MV
        sim.cell.pairs[0].E0_mV += 10
        assert read_mV(bench) - 10 == CELL_MV


def printed(line, **keys):
    with expected_protocol(d.LineMeter, [("?", line)], query="?", **keys) as meter:
        return meter.measure().E_mV


@pytest.mark.parametrize(
    ("line", "E_mV"),
    [
        ("-  123.4 mV", -123.4),
        ("E=-\t12,3mV", -12.3),
        ("+  123.4 mV", 123.4),
        ("−123.4 mV", -123.4),
        ("1,234.5 mV", 1234.5),
        ("- 1,234.5 mV", -1234.5),
        ("-1.234,5 mV", -1234.5),
        ("1'234.5 mV", 1234.5),
        ("-1.234E+02 mV", -123.4),
        ("--- 123.4 mV", 123.4),
        ("pH,4.61,111.2 mV", 111.2),
        ("10:15:01 234.5 mV 21.0C", 234.5),
        ("Slope 1: -59.2 mV  Slope (25C) -59.2 mV  E° 401.0 mV  12.5 mV", 12.5),
        ("Slope -59.2 mV/dec, E 12.5 mV", 12.5),
        ("-59.2 mV / pH  Offset: -3.1 mV  12.5 mV", 12.5),
        ("Slope: -59.2 mV  E0 = 401.0 mV  0.3 mV/min  12.5 mV", 12.5),
    ],
)
def test_a_printed_number(line, E_mV):
    assert printed(line) == E_mV


@pytest.mark.parametrize("line", ["1,234 mV", "1 234.5 mV", "CH1 - 123.4 mV", "25,111.2 mV"])
def test_a_line_with_two_meanings_is_refused(line):
    with pytest.raises(d.InstrumentError, match="more than one number"):
        printed(line)


@pytest.mark.parametrize(
    ("line", "keys", "E_mV"),
    [
        ("CH1 - 123.4 mV", {"pattern": r"CH1 - (\S+)"}, 123.4),
        ("E -1 234.5", {"pattern": r"E (.*)"}, -1234.5),
        ("- 1.234E-01", {"pattern": r"(\d+\.\d+)", "unit": "V"}, -123.4),
        ("1,234 V", {"pattern": r"(\S+) V", "unit": "V"}, 1234),
        ("1,234 mV", {"resolution_mV": 0.001}, 1.234),
    ],
)
def test_the_bench_file_settles_what_a_line_means(line, keys, E_mV):
    assert printed(line, **keys) == E_mV


def test_a_line_meter_is_logged_on_one_character_at_a_time():
    keys = with_keys("voltmeter", 'set_up_command = "\\n\\nrem"\ncharacter_pause_s = 1.1')
    with bench_with(keys, voltmeter="line-meter") as (bench, sim):
        sim.instruments["voltmeter"].log_on = "rem"
        read_mV(bench)
        before_s = sim.now_s()
        assert read_mV(bench) == CELL_MV
        assert sim.now_s() - before_s == pytest.approx(1.1 * len("?\r\n"))


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_a_backlog_on_a_serial_port_is_dropped_whole():
    meter_end, port = os.openpty()
    meter = d.LineMeter(os.ttyname(port), query="?", timeout_s=60)
    backlog = b"100.0 mV\r\n" * 800
    assert os.write(meter_end, backlog) == len(backlog)

    def answer():
        if select.select([meter_end], [], [], 60)[0]:
            os.write(meter_end, b"250.0 mV\r\n")

    (thread := threading.Thread(target=answer)).start()
    with closing(meter):
        assert meter.measure().E_mV == 250
    thread.join()
    os.close(meter_end)
    os.close(port)


@every("meter")
def test_the_doctor_shows_the_line_beside_its_number(name):
    with bench_with(voltmeter=name, noise_mV=0, correlated_noise_mV=0) as (bench, _):
        report = doctor.examine(bench)[0]
    assert report["E_mV"] == CELL_MV
    assert f"{report['E_mV']:.3f}".replace(".", "")[:4] in report["raw"].replace(".", "")
    assert report["raw"].isprintable()
