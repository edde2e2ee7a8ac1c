"""The Keysight (HP, Agilent) 34401A multimeter. A glass electrode needs a buffer in front of it."""

import re

from labemf_drivers.errors import BadReply, Overflow, WrongFunction
from labemf_drivers.scpi import OVER_RANGE_V, ScpiMeter, means_dc_volts
from labemf_drivers.transports import PortSettings

_TO_GO_REMOTE_S = 0.1


class Keysight34401A(ScpiMeter):
    """A Keysight 34401A multimeter on its 1 V range, with the input above 10 GΩ."""

    model = "Keysight 34401A"
    port = PortSettings(write_termination="\n", read_termination="\n", stop_bits=2, timeout_s=10)
    loading = ("*RST", ':SENS:FUNC "VOLT:DC"')  # a reset brings back the input of 10 MΩ
    voltmeter = (
        *loading,
        ":INP:IMP:AUTO ON",
        ":SENS:VOLT:DC:RANG 1",
        ":SENS:VOLT:DC:NPLC 10",
        ":CALC:STAT OFF",
        ":TRIG:SOUR IMM",
        ":TRIG:COUN 1",
        ":SAMP:COUN 1",
    )

    def set_up(self) -> None:
        """Take remote control, check the model, and make it a plain voltmeter."""
        self.send_device_clear()
        self.write(":SYST:REM")  # RS-232 needs it; on GPIB it is an error, which *CLS wipes
        self.sleep(_TO_GO_REMOTE_S)
        self.identity = self.ask_identity("*IDN?", r"(?i)(HEWLETT|AGILENT|KEYSIGHT).*34401A.*")
        self.make_voltmeter()

    def shutdown(self) -> None:
        """Give the panel back."""
        self.write(":SYST:LOC")
        self.write("*CLS")
        super().shutdown()

    def is_still_set_up(self) -> bool:
        """Return whether it is in DC volts, with the high input resistance."""
        if not means_dc_volts(self.ask(":SENS:FUNC?")):
            return False
        return self.ask_matching(":INP:IMP:AUTO?", "[01]", "the input's state")[0] == "1"

    def take_reading(self) -> tuple[float, str]:
        """Take a reading, and check that the set-up still holds."""
        reading = super().take_reading()
        if not self.is_still_set_up():  # a reading has no unit, and a power cut does not show
            raise WrongFunction("it has left DC volts, or its input has fallen to 10 MΩ")
        return reading

    def parse_volts(self, reply: str) -> float:
        """Return the volts in a reading, which is a bare number."""
        if not re.fullmatch(r"[+-]\d\.\d+E[+-]\d\d", reply.strip()):
            raise BadReply(reply, "a reading")
        if abs(volts := float(reply)) > OVER_RANGE_V:
            raise Overflow("the input is over range")
        return volts
