"""Metrohm 780 pH meters and 781 pH/ion meters."""

import re

from labemf_drivers.driver import Driver, Measurement
from labemf_drivers.errors import Overflow, ReportedError, WrongFunction
from labemf_drivers.transports import PortSettings

_POTENTIAL_MODES = ("U", "mV")  # the mode's name on the wire is unconfirmed


class Metrohm780(Driver):
    """A Metrohm 780 or 781 in mode U.

    It gives no temperature, since it does not say whether that was typed in.
    """

    role, model = "meter", "Metrohm 780 or 781"
    port = PortSettings(read_termination="\r\r\n")
    resolution_mV = 0.1

    def set_up(self) -> None:
        """Learn the program's version, and check the mode and the status."""
        self.identity = self.ask_identity("&Config.Aux.Prog $Q", r"\d\.78[01]\.\d{4}")
        self._check_state()

    def measure(self) -> Measurement:
        """Take one reading, and check that it is a potential."""
        value = self._value_of("&Info.ActualInfo.MeasValue.Primary")
        self._check_state()  # the value has no unit: in another mode it is a pH or a concentration
        if not re.fullmatch(r" *[+-]? *\d+\.\d+ *", value[1]):
            raise Overflow(f"it shows {value[1]!r} in place of a potential")
        return Measurement(float(value[1].replace(" ", "")), raw=value[0])

    def _value_of(self, path: str) -> re.Match[str]:
        return self.ask_matching(f"{path} $Q", r'"([^"]*)"', "a value in quotes")

    def _check_state(self) -> None:
        if (mode := self._value_of("&Mode.Select")[1].strip()) not in _POTENTIAL_MODES:
            raise WrongFunction(f"it is in mode {mode}", "Choose mode U (mV) on its panel.")
        state = self.ask_matching("$D", r"\$([A-Z])[^;]*(?:;(.*))?", "a status")
        if state[1] == "S" or state[2]:
            raise ReportedError(f"it has stopped or has an error ({state[0]})")
