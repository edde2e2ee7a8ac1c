"""What all drivers share."""

import re
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar

from pymeasure.adapters import Adapter
from pymeasure.instruments import Instrument

from labemf_drivers.errors import BadReply, NoReply, WrongInstrument
from labemf_drivers.link import Link, Tap
from labemf_drivers.transports import PortSettings

_MOST_STALE_LINES = 20


@dataclass(frozen=True)
class Measurement:
    """One reading of a meter, with whatever else it measures."""

    E_mV: float
    temperature_C: float | None = None  # only from a probe, never one that was typed in
    pH: float | None = None
    channels_mV: dict[int, float] | None = None  # with a scanner
    raw: str = field(default="", compare=False)  # the line from which E_mV was taken


class Driver(Instrument):
    """A PyMeasure instrument. Making one sends nothing; call `set_up` before use.

    `adapter` is an address or any PyMeasure adapter, `sleep` does all the pacing, `tap` is told
    the traffic, `interrupt` is called while the port is slow and may raise to end the wait, and
    further keywords replace fields of the class's `PortSettings`.
    """

    role: ClassVar[str]  # "meter", "bath", "doser" or "balance"
    model: ClassVar[str]
    port: ClassVar[PortSettings]
    identity = ""
    """What the instrument calls itself, once it is set up."""
    serial = ""
    """Its serial number, where it tells one that is not part of its identity."""

    # PyMeasure's own checks each access for the names of its dynamic properties, which no driver
    # here has. That check would be a quarter of the cost of a reading.
    __getattribute__ = object.__getattribute__

    def __init__(
        self,
        adapter: str | Adapter,
        *,
        sleep: Callable[[float], None] = time.sleep,
        tap: Tap | None = None,
        interrupt: Callable[[], None] | None = None,
        **port: Any,
    ) -> None:
        if isinstance(adapter, str):
            settings = replace(self.port, **port)
            adapter = Link(adapter, settings, tap, interrupt, give_way=lambda: sleep(0))
        super().__init__(adapter, self.model, includeSCPI=False)
        self.sleep = sleep

    @property
    def settings(self) -> dict[str, Any]:
        """What `set_up` chooses, for the record."""
        return {}

    def set_up(self) -> None:
        """Get in step with the instrument, learn its `identity`, and choose its settings."""
        raise NotImplementedError

    def close(self) -> None:
        self.adapter.close()

    def _clear_device(self) -> None:
        if isinstance(self.adapter, Link):
            self.adapter.clear_device()

    def _identify(self, query: str, pattern: str) -> str:
        """Ask who is there. Replies come in order, so all that precedes the answer is stale."""
        self.adapter.flush_read_buffer()
        reply = self.ask(query)
        for _ in range(_MOST_STALE_LINES):
            if found := re.search(pattern, reply):
                return found[0].strip()
            try:
                reply = self.read()
            except NoReply:
                break
        raise WrongInstrument(f"the answer {reply[:80]!r} to {query} is not that of a {self.model}")

    def _ask_for(self, query: str, pattern: str, expected: str) -> re.Match[str]:
        """The reply, which must fit the pattern from end to end."""
        reply = self.ask(query)
        if found := re.fullmatch(pattern, reply.strip()):
            return found
        raise BadReply(reply, expected)
