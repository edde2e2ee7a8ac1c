"""The further drivers, on replies from manuals and from public captures."""

from types import SimpleNamespace

import pytest
from pymeasure.test import expected_protocol

import labemf_drivers as d
from labemf.bench import catalogue

FIVE_STAR = "2,C00000,2.22,10,01-23-2083 07:43:45,8.01,pH,-62.7,mV,23.2,C,60,19670"


def potential(meter):
    return meter.measure().E_mV


def weight(balance):
    return balance.weight_g


@pytest.mark.parametrize(
    ("driver", "transcript", "read", "expected"),
    [
        (
            d.Keithley6514,
            [(":READ?", "+1.040564E-06,+2.236299E+02,+1.380000E+02")],
            potential,
            d.WrongFunction,
        ),
        (d.Keithley6514, [(":READ?", "+1.7E-13,+0.0E+00,+5.12E+02")], potential, d.ZeroCheckOn),
        (
            d.Keithley2000,
            [(":READ?", "+1.12006772E+00VDC,+0.000SECS,+00000RDNG#")],
            potential,
            1120.06772,
        ),
        (d.Keithley2000, [(":READ?", "+9.9E37")], potential, d.Overflow),
        (d.Keithley617, [("X", "NDCV-1.23456E+00")], potential, -1234.56),
        (d.Orion5Star, [("GETMEAS", "> GETMEAS"), (None, FIVE_STAR)], potential, -62.7),
        (
            d.LineMeter,
            [(None, "2mV 21.0C"), (None, "pH =6.997"), (None, "10,2mV 21.0C")],
            potential,
            10.2,
        ),
        (
            d.Huber,
            [("{M05****", "{S050000"), ("{M14****", "{S140001"), ("{M01****", "{S011010")],
            lambda b: b.temperature,
            41.12,
        ),
        (
            d.Huber,
            [("{M00FFCC", "{S00FFCC"), ("{M140001", "{S140001")],
            lambda b: b.hold(-0.52),
            None,
        ),
        (d.Lauda, [("OUT_SP_00_30.50", "ERR_6")], lambda b: b.hold(30.5), d.ReportedError),
        (
            d.NeslabRte,
            [(bytes.fromhex("CA00012000DE"), bytes.fromhex("CA0001200311027157"))],
            lambda b: b._temperature(0x20),
            (62.5, 10),
        ),
        (d.Dosimat765, [("QVO", " 13.457")], lambda b: b.counter_mL, 13.457),
        (d.Dosimat765, [("QMO", "DOS")], lambda b: b.start(1), d.BadReply),
        (d.MtSics, [("S", "S S     100.00 g")], weight, 100),
        (d.MtSics, [("S", "S +")], weight, d.Overflow),
        (d.Sbi, [("\x1bP", "+   123.56    "), ("\x1bP", "N     -   123.56 g  ")], weight, -123.56),
    ],
)
def test_replies(driver, transcript, read, expected):
    with expected_protocol(driver, transcript, sleep=lambda _: None) as instrument:
        if isinstance(expected, type):
            with pytest.raises(expected):
                read(instrument)
        else:
            assert read(instrument) == expected


def test_a_stalled_pump_is_an_error():
    with (
        expected_protocol(d.NE1000, [("", "\x0200A?S")], diameter_mm=14.43) as pump,
        pytest.raises(d.ReportedError),
    ):
        pump.finished()


def test_another_package_can_offer_a_driver(monkeypatch):
    offered = SimpleNamespace(name="theirs", load=lambda: d.OrionStar)
    monkeypatch.setattr(catalogue, "entry_points", lambda group: [offered])
    assert catalogue.drivers_for.__wrapped__("meter")["theirs"] is d.OrionStar
