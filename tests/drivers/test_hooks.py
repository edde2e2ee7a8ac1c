"""Another package's driver or simulator works by the public names, and by the older ones."""

import pytest
from pymeasure.test import expected_protocol

from labemf_drivers import Driver, Keysight34401A, Measurement, PortSettings, ScpiMeter
from labemf_sim import Instrument


@pytest.mark.parametrize(
    ("identify", "ask"), [("ask_identity", "ask_matching"), ("_identify", "_ask_for")]
)
def test_a_driver_calls_its_base_by_either_name(identify, ask):
    class Meter(Driver):
        role, model, port = "meter", "My meter", PortSettings()

        def set_up(self):
            self.identity = getattr(self, identify)("ID?", r"MYMETER.*")

        def measure(self):
            return Measurement(float(getattr(self, ask)("E?", r"(\S+) mV", "a reading")[1]))

    traffic = [("ID?", "12.0 mV"), (None, "MYMETER 2"), ("E?", "-31.5 mV")]
    with expected_protocol(Meter, traffic) as meter:
        meter.adapter.flush_read_buffer = lambda: None
        meter.set_up()
        assert (meter.identity, meter.measure().E_mV) == ("MYMETER 2", -31.5)


@pytest.mark.parametrize("name", ["parse_volts", "_parse"])
def test_a_hook_is_overridden_by_either_name(name):
    own = {"model": "My meter", name: lambda _meter, reply: float(reply.removesuffix("V"))}
    with expected_protocol(type("Meter", (ScpiMeter,), own), [(":READ?", "0.25V")]) as meter:
        assert meter.measure().E_mV == 250


def test_an_older_name_reaches_the_nearest_base():
    class Inverted(Keysight34401A):
        def _parse(self, reply):
            return -super()._parse(reply)

    with expected_protocol(Inverted, []) as meter:
        assert meter.parse_volts("+2.5E-01") == -0.25


@pytest.mark.parametrize("name", ["unhandled", "_typed"])
def test_a_simulator_keeps_half_a_frame_by_either_name(name):
    class Framed(Instrument):
        def execute(self, command):
            return None

        def receive(self, data):
            setattr(self, name, getattr(self, name) + data)

    framed = Framed()
    framed.receive(b"\x02A")
    assert getattr(framed, name) == b"\x02A"
    framed.device_clear()
    assert getattr(framed, name) == b""
