"""LAUDA thermostats. The old UB Ultra-Thermostats speak otherwise."""

from typing import Any

from labemf_drivers.bath import Bath
from labemf_drivers.errors import BathAlarm, ReportedError
from labemf_drivers.transports import PortSettings


class Lauda(Bath):
    model, port = "LAUDA bath", PortSettings()

    def set_up(self) -> None:
        self.identity = self._identify("TYPE", r"^\s*(?!OK|ERR)[A-Za-z].*")

    def hold(self, temperature_C: float) -> None:
        for command in (f"OUT_SP_00_{temperature_C:.2f}", "START"):
            self._ask_for(command, "OK", "OK")
        self._confirm(self._number("IN_SP_00"), temperature_C)

    @property
    def temperature(self) -> float:
        if float(
            self._ask_for("STATUS", r"([+-]?0+|- *0*1)(\.0+)?", "a status")[1].replace(" ", "")
        ):
            raise BathAlarm(f"it reports a fault ({self.ask('STAT').strip()})")
        return self._number("IN_PV_00")

    def read(self, **options: Any) -> str:
        if (reply := super().read(**options)).startswith("ERR_"):
            raise ReportedError(f"it reports {reply.strip()}")
        return reply
