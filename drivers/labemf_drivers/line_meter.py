"""Any meter that sends its reading as a line of text."""

import re
from contextlib import suppress
from typing import Any, Literal

from labemf_drivers.driver import Driver, Measurement
from labemf_drivers.errors import BadReply, InstrumentError, NoReply, Overflow
from labemf_drivers.link import Link
from labemf_drivers.printed_numbers import number_in
from labemf_drivers.transports import PortSettings

_MOST_LINES = 20
_AFTER_SET_UP_S = 1.0  # for a greeting to arrive, so that it can be dropped
_LONGEST_PAUSE_S = 10
_OVER_RANGE_MV = 1e6  # meters send a huge number in place of a reading
_TWO_DECIMALS_MV = 0.01  # a meter with finer steps may print three digits after a comma


class LineMeter(Driver):
    """Any meter that sends its reading as a line of text.

    The first group of `pattern` is the number, in `unit`. Without a `query`, the meter prints by
    itself. `set_up_command` is sent at each connection, one line after the other. A pause of
    `character_pause_s`, from 0 to 10 seconds, follows each character that is sent.
    """

    role, model = "meter", "line meter"
    port = PortSettings(timeout_s=10)

    def __init__(
        self,
        adapter: Any,
        *,
        pattern: str = r"([+-]?\d+[.,]\d+(?:[eE][+-]?\d+)?) *mV",
        query: str = "",
        unit: Literal["mV", "V"] = "mV",
        resolution_mV: float = 0.1,
        set_up_command: str = "",
        character_pause_s: float = 0.0,
        **options: Any,
    ) -> None:
        try:
            self._pattern = re.compile(pattern)
        except re.error as error:
            raise InstrumentError(f"its pattern is not valid ({error})", "Correct it.") from error
        if not self._pattern.groups:
            raise InstrumentError(
                "its pattern has no group", "Put the number's part in (brackets)."
            )
        if not (query + set_up_command).isascii():
            raise InstrumentError("its query or set_up_command is not ASCII", "Correct it.")
        if not 0 <= character_pause_s <= _LONGEST_PAUSE_S:
            raise InstrumentError(
                f"its character_pause_s is {character_pause_s:g}",
                f"Give seconds, from 0 to {_LONGEST_PAUSE_S}.",
            )
        super().__init__(adapter, **options)
        self.query, self.unit, self.resolution_mV = query, unit, resolution_mV
        self.set_up_command, self.character_pause_s = set_up_command, character_pause_s

    @property
    def settings(self) -> dict[str, Any]:
        """How its lines are asked for and read, for the journal."""
        return {
            "pattern": self._pattern.pattern,
            "query": self.query,
            "unit": self.unit,
            "set_up_command": self.set_up_command,
            "character_pause_s": self.character_pause_s,
        }

    def set_up(self) -> None:
        """Send any `set_up_command`, and take a trial reading."""
        if self.set_up_command:
            for line in re.split(r"\r?\n|\\n", self.set_up_command):  # a form cannot hold a break
                self._type(line)
            self.sleep(_AFTER_SET_UP_S)
        self.measure()  # with nothing to tell replies apart, a late one is used up here
        self.identity = self.model

    def measure(self) -> Measurement:
        """Return the potential in the first fresh line that fits the pattern."""
        self.adapter.flush_read_buffer()
        if self.query:
            self._type(self.query)
        else:
            self.read()  # the flush may have cut this line short
        line = self.read()
        with suppress(NoReply):
            for _ in range(_MOST_LINES):
                if (E_mV := self._potential_mV(line)) is not None:
                    return Measurement(E_mV, raw=line)
                line = self.read()
        raise BadReply(line, f"a reading that fits {self._pattern.pattern}")

    def _potential_mV(self, line: str) -> float | None:
        in_volts = self.unit == "V"
        has_thousandths = in_volts or self.resolution_mV < _TWO_DECIMALS_MV
        value = number_in(line, self._pattern, has_thousandths)
        if value is None:
            return None
        if abs(E_mV := round(value * (1000 if in_volts else 1), 6)) > _OVER_RANGE_MV:
            raise Overflow("the input is over range")
        return E_mV

    def _type(self, command: str) -> None:
        if not self.character_pause_s:
            self.write(command)
            return
        port = self.adapter.settings if isinstance(self.adapter, Link) else self.port
        for character in command + port.write_termination:
            self.write_bytes(character.encode("ascii"))
            self.sleep(self.character_pause_s)
