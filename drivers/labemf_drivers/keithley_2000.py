"""Keithley 2000 and 2700 multimeters. Electrodes need a unity-gain buffer in front of them."""

import re
from typing import Any

from labemf_drivers.errors import BadReply, Overflow, WrongFunction
from labemf_drivers.keithley import Channels, Keithley
from labemf_drivers.scpi import OVER_RANGE_V
from labemf_drivers.transports import PortSettings

_FIRST_SLOT = 100


class Keithley2000(Keithley):
    """A Keithley 2000 or 2700 multimeter.

    Channel 1 and channel 101 both mean the first of the first card, on either model.
    """

    model, identifies_as = "Keithley 2000 or 2700", "2[07][05]0"
    # Of the CR and LF that end a command, RS-232 acts on the first and GPIB on the second.
    port = PortSettings(read_termination="\n", timeout_s=10)
    voltmeter = (
        "*RST",
        ':SENS:FUNC "VOLT:DC"',
        ":SENS:VOLT:DC:RANG 1",  # fixed: above 10 V the input drops to 10 MΩ
        ":SENS:VOLT:DC:NPLC 10",
        ":INIT:CONT OFF",
        ":TRIG:COUN 1",
        ":SAMP:COUN 1",
        ":FORM:ELEM READ,UNIT",
    )

    def __init__(self, adapter: Any, *, channels: Channels = None, **options: Any) -> None:
        super().__init__(adapter, **options)
        self.channels = channels

    def relay_of(self, channel: int) -> int:
        """Return this model's own number for a channel of the bench file."""
        if "MODEL 27" in self.identity:
            return channel + _FIRST_SLOT if channel < _FIRST_SLOT else channel
        return channel - _FIRST_SLOT if channel > _FIRST_SLOT else channel

    def parse_volts(self, reply: str) -> float:
        """Return the volts in a reading, whose unit must be VDC."""
        reading = re.fullmatch(r"([+-]\d\.\d+E[+-]?\d\d)([A-Z]\w*)?", reply.strip().split(",")[0])
        if reading and abs(float(reading[1])) > OVER_RANGE_V:
            raise Overflow("the input is over range")
        if not reading or not reading[2]:
            raise BadReply(reply, "a reading")
        if reading[2] != "VDC":
            raise WrongFunction(f"it is measuring {reading[2]}")
        return float(reading[1])
