"""A simulated bench with a settled cell of 278.3 mV, and simulators wired straight to drivers."""

from contextlib import contextmanager

import pytest

from labemf.bench import Prompt, open_bench, parse_bench
from labemf.bench.catalogue import drivers_for
from labemf_drivers import link
from labemf_sim import MAKERS
from rehearsing import simulated

BRINE = {"molality": {"NaCl": 1.0}, "density_g_per_mL": 1.0362}
EXACT = {"E0_mV": 300, "share_of_nernst": 1, "room_temperature_C": 25, "drift_mV_per_h": 0}
CELL_MV = pytest.approx(278.3, abs=0.06)


def every(kind):
    return pytest.mark.parametrize("name", [name for name in drivers_for(kind) if name in MAKERS])


@contextmanager
def bench_with(edit=str, **settings):
    with simulated(**EXACT | {"timeout_s": 0.25} | settings) as sim:
        sim.ask(Prompt("prime", "", **BRINE))
        sim.ask(Prompt("fill", "", 200, **BRINE))
        sim.sleep(7200)
        with open_bench(parse_bench(edit(sim.file_text)), sim, sim) as bench:
            yield bench, sim


def with_keys(role, keys):
    """An edit for `bench_with` that adds lines to a role's table."""
    return lambda text: text.replace(f"[{role}]", f"[{role}]\n{keys}")


def read_mV(bench):
    with bench.voltmeter.in_use() as meter:
        return meter.measure().E_mV


class Wire:
    """A port whose far end is a function from the bytes sent to the bytes that come back."""

    def __init__(self, monkeypatch, answer):
        self.answer, self.sent, self._arrived = answer, [], bytearray()
        monkeypatch.setattr(link, "open_transport", lambda *_: self)

    @classmethod
    def to(cls, monkeypatch, simulator):
        wire = cls(monkeypatch, simulator.receive)
        simulator.send = wire._arrived.extend
        return wire

    def send(self, data):
        self.sent.append(data)
        self._arrived.extend(self.answer(data) or b"")

    def receive(self, _timeout_s):
        data = bytes(self._arrived)
        self.discard()
        return data

    def discard(self):
        self._arrived.clear()

    close = discard


def connected(driver, **options):
    """A driver that is set up over the last `Wire`."""
    instrument = driver("wire", **{"sleep": lambda _: None, "timeout_s": 0.01} | options)
    instrument.set_up()
    return instrument
