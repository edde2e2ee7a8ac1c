"""Keithley 2000 and 2700 multimeters. Electrodes need a unity-gain buffer in front of them."""

import re
from typing import Any

from labemf_drivers.errors import BadReply, Overflow, WrongFunction
from labemf_drivers.keithley import Channels, Keithley
from labemf_drivers.transports import PortSettings

_FIRST_SLOT = 100


class Keithley2000(Keithley):
    """Channel 1 and channel 101 both mean the first of the first card, on either model."""

    model, identifies_as = "Keithley 2000 or 2700", "2[07][05]0"
    port = PortSettings(
        read_termination="\n", timeout_s=10
    )  # RS-232 acts on the CR, GPIB on the LF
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

    def _relay(self, channel: int) -> int:
        if "MODEL 27" in self.identity:
            return channel + _FIRST_SLOT if channel < _FIRST_SLOT else channel
        return channel - _FIRST_SLOT if channel > _FIRST_SLOT else channel

    def _parse(self, reply: str) -> float:
        reading = re.fullmatch(r"([+-]\d\.\d+E[+-]?\d\d)([A-Z]\w*)?", reply.strip().split(",")[0])
        if reading and abs(float(reading[1])) > 1e30:
            raise Overflow("the input is over range")
        if not reading or not reading[2]:
            raise BadReply(reply, "a reading")
        if reading[2] != "VDC":
            raise WrongFunction(f"it is measuring {reading[2]}")
        return float(reading[1])
