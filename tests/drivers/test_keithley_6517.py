"""Replies marked as captured come from real instruments, by way of public client code."""

import pytest
from pymeasure.test import expected_protocol

from labemf_drivers import (
    BadReply,
    Keithley6517,
    Overflow,
    ReportedError,
    SourceOn,
    WrongFunction,
    ZeroCheckOn,
)

SOURCE_OFF = [(":OUTP OFF", None), (":SOUR:VOLT 0", None), (":SENS:RES:MAN:VSO:OPER OFF", None)]


@pytest.mark.parametrize(
    ("reply", "volts"),
    [
        ("+0000.101E+00NVDC,+0001101.615483secs,+00871RDNG#", 0.101),  # captured
        ("+00.00849E+00NVDC,09:43:20.00,26-Mar-2015,+00000RDNG#", 0.00849),  # captured
        ("-0.123456E+00NVDC\r", -0.123456),
    ],
)
def test_readings(reply, volts):
    with expected_protocol(Keithley6517, [(":READ?", reply)]) as meter:
        assert meter.voltage == volts


@pytest.mark.parametrize(
    ("reply", "error"),
    [
        ("+9.9E37", Overflow),
        ("+9.900000E+37OVDC", Overflow),
        ("+9.900000E+37LVDC", Overflow),
        ("+9.91E37", ZeroCheckOn),
        ("+9.910000E+37ZVDC", ZeroCheckOn),
        ("+0.000001E+00ZVDC", ZeroCheckOn),
        ("+1.040564E-06NADC", WrongFunction),
        ("+0.123456E+00RVDC", WrongFunction),
        ("", BadReply),
        ("+0.12", BadReply),
        ("23456E+00NVDC", BadReply),
    ],
)
def test_what_is_not_a_voltage_is_never_a_number(reply, error):
    with expected_protocol(Keithley6517, [(":READ?", reply)]) as meter, pytest.raises(error):
        _ = meter.voltage


def test_the_source_is_switched_off_and_read_back_before_anything_else():
    with (
        expected_protocol(Keithley6517, [*SOURCE_OFF, (":OUTP?", "1")]) as meter,
        pytest.raises(SourceOn),
    ):
        meter.set_up()


def test_the_error_queue_is_emptied_and_raised():
    queue = [(":SYST:ERR?", '-113,"Undefined header"'), (":SYST:ERR?", '0,"No Error"')]
    with (
        expected_protocol(Keithley6517, queue) as meter,
        pytest.raises(ReportedError, match="-113"),
    ):
        meter.check_errors()
