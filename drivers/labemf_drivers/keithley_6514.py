"""The Keithley 6514 electrometer."""

import re

from labemf_drivers.errors import BadReply, Overflow, WrongFunction, ZeroCheckOn
from labemf_drivers.keithley import Keithley
from labemf_drivers.scpi import OVER_RANGE_V
from labemf_drivers.transports import PortSettings

_READING = re.compile(",".join([r"([+-]\d\.\d+E[+-]\d\d)"] * 3))  # value, seconds, status
_OVERFLOW, _MATH_OR_REL, _FUNCTION, _ZERO_CHECK = 1, 3 << 2, 3 << 7, 1 << 9


class Keithley6514(Keithley):
    """A Keithley 6514 electrometer, on its 2 V range."""

    model, identifies_as = "Keithley 6514", "6514"
    port = PortSettings(read_termination="\n", timeout_s=10)
    loading = ("*RST", ":SYST:ZCH ON", ":FUNC 'VOLT'")
    voltmeter = (
        "*RST",
        ":SYST:ZCH ON",
        ":VOLT:GUAR OFF",
        ":FUNC 'VOLT'",
        ":VOLT:RANG 2",
        ":VOLT:NPLC 10",
        ":SYST:ZCOR OFF",
        ":FORM:ELEM READ,TIME,STAT",
        ":SYST:ZCH OFF",
    )

    def parse_volts(self, reply: str) -> float:
        """Return the volts in a reading, unless its status word shows that it is no plain one."""
        if not (reading := _READING.fullmatch(reply.strip())):
            raise BadReply(reply, "a reading")
        volts, status = float(reading[1]), int(float(reading[3]))
        if status & _ZERO_CHECK:  # the value is then an ordinary number near zero
            raise ZeroCheckOn("zero check is on")
        if status & _OVERFLOW or abs(volts) > OVER_RANGE_V:
            raise Overflow("the input is over range")
        if status & _FUNCTION:
            raise WrongFunction("it is not measuring volts")
        if status & _MATH_OR_REL:
            raise WrongFunction("it is showing a relative or a calculated value")
        return volts
