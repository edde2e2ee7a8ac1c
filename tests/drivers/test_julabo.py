import pytest
from pymeasure.test import expected_protocol

from labemf_drivers import BadReply, BathAlarm, Julabo, ReportedError


def bath(*transcript, sleep=lambda _: None):
    return expected_protocol(Julabo, transcript, sleep=sleep)


def test_the_captured_version_string_is_the_identity():
    version = "JULABO HIGHTECH FL HL/SL VERSION 4.0"
    with bath(
        ("version", version), ("status", "02 REMOTE STOP"), *[("in_sp_06", "0")] * 2
    ) as julabo:
        julabo.set_up()
    assert julabo.identity == version


def test_commands_are_paced_and_read_back():
    pauses = []
    with bath(
        ("out_sp_00 25.00", None),
        ("status", "02 REMOTE STOP"),
        *[("in_mode_01", "0")] * 2,
        ("out_mode_05 1", None),
        ("status", "04 REMOTE START"),  # the FC coolers' number
        ("in_sp_00", "\x1325.0\x11"),
        sleep=pauses.append,
    ) as julabo:
        julabo.hold(25)
    assert pauses == [0.25, 0.01, 0.01, 0.01, 0.25, 0.01, 0.01]


@pytest.mark.parametrize(
    ("status", "error", "says"),
    [
        ("-01 LOW LEVEL ALARM", BathAlarm, "LOW LEVEL"),
        ("02 REMOTE STOP", ReportedError, "stopped"),
        ("01 MANUAL START", ReportedError, "remote mode"),
        ("-14 INVALID COMMAND", ReportedError, "INVALID"),
        ("", BadReply, "empty"),
    ],
)
def test_a_bath_in_trouble_gives_no_temperature(status, error, says):
    with bath(("status", status)) as julabo, pytest.raises(error, match=says):
        _ = julabo.temperature
