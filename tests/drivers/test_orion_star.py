import pytest
from pymeasure.test import expected_protocol

from labemf_drivers import BadReply, Measurement, OrionStar, Overflow, WrongFunction

ECHO = "GETMEAS         \r\n\r\n"
HEAD = "A215 pH,X00000,3.04,ABCDE,12/07/23 09:30:40,---,"
CAPTURED = f"{ECHO}\r{HEAD}CH-1,pH,4.61,pH,111.2, mV,25.0,C,89.1,%,M100,#1\n\r"


def measure(reply, **options):
    with expected_protocol(OrionStar, [("GETMEAS", reply)], **options) as meter:
        return meter.measure()


def test_a_captured_reply():
    assert measure(CAPTURED) == Measurement(E_mV=111.2, temperature_C=25.0, pH=4.61)


def test_the_space_left_over_from_the_last_prompt_does_no_harm():
    assert measure(" " + CAPTURED).E_mV == 111.2


def test_in_mV_mode_the_mode_is_not_taken_for_the_unit():
    assert measure(f"{ECHO}\r{HEAD}CH-1,mV,-11.2,mV,24.9,C,M100,#1\n\r") == Measurement(-11.2, 24.9)


def test_a_typed_in_temperature_is_not_a_measurement():
    captured_end = "ISE, F-, 2.7, ppm, 96.0, mV, 25.0, C (MAN), -60.4, mV/dec, 1"
    assert measure(f"{ECHO}\r{HEAD}CH-1,{captured_end}\n\r") == Measurement(96.0)


def test_two_channels_need_a_choice():
    both = CAPTURED + f"{HEAD}CH-2,mV,7.5,mV,25.0,C,M100,#1\n\r"
    assert measure(both, channel=2).E_mV == 7.5
    with pytest.raises(WrongFunction, match="2 matching channels"):
        measure(both)


@pytest.mark.parametrize(
    ("reply", "error"),
    [
        (ECHO, BadReply),  # captured: echo and prompt, but no data
        (CAPTURED[:70], BadReply),
        (CAPTURED.replace("111.2", "Over Range"), Overflow),
        (f"{ECHO}\r{HEAD}CH-1,COND,12.9,mS/cm,25.0,C,M100,#1\n\r", WrongFunction),
    ],
)
def test_no_reading_is_never_a_number(reply, error):
    with pytest.raises(error):
        measure(reply)


@pytest.mark.parametrize(
    ("shown", "temperature_C"),
    [
        ("24.8, C (ATC)", 24.8),
        ("77.0, F (ATC)", 25),
        ("25.0, C (MAN)", None),
        ("77.0, F (MAN)", None),
    ],
)
def test_a_versa_stars_line(shown, temperature_C):
    head = "Versa Star, V00000, 1.0, 01/02/24, 10:00:00, Ch-2" + ", ---" * 6
    line = f"{head}, PH, 7.01, pH, -3.5, mV, {shown}, 99.1, %, 12"
    assert measure(f"{ECHO}\r{line}\n\r", channel=2) == Measurement(-3.5, temperature_C, 7.01)
