"""Thermo Orion Star A (A211, A214, A215, A221) and Versa Star meters, in pH, ISE or mV mode."""

import re
from itertools import pairwise
from typing import Any

from labemf_drivers.driver import Driver, Measurement
from labemf_drivers.errors import BadReply, Overflow, WrongFunction
from labemf_drivers.transports import PortSettings

_NUMBER = re.compile(r"[+-]?\d+\.\d+")


class OrionStar(Driver):
    """`channel` is needed only where the meter reports a potential on more than one."""

    role, model = "meter", "Orion Star A"
    port = PortSettings(write_termination="\r", read_termination="\r>", timeout_s=10)
    resolution_mV = 0.1

    def __init__(self, adapter: Any, *, channel: int | None = None, **options: Any) -> None:
        super().__init__(adapter, **options)
        self.channel = channel

    def set_up(self) -> None:
        self._identify("SETCSV", "SETCSV")  # every command is echoed
        # No reply to SYSTEM is on record, but each reading begins with model, serial and firmware.
        self.identity = ", ".join(self._fields()[:3])

    @property
    def voltage(self) -> float:
        """One new reading, in volts."""
        return self.measure().E_mV / 1000

    def measure(self) -> Measurement:
        return measurement_in(self._fields())

    def _fields(self) -> list[str]:
        reply = self.ask("GETMEAS")
        echo, _, data = reply.strip().partition("\r")
        lines = [[field.strip() for field in line.split(",")] for line in data.strip().splitlines()]
        lines = [fields for fields in lines if len(fields) >= 12]
        if echo.strip() != "GETMEAS" or not lines:
            raise BadReply(data if echo.strip() == "GETMEAS" else reply, "a reading")
        if self.channel is not None:
            lines = [fields for fields in lines if f"CH-{self.channel}" in fields]
        elif len(lines) > 1:
            lines = [fields for fields in lines if "mV" in fields]
        if len(lines) != 1:
            raise WrongFunction(
                f"it reports {len(lines)} matching channels", "Set `channel` to the one to read."
            )
        return lines[0]


class OrionVersaStar(OrionStar):
    """Over USB it needs baud_rate = 115200."""

    model = "Orion Versa Star"


def measurement_in(fields: list[str]) -> Measurement:
    # The positions of the fields change with the mode, but a value always precedes its unit.
    pairs = list(pairwise(fields))

    def before(unit: str) -> float | None:
        values = (v for v, after in pairs if after == unit and _NUMBER.fullmatch(v))
        return next(map(float, values), None)

    if (E_mV := before("mV")) is not None:
        return Measurement(E_mV, temperature_C=before("C"), pH=before("pH"))
    if shown := [value for value, unit in pairs if unit == "mV"]:
        raise Overflow(f"it shows {shown[-1]!r} in place of a potential")
    raise WrongFunction("its reading has no plain mV value")
