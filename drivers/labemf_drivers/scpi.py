"""What the SCPI voltmeters share."""

import re
from typing import Any, ClassVar

from labemf_drivers.driver import Driver, Measurement
from labemf_drivers.errors import NoReply, ReportedError

SCPI_NUMBER = r"[+-]?\d+\.?\d*(?:E[+-]?\d+)?"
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
    """Those of them that load the electrodes. A meter that is still set up is spared them."""

    @property
    def settings(self) -> dict[str, Any]:
        return {"commands": list(self.voltmeter)}

    @property
    def voltage(self) -> float:
        """One new reading, in volts."""
        return self._reading()[0]

    def measure(self) -> Measurement:
        volts, reply = self._reading()
        return Measurement(round(1000 * volts, 6), raw=reply)

    def check_errors(self) -> list[Any]:
        """Empty the error queue, and raise if anything was in it."""
        errors = []
        for _ in range(_MOST_ERRORS + 1):
            entry = self._ask_for(":SYST:ERR?", r'([+-]?\d+), ?".*"', "an error queue entry")
            if int(entry[1]) == 0:
                break
            errors.append(entry[0])
        if errors:
            raise ReportedError(f"it reports {'; '.join(errors)}")
        return []

    def _make_voltmeter(self) -> None:
        self.write("*CLS")
        spared = self.loading if self.loading and self._is_still_set_up() else ()
        for command in self.voltmeter:
            if command not in spared:
                self.write(command)
                self.check_errors()  # this also paces a serial line that has no flow control

    def _is_still_set_up(self) -> bool:
        """No meter starts with 10 line cycles per reading, so that marks an earlier set-up."""
        if not means_dc_volts(self.ask(":SENS:FUNC?")):
            return False
        return float(self._ask_for(":SENS:VOLT:NPLC?", SCPI_NUMBER, "a number")[0]) == 10

    def _reading(self) -> tuple[float, str]:
        """In volts, and the reply that said so."""
        try:
            reply = self.ask(":READ?")
        except NoReply:
            self.check_errors()  # a refused query gets no reply, only an entry in the queue
            raise
        return self._parse(reply), reply.strip()

    def _parse(self, reply: str) -> float:
        raise NotImplementedError
