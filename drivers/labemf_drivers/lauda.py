"""LAUDA thermostats. The old UB Ultra-Thermostats speak otherwise."""

from typing import Any

from labemf_drivers.bath import Bath
from labemf_drivers.errors import BathAlarm, ReportedError
from labemf_drivers.transports import PortSettings


class Lauda(Bath):
    """A LAUDA thermostat."""

    model, port = "LAUDA bath", PortSettings()

    def set_up(self) -> None:
        """Ask for the type, which serves as the identity."""
        self.identity = self.ask_identity("TYPE", r"^\s*(?!OK|ERR)[A-Za-z].*")

    def hold(self, temperature_C: float) -> None:
        """Set the temperature in °C, start, and read the set point back."""
        for command in (f"OUT_SP_00_{temperature_C:.2f}", "START"):
            self.ask_matching(command, "OK", "OK")
        self.confirm_setpoint(self.ask_temperature("IN_SP_00"), temperature_C)

    @property
    def temperature(self) -> float:
        """The temperature in °C. Raises if the bath reports a fault."""
        status = self.ask_matching("STATUS", r"([+-]?0+|- *0*1)(\.0+)?", "a status")[1]
        if float(status.replace(" ", "")) != 0:
            raise BathAlarm(f"it reports a fault ({self.ask('STAT').strip()})")
        return self.ask_temperature("IN_PV_00")

    def read(self, **options: Any) -> str:
        """Read a reply, and raise `ReportedError` if it is an error code."""
        if (reply := super().read(**options)).startswith("ERR_"):
            raise ReportedError(f"it reports {reply.strip()}")
        return reply
