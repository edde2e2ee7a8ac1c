"""Whatever comes down the wire, a driver gives a number or one of its own errors."""

import math
from itertools import count
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import labemf_sim
from labemf.bench import parse_bench
from labemf.bench.catalogue import drivers_for
from labemf_drivers import InstrumentError, link
from rehearsing import simulated

ROLES = {"meter": "voltmeter", "bath": "bath", "doser": "doser", "balance": "balance"}
DRIVERS = [
    (kind, name) for kind in ROLES for name in drivers_for(kind) if name in labemf_sim.MAKERS
]
JUNK = st.sampled_from([b"", b"nan", b"inf", b"-", b".", b",", b"E999", b"9" * 400, b"\xb2", b"_"])


def use(kind, driver):
    driver.set_up()
    if kind == "bath":
        driver.hold(25.0)
    if kind == "meter":
        return driver.measure().E_mV
    return getattr(
        driver, {"bath": "temperature", "doser": "counter_mL", "balance": "weight_g"}[kind]
    )


@pytest.mark.parametrize(("kind", "name"), DRIVERS)
def test_damaged_replies(kind, name, monkeypatch):
    role, replies = ROLES[kind], []
    with simulated("log", **{role: name}) as sim:
        entry = getattr(parse_bench(sim.file_text), role)
        entry = entry[0] if kind == "doser" else entry
        driver = entry.open(sleep=sim.sleep)
        port = driver.adapter.connection

        def receive(timeout_s):
            replies[-1] += (data := port.receive(timeout_s))
            return data

        driver.adapter.connection = SimpleNamespace(
            send=lambda data: replies.append(b"") or port.send(data),
            receive=receive,
            discard=port.discard,
            close=port.close,
        )
        healthy = use(kind, driver)
        driver.close()

    def replayed(answers):
        answers, arrived = iter(answers), []
        port = SimpleNamespace(
            send=lambda _: arrived.append(next(answers, b"")),
            receive=lambda _: arrived.pop(0) if arrived else b"",
            discard=arrived.clear,
            close=arrived.clear,
        )
        monkeypatch.setattr(link, "open_transport", lambda *_: port)
        return use(kind, entry.open(sleep=lambda _: None))

    monkeypatch.setattr(link, "time", SimpleNamespace(monotonic=count(step=0.01).__next__))
    assert replayed(replies) == healthy

    @settings(max_examples=100, suppress_health_check=list(HealthCheck))
    @given(st.sampled_from([n for n, reply in enumerate(replies) if reply][::-1]), st.data())
    def damage(index, data):
        reply, start = replies[index], data.draw(st.integers(0, len(replies[index])))
        end, junk = start + data.draw(st.integers(0, 12)), data.draw(JUNK | st.binary(max_size=4))
        try:
            value = replayed(
                [*replies[:index], reply[:start] + junk + reply[end:], *replies[index + 1 :]]
            )
        except InstrumentError:
            return
        assert math.isfinite(value)

    damage()
