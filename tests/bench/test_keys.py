"""Each key of a bench file has its effect: on a port, on an instrument, on a plan or on a run."""

import socket
import sys
import tempfile
import tomllib
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import Mock, patch

import pytest
from pytest import approx

from benches import CELL_MV, bench_with
from labemf.acquisition import carry_out
from labemf.acquisition.bench_equipment import equipment_of
from labemf.bench import BenchFault, BenchFile, RealClock, open_bench, parse_bench
from labemf.bench.catalogue import drivers_for, own_keys
from labemf.errors import InputError
from labemf.protocol import Add, Drain, Restock
from labemf.runs.previewing import within_hours
from labemf.runs.starting import plan_text
from labemf_drivers import InstrumentError
from rehearsing import CALIBRATION, SHORT, rehearsal, simulated
from schema_keys import Effect, as_toml, each_of, keys_of

BY_HAND = {role: {"driver": "manual"} for role in ("voltmeter", "bath", "doser")}
# For each role a driver, and another with the name of its class.
DRIVERS = {
    "voltmeter": ("keithley-2000", "keithley-6514", "Keithley6514"),
    "monitor": ("keithley-2000", "orion-star", "OrionStar"),
    "bath": ("lauda", "huber", "Huber"),
    "doser": ("titronic", "dosimat-765", "Dosimat765"),
    "drain": ("titronic", "dosimat-765", "Dosimat765"),
    "balance": ("mt-sics", "sbi", "Sbi"),
}


class Port:
    """Stands in for pyserial's. `waiting` is there to be read, and `reply` follows each write."""

    def __init__(self, waiting=b"", reply=b""):
        self.waiting, self.reply, self.written = waiting, reply, b""

    def open(self, url, **settings):
        self.settings = settings | {"url": url}
        return self

    def write(self, data):
        self.written += data
        self.waiting = self.reply

    def read(self, _most):
        data, self.waiting = self.waiting, b""
        return data

    def close(self):
        self.waiting = b""


@contextmanager
def opened(text, role, port, sleep=lambda _: None):
    entry = getattr(parse_bench(text), role)
    entry = entry[0] if role == "doser" else entry
    with patch("serial.serial_for_url", port.open), closing(entry.open(sleep=sleep)) as device:
        yield device


def of_the_port(role):
    driver, other, other_class = DRIVERS[role]
    file = BY_HAND | {role: {"driver": driver, "address": "COM3", "data_bits": 8, "stop_bits": 1}}
    file[role] |= {"parity": "none", "flow_control": "none"}

    def told_to_pyserial(name):
        def observe(text):
            with opened(text, role, port := Port()):
                return port.settings[name]

        return observe

    def written(text):
        with opened(text, role, port := Port()) as device:
            device.adapter.write("Q")
            return port.written

    def read(text):
        with opened(text, role, Port(b"one|two\r\n")) as device:
            return device.adapter.read()

    def driver_class(text):
        with opened(text, role, Port()) as device:
            return type(device).__name__

    def visa_library(text):
        with patch("pyvisa.ResourceManager", Mock()) as manager, opened(text, role, Port()):
            return manager.call_args.args[0]

    on_gpib = file | {role: file[role] | {"address": "GPIB0::27::INSTR"}}
    return [
        Effect(f"{role}.driver", other, file, driver_class, other_class),
        Effect(f"{role}.address", "COM7", file, told_to_pyserial("url"), "COM7"),
        Effect(f"{role}.baud_rate", 300, file, told_to_pyserial("baudrate"), 300),
        Effect(f"{role}.data_bits", 7, file, told_to_pyserial("bytesize"), 7),
        Effect(f"{role}.parity", "odd", file, told_to_pyserial("parity"), "O"),
        Effect(f"{role}.stop_bits", 2, file, told_to_pyserial("stopbits"), 2),
        Effect(f"{role}.flow_control", "rts-cts", file, told_to_pyserial("rtscts"), True),
        Effect(f"{role}.flow_control", "xon-xoff", file, told_to_pyserial("xonxoff"), True),
        Effect(f"{role}.timeout_s", 77.0, file, told_to_pyserial("write_timeout"), 77),
        Effect(f"{role}.write_termination", "|", file, written, b"Q|"),
        Effect(f"{role}.read_termination", "|", file, read, "one"),
        Effect(f"{role}.prologix", 9, file, lambda text: b"++addr 9" in written(text), True),
        Effect(f"{role}.visa_library", "own.dll", on_gpib, visa_library, "own.dll"),
    ]


def laid_over(text):
    """An edit of a simulated bench's file, which adds the keys of `text` to its tables."""

    def edit(simulated_text):
        file = tomllib.loads(simulated_text)
        for role, keys in tomllib.loads(text).items():
            file[role] = file.get(role, {}) | keys
        return as_toml(file)

    return edit


def run_on(see, **settings):
    def observe(text):
        with (
            tempfile.TemporaryDirectory() as folder,
            rehearsal(Path(folder), BRIEF, laid_over(text), **settings) as (run, _),
        ):
            assert carry_out(run) is None
            return see(run.journal)

    return observe


def probe_C(journal):
    return list(journal.samples())[-1].probe_C


def units_added(journal):
    return {pour.unit for pour in journal.progress().fillings[0].pours[1:]}


def noticed(text):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "notice")
        with open_bench(parse_bench(text), RealClock()) as bench:
            bench.notify(str(path))
            assert bench.notices.wait(60)
        return path.exists()


def is_served(text):
    """Whether the bench asks for its clock at port 4711."""
    with patch.object(socket, "create_connection", side_effect=OSError) as connect:
        with suppress(InputError), open_bench(parse_bench(text), RealClock()):
            pass
        return connect.call_args.args[0] == ("127.0.0.1", 4711)


def has_the_real_clock(text):
    with simulated() as sim:
        file = parse_bench(laid_over(text)(sim.serve_clock_and_operator()))
        with open_bench(file, sim) as bench:
            return isinstance(bench.clock, RealClock)


BRIEF = CALIBRATION.replace("interval_s = 10", 'interval_s = 30\nrule = "fixed-wait"\nwait_min = 2')
ORION = {"voltmeter": "orion-star", "monitor": "none"}
TOUCH = [sys.executable, "-c", "import sys; open(sys.argv[1], 'x').close()"]
OF_A_RUN = [
    Effect("voltmeter.probe", False, {}, run_on(probe_C, **ORION), None),
    Effect("voltmeter.probe_offset_C", 0.05, {}, run_on(probe_C, **ORION), approx(24.95)),
    Effect("monitor.probe", False, {}, run_on(probe_C), None),
    Effect("monitor.probe_offset_C", 0.05, {}, run_on(probe_C), approx(24.95)),
    Effect("doser.amounts_in", "g", {}, run_on(units_added, doser="manual"), {"g"}),
    Effect("notify.command", TOUCH, BY_HAND, noticed, True),
    Effect("simulation.port", 4711, BY_HAND | {"simulation": {"port": 4712}}, is_served, True),
    Effect("simulation.real_time", True, {}, has_the_real_clock, True),
]


def planned(text):
    return plan_text(SHORT, "protocol", equipment=equipment_of(parse_bench(text)))


def steps(kind, see):
    return lambda text: {see(one) for one in planned(text).plan.steps if isinstance(one, kind)}


def restocks(text):
    return sum(isinstance(step, Restock) for step in planned(text).plan.steps) > 1


def least_dose_mL(text):
    return min(steps(Add, lambda step: step.volume_mL)(text))


def first_rinse_mL(text):
    doses = [step for step in planned(text).plan.steps if isinstance(step, Add | Drain)]
    start = next(n for n, step in enumerate(doses) if getattr(step, "purpose", "") == "rinse")
    end = next(n for n in range(start, len(doses)) if isinstance(doses[n], Drain))
    return sum(step.volume_mL for step in doses[start:end])


def is_slower(text):
    return planned(text).timetable()[1] > planned(as_toml(AUTOMATIC)).timetable()[1]


def waits_overnight(text):
    appointments, _ = within_hours(planned(text), start="Mon 09:00").timetable()
    return max(appointment.waited_s for appointment in appointments) > 12 * 3600


def start_h(text):
    return within_hours(planned(text)).start_s / 3600


def burette(number, **keys):
    return {"driver": "titronic", "address": f"COM{number}"} | keys


AUTOMATIC = {
    "voltmeter": {"driver": "keithley-2000", "address": "COM1"},
    "bath": {"driver": "lauda", "address": "COM2"},
    "doser": [burette(3, stock="solvent"), burette(4, stock="NaNO3"), burette(5, stock="NaCl")],
    "drain": burette(6),
}
ON_MONDAY = {role: AUTOMATIC[role] for role in ("voltmeter", "bath")} | {
    "doser": burette(3),
    "operator": {"hours": "09:00-17:00", "start": "Mon 09:00"},
}
OF_A_PLAN = [
    Effect(
        "doser.stock",
        "3 mol/kg NaCl",
        AUTOMATIC,
        lambda text: "3 mol/kg NaCl" in planned(text).plan.titrants,
        True,
    ),
    Effect("doser.reservoir_mL", 300.0, AUTOMATIC, restocks, True),
    Effect("doser.smallest_mL", 15.0, AUTOMATIC, lambda text: least_dose_mL(text) >= 15, True),
    Effect("drain.residual_mL", 2.5, AUTOMATIC, steps(Drain, lambda s: s.residual_mL), {2.5}),
    Effect("drain.rinse_mL", 70.0, AUTOMATIC, first_rinse_mL, approx(70, rel=0.03)),
    Effect("drain.waste_mL", 900.0, AUTOMATIC, restocks, True),
    Effect("electrodes.slow_share", 0.9, AUTOMATIC, is_slower, True),
    Effect("electrodes.slow_tau_min", 15.0, AUTOMATIC, is_slower, True),
    Effect("operator.hours", "09:00-10:00", ON_MONDAY, waits_overnight, True),
    Effect("operator.start", "Tue 14:00", ON_MONDAY, start_h, 24 + 14),
]


def of_driver(driver, key, value, observe, expected, role="voltmeter", **given):
    """Returns the driver's name and the effect."""
    return driver, Effect(f"{role}.{key}", value, {role: given}, observe, expected)


def on_a_port(driver, see, reply, role="voltmeter"):
    """`see` is given the device, the port and the pauses that the driver has made."""

    def observe(text):
        file = as_toml(BY_HAND | {role: {"driver": driver, "address": "COM3"}})
        port, pauses_s = Port(reply=reply), []
        with opened(laid_over(text)(file), role, port, pauses_s.append) as device:
            with suppress(InstrumentError):
                device.set_up()
            return see(SimpleNamespace(device=device, written=port.written, pauses_s=pauses_s))

    return observe


def E_mV(seen):
    return seen.device.measure().E_mV


def line_meter(key, value, see, expected):
    observe = on_a_port("line-meter", see, b"U 1.5 mV, V 2.5 mV\r\n")
    return of_driver("line-meter", key, value, observe, expected, query="?")


def pymeasure(key, value, see, expected):
    observe = on_a_port("pymeasure", see, b"0.25\n")
    given = {"instrument": "keithley.Keithley2000", "property": "voltage_range"}
    return of_driver("pymeasure", key, value, observe, expected, **given)


def scanned(driver):
    def observe(text):
        with bench_with(laid_over(text), voltmeter=driver) as (bench, sim):
            sim.cell.pairs[1].E0_mV = 350
            with bench.voltmeter.in_use() as meter:
                return meter.measure().E_mV - 50

    return of_driver(driver, "channels", [2, 1], observe, CELL_MV)


def lacks_channel(driver):
    def observe(text):
        with bench_with(laid_over(text), voltmeter=driver) as (bench, _):
            try:
                with bench.voltmeter.in_use() as meter:
                    meter.measure()
            except BenchFault as fault:
                return "channel" in str(fault)
        return False

    return of_driver(driver, "channel", 2, observe, True)


def dosing(driver, key, value, see, **simulator):
    """`see` is given the simulator and the driver, once a dose has begun."""

    def observe(text):
        with bench_with(laid_over(text), doser=driver) as (bench, sim):
            vars(sim.instruments["doser"]).update(simulator)
            with bench.dosers[0].in_use() as doser:
                doser.prepare(1)
                doser.start(1)
                doser.finished()
                return see(sim.instruments["doser"], doser)

    return of_driver(driver, key, value, observe, value, role="doser")


OF_DRIVERS = [
    *map(scanned, ("keithley-6517", "keithley-2000", "keithley-2700")),
    *map(lacks_channel, ("orion-star", "orion-versa-star")),
    line_meter("pattern", r"V (\S+) mV", E_mV, 2.5),
    line_meter("unit", "V", E_mV, 1500),
    line_meter("query", "READ", lambda seen: seen.written, b"READ\r\n"),
    line_meter("set_up_command", "REM", lambda seen: seen.written, b"REM\r\n?\r\n"),
    line_meter("character_pause_s", 0.5, lambda seen: sum(seen.pauses_s), 0.5 * len("?\r\n")),
    line_meter("resolution_mV", 0.5, lambda seen: seen.device.resolution_mV, 0.5),
    pymeasure("instrument", "keithley.Keithley6517B", lambda s: "6517B" in s.device.identity, True),
    pymeasure("property", "voltage_nplc", lambda seen: b"NPLC?" in seen.written, True),
    pymeasure("unit", "mV", E_mV, 0.25),
    pymeasure("resolution_mV", 0.5, lambda seen: seen.device.resolution_mV, 0.5),
    of_driver(
        "titronic",
        "unit",
        2,
        on_a_port("titronic", lambda seen: seen.written[:4], b"?\r\n", "doser"),
        b"02RH",
        role="doser",
        timeout_s=0.001,
    ),
    dosing("titronic", "cylinder_mL", 10, lambda _, doser: doser.cylinder_mL, lacks={"RA"}),
    dosing("ne-1000", "diameter_mm", 30, lambda pump, _: pump._diameter_mm),
    *(
        dosing(driver, "rate_mL_per_min", 2, lambda pump, _: pump.piston.rate_mL_per_min)
        for driver in ("titronic", "ne-1000", "dosimat-765")
    ),
]
EFFECTS = [*(effect for role in DRIVERS for effect in of_the_port(role)), *OF_A_RUN, *OF_A_PLAN]


@each_of(EFFECTS)
def test_a_key_has_its_effect(effect):
    effect.check()


@pytest.mark.filterwarnings("ignore:It is not known whether this device support SCPI")
@each_of([effect for _, effect in OF_DRIVERS])
def test_a_drivers_own_key_has_its_effect(effect):
    effect.check()


def test_every_key_is_tried():
    assert keys_of(BenchFile) == {effect.key for effect in EFFECTS}


def test_every_drivers_own_key_is_tried():
    offered = {
        (name, key)
        for role in ("meter", "bath", "doser", "balance")
        for name, driver in drivers_for(role).items()
        for key in own_keys(driver)
    }
    assert offered == {(name, effect.key.partition(".")[2]) for name, effect in OF_DRIVERS}
