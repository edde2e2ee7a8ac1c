"""PolyScience circulators. No query for alarms is on record: one shows as a wrong temperature."""

from labemf_drivers.bath import Bath
from labemf_drivers.errors import ReportedError, Standby
from labemf_drivers.transports import PortSettings


class PolyScience(Bath):
    """A PolyScience circulator."""

    model = "PolyScience bath"
    port = PortSettings(write_termination="\r", read_termination="\r", baud_rate=57600)

    def set_up(self) -> None:
        """Switch the echo off, and check that it works in °C."""
        self.ask_identity("SE0", "!")  # echo off
        if self.ask_matching("RU", "[CF]", "a unit")[0] != "C":
            raise ReportedError("it works in Fahrenheit", "Choose °C on its panel.")
        self.identity = self.model

    def hold(self, temperature_C: float) -> None:
        """Set the temperature in °C, start, and read the set point back."""
        for command in (f"SS{temperature_C:.2f}", "SO1"):
            self.ask_matching(command, "!", "a confirmation")
        self.sleep(1)  # a new setpoint takes that long to read back
        self.confirm_setpoint(self.ask_temperature("RS"), temperature_C)

    @property
    def temperature(self) -> float:
        """The temperature in °C. Raises if the bath says that it has stopped."""
        if self.ask_matching("RW", "[01?]", "its state")[0] == "0":  # not every model knows RW
            raise Standby("it has stopped")
        return self.ask_temperature("RT")
