"""Any meter that sends its reading as a line of text."""

import math
import re
from contextlib import suppress
from typing import Any, Literal

from labemf_drivers.driver import Driver, Measurement
from labemf_drivers.errors import BadReply, InstrumentError, NoReply, Overflow
from labemf_drivers.transports import PortSettings

_MOST_LINES = 20


class LineMeter(Driver):
    """The first group of `pattern` is the number. Without a `query`, the meter prints by itself."""

    role, model = "meter", "line meter"
    port = PortSettings(timeout_s=10)

    def __init__(
        self,
        adapter: Any,
        *,
        pattern: str = r"([+-]?\d+[.,]\d+) *mV",
        query: str = "",
        unit: Literal["mV", "V"] = "mV",
        resolution_mV: float = 0.1,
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
        super().__init__(adapter, **options)
        self.query, self.unit, self.resolution_mV = query, unit, resolution_mV

    @property
    def settings(self) -> dict[str, Any]:
        return {"pattern": self._pattern.pattern, "query": self.query, "unit": self.unit}

    def set_up(self) -> None:
        self.measure()  # with nothing to tell replies apart, a late one is used up here
        self.identity = self.model

    def measure(self) -> Measurement:
        self.adapter.flush_read_buffer()
        if self.query:
            self.write(self.query)
        else:
            self.read()  # the flush may have cut this line short
        line = self.read()
        with suppress(NoReply):
            for _ in range(_MOST_LINES):
                if self._pattern.search(line):
                    break
                line = self.read()
        found = self._pattern.search(line)
        try:
            value = (
                float(found[1].replace(",", ".").replace(" ", ""))
                if found and found[1]
                else math.nan
            )
        except ValueError:
            value = math.nan
        if math.isnan(value):
            raise BadReply(line, f"a line that fits {self._pattern.pattern}")
        E_mV = round(value * (1000 if self.unit == "V" else 1), 6)
        if abs(E_mV) > 1e6:
            raise Overflow("the input is over range")
        return Measurement(E_mV)
