"""Haake Phoenix circulators."""

from typing import Any

from labemf_drivers.bath import Bath
from labemf_drivers.errors import BathAlarm, ReportedError, Standby
from labemf_drivers.transports import PortSettings

_FAULTS = {  # by bit of the answer to R BS, from the right
    0: "a fault of the external sensor",
    1: "a fault of the internal sensor",
    2: "a low level",
    4: "a fault of the cooling",
    5: "an external alarm",
    6: "an overloaded pump",
    7: "a level alarm",
    8: "too high a temperature",
    9: "a fault of the main relay",
}
_RUNNING = 11


class HaakePhoenix(Bath):
    """A Haake Phoenix circulator. Its temperature is that of its internal sensor."""

    model = "Haake Phoenix"
    port = PortSettings(write_termination="\r", read_termination="\r")

    def set_up(self) -> None:
        """Ask for the version, which serves as the identity."""
        self.identity = self.ask_identity("R V1", r"^\s*(?!T1|SW|BS)\w[^$]*(?=\$)")

    def hold(self, temperature_C: float) -> None:
        """Set the temperature in °C, start, and read the set point back."""
        for command in (f"W SW {temperature_C:.2f}", "W TS 1"):
            self.ask_matching(command, r"\$", "a confirmation")
        self.confirm_setpoint(self._degrees("SW"), temperature_C)

    @property
    def temperature(self) -> float:
        """The temperature in °C. Raises if the bath has an alarm or has stopped."""
        bits = int(self.ask_matching("R BS", r"(?:BS)? *([01]{12}) *\$", "a status")[1], 2)
        if faults := [fault for bit, fault in _FAULTS.items() if bits >> bit & 1]:
            raise BathAlarm(f"it reports {' and '.join(faults)}")
        if not bits >> _RUNNING & 1:
            raise Standby("it has stopped")
        return self._degrees("T1")

    def read(self, **options: Any) -> str:
        """Read a reply, and raise `ReportedError` if it is a refusal."""
        reply = super().read(**options).strip()
        if reply.startswith("F") and reply[1:4].isdecimal():
            raise ReportedError(f"it refuses a command or its value ({reply[:4]})")
        return reply

    def _degrees(self, name: str) -> float:
        found = self.ask_matching(f"R {name}", rf"{name} *([+-]? *\d+\.\d+) *\$", "a temperature")
        return float(found[1].replace(" ", ""))
