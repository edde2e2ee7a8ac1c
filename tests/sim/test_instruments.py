"""The simulators, spoken to by clients that are not ours."""

import socket
import tomllib
from contextlib import closing

import nesp_lib
import pytest
import pyvisa
import serial
from pymeasure.adapters import PrologixAdapter
from pymeasure.instruments.hp import HP34401A
from pymeasure.instruments.keithley import Keithley2000, Keithley6517B

from labemf.bench import Prompt
from rehearsing import simulated

QUIET = {"noise_mV": 0, "correlated_noise_mV": 0, "drift_mV_per_h": 0, "dosing_error": 0}
BRINE = {"molality": {"NaCl": 1.0}, "density_g_per_mL": 1.0362}


@pytest.fixture
def sim(request):
    settings = QUIET | getattr(request, "param", {})
    with simulated(E0_mV=300, share_of_nernst=1, room_temperature_C=25, **settings) as bench:
        bench.ask(Prompt("fill", "", 200, **BRINE))
        bench.sleep(2 * 3600)
        yield bench


def address(sim, role):
    return tomllib.loads(sim.file_text)[role]["address"]


def visa(sim, role, ends):
    return pyvisa.ResourceManager("@py").open_resource(
        address(sim, role), write_termination=ends[0], read_termination=ends[1]
    )


def raw(sim, role):
    return socket.create_connection(("127.0.0.1", int(address(sim, role).split(":")[-1])), 5)


def test_pymeasures_own_driver_reads_the_right_voltage(sim):
    meter = Keithley6517B(
        address(sim, "voltmeter"), visa_library="@py", read_termination="\n", write_termination="\n"
    )
    with closing(meter.adapter):
        meter.reset()
        meter.measure_voltage(nplc=10, voltage=2, auto_range=False)
        # 300 mV + 2 × 25.693 mV × ln 0.657, with γ± from Hamer & Wu 1972
        assert meter.voltage == pytest.approx(0.27841, abs=1.5e-4)
        assert meter.check_errors() == []


def test_the_keithley_has_state_and_an_error_queue(sim):
    with visa(sim, "voltmeter", ("\r\n", "\n")) as meter:
        meter.write(":SYST:ZCH ON;:BOGUS;:SYST:ZCH OFF")
        assert meter.query(":read?").startswith("+9.910000E+37Z")
        assert meter.query("SYSTEM:ERROR?;ERR?") == '-113,"Undefined header";0,"No Error"'
        meter.write(":SENS:VOLT:NPLC 11")
        assert meter.query(":SYST:ERR?").startswith("-222")
        meter.write(":SYST:ZCH OFF;:SENS:VOLT:RANG 200;:FORM:ELEM READ")
        assert meter.query(":READ?") == "+000.2780E+00"


def test_the_julabo_ignores_commands_outside_remote_mode(sim):
    sim.instruments["bath"].remote = False
    with visa(sim, "bath", ("\r", "\r\n")) as bath:
        bath.write("out_sp_00 40.00")
        assert bath.query("STATUS").startswith("-09")
        assert bath.query("status") == "00 MANUAL STOP"
        assert bath.query("in_sp_00") == "20.00"


def test_the_orion_frames_its_reply_like_the_captured_one(sim):
    with raw(sim, "monitor") as meter:
        meter.sendall(b"GETMEAS\r")
        reply = meter.recv(1000)
    assert reply.startswith(b"GETMEAS         \r\n\r\n\rA215 pH,X00000,")
    assert reply.endswith(b",CH-1,mV,278.3,mV,25.0,C,M100,#1\n\r\r> ")


def test_the_burette_replies_only_when_it_has_finished(sim):
    sim.ask(Prompt("prime", "", **BRINE))
    with raw(sim, "doser") as burette:
        burette.sendall(b"01DO60\r\n01BV\r\n")
        assert burette.recv(100) == b"01V=0.00\r\n"
        sim.sleep(370)  # 6 min of pushing are over, but the cylinder had to be refilled
        burette.sendall(b"01RS\r\n")
        assert burette.recv(100) == b"01STATUS:dosing\r\n"
        sim.sleep(30)
        assert burette.recv(100) == b"01Y\r\n"
    assert sim.ledger == [60]


def test_the_burette_does_not_refill_for_a_counted_addition(sim):
    sim.ask(Prompt("prime", "", **BRINE))
    with raw(sim, "doser") as burette:
        for command in (b"01DA30", b"01DA30", b"01BF", b"01DA30"):
            burette.sendall(command + b"\r\n01RH\r\n")
            assert b"Ident" in burette.recv(100)
            sim.sleep(600)
            assert burette.recv(100) == b"01Y\r\n"
    assert sim.ledger == [30, 20, 30]


@pytest.mark.parametrize("sim", [{"voltmeter": "keithley-2000"}], indirect=True)
def test_pymeasures_keithley_2000_reads_the_right_voltage(sim):
    meter = Keithley2000(
        address(sim, "voltmeter"), visa_library="@py", read_termination="\n", write_termination="\r"
    )
    with closing(meter.adapter):
        meter.reset()
        meter.measure_voltage(max_voltage=1)
        meter.voltage_nplc = 10
        meter.enable_filter(count=3)
        assert (meter.mode, meter.voltage_range, meter.voltage_nplc) == ("voltage", 1, 10)
        assert meter.voltage == pytest.approx(0.27841, abs=1.5e-4)
        assert meter.check_errors() == []


@pytest.mark.parametrize("sim", [{"voltmeter": "keithley-2700"}], indirect=True)
def test_the_2700_waits_for_a_carriage_return(sim):
    sim.instruments["voltmeter"].receive(b":VOLT:NPLC 5\n")
    assert sim.instruments["voltmeter"]["VOLT:NPLC"] == "1"
    sim.instruments["voltmeter"].receive(b"\r")
    assert sim.instruments["voltmeter"]["VOLT:NPLC"] == "5"


@pytest.mark.filterwarnings("ignore::FutureWarning")
@pytest.mark.parametrize("sim", [{"voltmeter": "keysight-34401a", "prologix": True}], indirect=True)
def test_pymeasures_34401a_through_pymeasures_prologix_adapter(sim):
    adapter = PrologixAdapter(
        f"ASRL{address(sim, 'voltmeter')}::INSTR", 27, visa_library="@py", read_termination="\n"
    )
    with closing(adapter):
        adapter.write("++mode 1")
        adapter.write("++eot_enable 0")
        meter = HP34401A(adapter)
        assert meter.reading < 0.27  # 10 MΩ load the cell
        meter.auto_input_impedance_enabled = True
        assert meter.reading == pytest.approx(0.27841, abs=1.5e-4)


@pytest.mark.parametrize("sim", [{"doser": "ne-1000"}], indirect=True)
def test_nesp_lib_drives_the_pump(sim, monkeypatch):
    sim.ask(Prompt("prime", "", **BRINE))
    opened = serial.serial_for_url(address(sim, "doser"), timeout=60)
    monkeypatch.setattr(serial, "Serial", lambda **_: opened)  # it takes no URL
    with nesp_lib.Port("simulated") as port:
        pump = nesp_lib.Pump(port, model_number=1000)
        pump.syringe_diameter_mm = 26.59
        pump.pumping_direction = nesp_lib.PumpingDirection.INFUSE
        pump.pumping_volume_ml, pump.pumping_rate_ml_per_min = 1.5, 0.5
        assert (pump.syringe_diameter_mm, pump.pumping_volume_ml) == (26.59, 1.5)
        assert (pump.pumping_rate_ml_per_min, pump.safe_mode_timeout_s) == (0.5, 0)
        pump.run(wait_while_running=False)
        sim.sleep(60)
        pump.stop()
        assert (pump.status, pump.volume_infused_ml) == (nesp_lib.Status.PAUSED, 0.5)
        pump.run(wait_while_running=False)
        sim.sleep(121)
        assert (pump.status, pump.volume_infused_ml) == (nesp_lib.Status.STOPPED, 1.5)
    assert sim.ledger == pytest.approx([0.5, 1])
