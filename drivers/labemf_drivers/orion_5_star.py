"""The Thermo Orion 5-Star Plus, with its output format set to "computer"."""

import re

from labemf_drivers.driver import Driver, Measurement
from labemf_drivers.errors import BadReply, ReportedError
from labemf_drivers.orion_star import measurement_in
from labemf_drivers.transports import PortSettings


class Orion5Star(Driver):
    role, model = "meter", "Orion 5-Star"
    port = PortSettings(write_termination="\r", read_termination="\r", timeout_s=10)
    resolution_mV = 0.1

    def set_up(self) -> None:
        # SYSTEM would stall it for a minute, but each reading begins with model, serial, firmware.
        self.identity = ", ".join(self._fields()[:3])

    def measure(self) -> Measurement:
        return measurement_in(self._fields())

    def _fields(self) -> list[str]:
        self.adapter.flush_read_buffer()
        line, echoed = self.ask("GETMEAS").strip(), False
        for _ in range(10):
            if re.search(r"\bE-3\w{3}\b", line):
                raise ReportedError(f"it reports {line[:40]}")
            if echoed and line.count(",") >= 8:  # a reading before the echo is a stale one
                self.sleep(0.5)
                return [field.strip() for field in line.split(",")]
            echoed = echoed or "GETMEAS" in line
            line = self.read().strip()
        raise BadReply(line, "a reading")
