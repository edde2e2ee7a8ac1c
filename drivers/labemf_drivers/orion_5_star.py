"""The Thermo Orion 5-Star Plus, with its output format set to "computer"."""

import re

from labemf_drivers.driver import Driver, Measurement
from labemf_drivers.errors import BadReply, ReportedError
from labemf_drivers.orion_star import fields_of, measurement_in
from labemf_drivers.transports import PortSettings

_ERROR = r"\bE-3\w{3}\b"
_HELP_TAKES_S, _AFTER_REPLY_S = 2.0, 0.5
_FEWEST_COMMAS = 8  # in a reading
_MOST_LINES = 100  # the rest of the help text may still come first


class Orion5Star(Driver):
    """A Thermo Orion 5-Star Plus meter."""

    role, model = "meter", "Orion 5-Star"
    port = PortSettings(write_termination="\r", read_termination="\r", timeout_s=10)
    resolution_mV = 0.1

    def set_up(self) -> None:
        """Get in step, and take the identity from a first reading."""
        # The G of GETMEAS would start a Dosimat, so a harmless command must be answered first.
        self.ask_identity("HELP", f"HELP|{_ERROR}")
        self.sleep(_HELP_TAKES_S)
        # SYSTEM would stall it for a minute, but each reading begins with model, serial, firmware.
        self.identity = ", ".join(fields_of(self._line())[:3])

    def measure(self) -> Measurement:
        """Take one reading, with the temperature and the pH if it has them."""
        return measurement_in(fields_of(line := self._line()), line)

    def _line(self) -> str:
        self.adapter.flush_read_buffer()
        line, echoed = self.ask("GETMEAS").strip(), False
        for _ in range(_MOST_LINES):  # whatever precedes the echo is stale
            if echoed and re.search(_ERROR, line):
                raise ReportedError(f"it reports {line[:40]}")
            if echoed and line.count(",") >= _FEWEST_COMMAS:
                self.sleep(_AFTER_REPLY_S)
                return line
            echoed = echoed or line.endswith("GETMEAS")
            line = self.read().strip()
        raise BadReply(line, "a reading")
