"""Thermo Orion Star A (A211, A214, A215, A221) and Versa Star meters, in pH, ISE or mV mode."""

import re
from itertools import pairwise
from typing import Any

from labemf_drivers.driver import Driver, Measurement
from labemf_drivers.errors import BadReply, NoReply, Overflow, WrongFunction
from labemf_drivers.link import Link
from labemf_drivers.transports import PortSettings

_NUMBER = re.compile(r"[+-]?\d+\.\d+")
_PROBE_C, _PROBE_F = (rf"[^ -~]*{unit}( ?\(ATC\))?" for unit in "CF")  # not (MAN): that is typed in
_FEWEST_FIELDS = 12
_STREAM_S = 2.0  # long enough for a line from each channel


class OrionStar(Driver):
    """A Thermo Orion Star A meter.

    `channel` is needed only where it reports a potential on more than one.
    """

    role, model = "meter", "Orion Star A"
    port = PortSettings(write_termination="\r", read_termination="\r>", timeout_s=10)
    resolution_mV = 0.1

    def __init__(self, adapter: Any, *, channel: int | None = None, **options: Any) -> None:
        super().__init__(adapter, **options)
        self.channel = channel

    def set_up(self) -> None:
        """Choose comma-separated output, and take the identity from a first reading."""
        self.ask_identity("SETCSV", "SETCSV")  # every command is echoed
        # No reply to SYSTEM is on record, but each reading begins with model, serial and firmware.
        self.identity = ", ".join(fields_of(self._line())[:3])

    @property
    def voltage(self) -> float:
        """One new reading, in volts."""
        return self.measure().E_mV / 1000

    def measure(self) -> Measurement:
        """Take one reading, with the temperature and the pH if it has them."""
        return measurement_in(fields_of(line := self._line()), line)

    def _ask_for_reading(self) -> str:
        return self.ask("GETMEAS")

    def _line(self) -> str:
        reply = self._ask_for_reading()
        echo, _, data = reply.strip().partition("\r")
        latest = {  # a stream has several lines for a channel
            _channel_of(line) or line: line.strip()
            for line in data.splitlines()
            if len(fields_of(line)) >= _FEWEST_FIELDS
        }
        if echo.strip() != "GETMEAS" or not latest:
            raise BadReply(data if echo.strip() == "GETMEAS" else reply, "a reading")
        lines = list(latest.values())
        if self.channel is not None:
            lines = [line for channel, line in latest.items() if channel == self.channel]
        elif len(lines) > 1:
            lines = [line for line in lines if "mV" in fields_of(line)]
        if len(lines) != 1:
            raise WrongFunction(
                f"it reports {len(lines)} matching channels", "Set `channel` to the one to read."
            )
        return lines[0]


class OrionVersaStar(OrionStar):
    """A Thermo Orion Versa Star meter. Over USB it needs baud_rate = 115200."""

    model = "Orion Versa Star"
    _streams = False

    def _ask_for_reading(self) -> str:
        """In continuous read it may send lines, and no prompt, until it is told to stop."""
        if self._streams:
            self.adapter.flush_read_buffer()
            self.write("GETMEAS")
            self.sleep(_STREAM_S)
        else:
            try:
                return super()._ask_for_reading()
            except NoReply:
                if not (isinstance(self.adapter, Link) and b"mV" in self.adapter.unread):
                    raise
            self._streams = True
        return self.ask("STOP")


def fields_of(line: str) -> list[str]:
    """The fields of an Orion's line, without their padding."""
    return [field.strip() for field in line.split(",")]


def _channel_of(line: str) -> int | None:
    found = re.search(r"(?i),\s*CH-(\d)\s*,", line)
    return int(found[1]) if found else None


def measurement_in(fields: list[str], raw: str = "") -> Measurement:
    """Their positions change with the mode, but a value always precedes its unit."""
    pairs = list(pairwise(fields))
    numbers = [(value, after) for value, after in pairs if _NUMBER.fullmatch(value)]

    def before(unit: str) -> float | None:
        values = (number for number, after in numbers if re.fullmatch(unit, after))
        return next(map(float, values), None)

    if (E_mV := before("mV")) is not None:
        temperature_C = before(_PROBE_C)
        if (fahrenheit := before(_PROBE_F)) is not None:
            temperature_C = round((fahrenheit - 32) / 1.8, 2)
        return Measurement(E_mV, temperature_C, pH=before("pH"), raw=raw)
    if shown := [value for value, unit in pairs if unit == "mV"]:
        raise Overflow(f"it shows {shown[-1]!r} in place of a potential")
    raise WrongFunction("its reading has no plain mV value")
