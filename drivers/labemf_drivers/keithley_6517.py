"""Keithley 6517A and 6517B electrometers."""

import re
from typing import Any

from labemf_drivers.errors import (
    BadReply,
    Overflow,
    SourceOn,
    WrongFunction,
    ZeroCheckOn,
)
from labemf_drivers.keithley import Channels, Keithley
from labemf_drivers.transports import PortSettings

_READING = re.compile(
    r"(?P<value>[+-]\d+\.\d+E[+-]?\d\d)(?P<status>[A-Z])(?P<unit>[A-Z]{3,4})", re.I
)
_SOURCE_OFF = (":OUTP OFF", ":SOUR:VOLT 0", ":SENS:RES:MAN:VSO:OPER OFF")
_VOLTMETER = (
    "*RST",
    ":INIT:CONT OFF",
    ":ABOR",
    ":SYST:ZCH ON",  # must be on while the function changes
    ":SENS:FUNC 'VOLT'",
    ":SENS:VOLT:RANG:AUTO OFF",
    ":SENS:VOLT:RANG 2",
    ":SENS:VOLT:NPLC 10",
    ":SENS:VOLT:DIG 7",
    ":SENS:VOLT:GUAR OFF",
    ":SENS:VOLT:AVER:STAT OFF",
    ":SENS:VOLT:MED:STAT OFF",  # on by default, and it would hide the true noise
    ":SYST:ZCOR OFF",  # a steady offset is part of E0; zeroing anew in mid-run would shift it
    ":FORM:DATA ASC",
    ":FORM:ELEM READ,UNIT,STAT",
    ":SYST:ZCH OFF",
)


class Keithley6517(Keithley):
    """A Keithley 6517A or 6517B electrometer, on its 2 V range."""

    model, identifies_as = "Keithley 6517", "6517"
    port = PortSettings(read_termination="\n", timeout_s=10)
    voltmeter = _VOLTMETER
    loading = ("*RST", ":SYST:ZCH ON", ":SENS:FUNC 'VOLT'")

    def __init__(self, adapter: Any, *, channels: Channels = None, **options: Any) -> None:
        super().__init__(adapter, **options)
        self.channels = channels

    def set_up(self) -> None:
        """Switch the voltage source off first, and then make it a plain voltmeter."""
        self.source_off()
        super().set_up()
        if self.channels:
            self.write(":ROUT:SCAN:SMET VOLT")  # current switching would short the other cells
            self.check_errors()
        self._check_source()  # once more, now that the replies are known to be in step

    def source_off(self) -> None:
        """Switch off the ±1000 V source, which would destroy the electrodes, and read it back."""
        self.send_device_clear()
        for command in _SOURCE_OFF:
            self.write(command)
        self._check_source()

    def parse_volts(self, reply: str) -> float:
        """Return the volts in a reading, whose status must be normal and whose unit VDC."""
        first = reply.strip().split(",")[0]
        reading = _READING.fullmatch(first)
        status = reading["status"].upper() if reading else ""
        if status == "Z" or re.match(r"\+9\.910*E\+?37", first):
            raise ZeroCheckOn("zero check is on")
        if status == "O" or re.match(r"[+-]9\.90*E\+?37", first):
            raise Overflow("the input is over range")
        if not reading:
            raise BadReply(reply, "a reading")
        if reading["unit"].upper() != "VDC" or status != "N":
            raise WrongFunction(f"the reading {first} is not a plain voltage")
        return float(reading["value"])

    def shutdown(self) -> None:
        """Switch the source off.

        Zero check stays off, since in volts it would load the electrodes with about 10 MΩ.
        """
        self.source_off()
        super().shutdown()

    def _check_source(self) -> None:
        if self.ask_identity(":OUTP?", r"^\s*[01]\s*$") != "0":  # a late reading may come first
            raise SourceOn("its 1000 V source will not switch off")
