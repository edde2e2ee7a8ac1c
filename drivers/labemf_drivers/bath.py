"""What the baths share."""

from labemf_drivers.driver import Driver
from labemf_drivers.errors import ReportedError


class Bath(Driver):
    """`hold` a temperature, and read `temperature`, which raises if the bath is in trouble."""

    role = "bath"
    warning = ""
    """What it last warned of while it went on working."""

    def _confirm(self, setpoint_C: float, asked_C: float) -> None:
        if abs(setpoint_C - asked_C) > 0.051:  # some report a single decimal
            raise ReportedError(f"it holds {setpoint_C:g} °C when asked for {asked_C:g} °C")

    def _number(self, query: str) -> float:
        return float(self._ask_for(query, r"[+-]? *\d+\.\d+", "a temperature")[0].replace(" ", ""))
