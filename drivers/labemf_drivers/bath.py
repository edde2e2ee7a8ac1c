"""What the baths share."""

from labemf_drivers.driver import Driver
from labemf_drivers.errors import ReportedError

_SAME_SETPOINT_C = 0.051  # some baths report a single decimal


class Bath(Driver):
    """The base of a bath's driver.

    A subclass adds `set_up`, `hold(temperature_C)` and the property `temperature` in °C, which
    raises if the bath is in trouble.
    """

    role = "bath"
    warning = ""
    """What it last warned of while it went on working."""

    def confirm_setpoint(self, setpoint_C: float, asked_C: float) -> None:
        """Raise `ReportedError` unless the set point that was read back is the one asked for."""
        if abs(setpoint_C - asked_C) > _SAME_SETPOINT_C:
            raise ReportedError(f"it holds {setpoint_C:g} °C when asked for {asked_C:g} °C")

    def ask_temperature(self, query: str) -> float:
        """Send a query whose whole reply is a decimal number, and return that number."""
        return float(
            self.ask_matching(query, r"[+-]? *\d+\.\d+", "a temperature")[0].replace(" ", "")
        )
