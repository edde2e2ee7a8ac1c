"""What the SCPI voltmeters share."""

import re
from typing import Any, ClassVar

from labemf_drivers.driver import Driver, Measurement
from labemf_drivers.errors import NoReply, ReportedError

SCPI_NUMBER = r"[+-]?\d+\.?\d*(?:E[+-]?\d+)?"
OVER_RANGE_V = 1e30
"""A larger value is no reading: SCPI meters send 9.9e37 for an input that is over range."""
_MOST_ERRORS = 20  # the longest error queue


def means_dc_volts(function: str) -> bool:
    """Whether that answer to FUNC? is DC volts, in any spelling."""
    return bool(re.fullmatch(r"VOLT(AGE)?(:DC)?", function.strip().strip("'\"").upper()))


class ScpiMeter(Driver):
    """A voltmeter that is set up by a list of commands, and gives one reading for each READ?."""

    role = "meter"
    resolution_mV = 0.001
    voltmeter: ClassVar[tuple[str, ...]]
    """The commands that make it a plain voltmeter."""
    loading: ClassVar[tuple[str, ...]] = ()
    """The commands of `voltmeter` that load the electrodes.

    A meter that is still set up is spared them.
    """

    @property
    def settings(self) -> dict[str, Any]:
        """The commands of the set-up, for the journal."""
        return {"commands": list(self.voltmeter)}

    @property
    def voltage(self) -> float:
        """One new reading, in volts."""
        return self.take_reading()[0]

    def measure(self) -> Measurement:
        """Take one new reading."""
        volts, reply = self.take_reading()
        return Measurement(round(1000 * volts, 6), raw=reply)

    def check_errors(self) -> list[Any]:
        """Empty the error queue, and raise if anything was in it."""
        errors = []
        for _ in range(_MOST_ERRORS + 1):
            entry = self.ask_matching(":SYST:ERR?", r'([+-]?\d+), ?".*"', "an error queue entry")
            if int(entry[1]) == 0:
                break
            errors.append(entry[0])
        if errors:
            raise ReportedError(f"it reports {'; '.join(errors)}")
        return []

    def make_voltmeter(self) -> None:
        """Send the commands of `voltmeter`, and check the error queue after each."""
        self.write("*CLS")
        spared = self.loading if self.loading and self.is_still_set_up() else ()
        for command in self.voltmeter:
            if command not in spared:
                self.write(command)
                self.check_errors()  # this also paces a serial line that has no flow control

    def is_still_set_up(self) -> bool:
        """Return whether an earlier set-up still holds.

        No meter starts with 10 line cycles per reading, so that marks one.
        """
        if not means_dc_volts(self.ask(":SENS:FUNC?")):
            return False
        return float(self.ask_matching(":SENS:VOLT:NPLC?", SCPI_NUMBER, "a number")[0]) == 10

    def take_reading(self) -> tuple[float, str]:
        """Return one new reading in volts, and the reply that gave it."""
        try:
            reply = self.ask(":READ?")
        except NoReply:
            self.check_errors()  # a refused query gets no reply, only an entry in the queue
            raise
        return self.parse_volts(reply), reply.strip()

    def parse_volts(self, reply: str) -> float:
        """Return the volts in a reply to READ?, or raise. Each subclass supplies this."""
        raise NotImplementedError
