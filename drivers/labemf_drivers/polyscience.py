"""PolyScience circulators. No query for alarms is on record: one shows as a wrong temperature."""

from labemf_drivers.bath import Bath
from labemf_drivers.errors import ReportedError, Standby
from labemf_drivers.transports import PortSettings


class PolyScience(Bath):
    model = "PolyScience bath"
    port = PortSettings(write_termination="\r", read_termination="\r", baud_rate=57600)

    def set_up(self) -> None:
        self._identify("SE0", "!")  # echo off
        if self._ask_for("RU", "[CF]", "a unit")[0] != "C":
            raise ReportedError("it works in Fahrenheit", "Choose °C on its panel.")
        self.identity = self.model

    def hold(self, temperature_C: float) -> None:
        for command in (f"SS{temperature_C:.2f}", "SO1"):
            self._ask_for(command, "!", "a confirmation")
        self.sleep(1)  # a new setpoint takes that long to read back
        self._confirm(self._number("RS"), temperature_C)

    @property
    def temperature(self) -> float:
        if self._ask_for("RW", "[01?]", "its state")[0] == "0":  # not every model knows RW
            raise Standby("it has stopped")
        return self._number("RT")
