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

_MOST_STALE_LINES = 20  # that may stand before the answer to a query

# Drivers of other packages may call and override these methods by either name.
_OLDER_NAMES = {
    "ask_identity": "_identify",
    "ask_matching": "_ask_for",
    "send_device_clear": "_clear_device",
    "confirm_setpoint": "_confirm",
    "ask_temperature": "_number",
    "wait_until_idle": "_wait_until",
    "make_voltmeter": "_make_voltmeter",
    "is_still_set_up": "_is_still_set_up",
    "take_reading": "_reading",
    "parse_volts": "_parse",
    "relay_of": "_relay",
}


@dataclass(frozen=True)
class Measurement:
    """One reading of a meter, with whatever else it measures."""

    E_mV: float
    """The potential, in mV."""
    temperature_C: float | None = None
    """The temperature from the meter's probe in °C, and never one that was typed in."""
    pH: float | None = None
    """The pH, if the meter shows one."""
    channels_mV: dict[int, float] | None = None
    """The potential on each channel of a scanner, in mV, or None without one."""
    raw: str = field(default="", compare=False)
    """The line from which `E_mV` was taken."""


class Driver(Instrument):
    """A PyMeasure instrument. Making one sends nothing; call `set_up` before use.

    `adapter` is an address or any PyMeasure adapter, `sleep` does all the pacing, `tap` is told
    the traffic, `interrupt` is called while the port is slow and may raise to end the wait, and
    further keywords replace fields of the class's `PortSettings`.
    """

    role: ClassVar[str]
    """The kind of instrument: "meter", "bath", "doser" or "balance"."""
    model: ClassVar[str]
    """What messages call the instrument."""
    port: ClassVar[PortSettings]
    """How the instrument is wired, unless the bench file says otherwise."""
    identity = ""
    """What the instrument calls itself, once it is set up."""
    serial = ""
    """Its serial number, where it tells one that is not part of its identity."""

    # PyMeasure's own checks each access for the names of its dynamic properties, which no driver
    # here has. That check would be a quarter of the cost of a reading.
    __getattribute__ = object.__getattribute__

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        _give_both_names(cls)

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
        """The settings that `set_up` chooses, for the journal."""
        return {}

    def set_up(self) -> None:
        """Get in step with the instrument, learn its `identity`, and choose its settings."""
        raise NotImplementedError

    def close(self) -> None:
        """Let go of the port."""
        self.adapter.close()

    def send_device_clear(self) -> None:
        """Send GPIB's device clear, which resets some instruments. Other ports have none."""
        if isinstance(self.adapter, Link):
            self.adapter.clear_device()

    def ask_identity(self, query: str, pattern: str) -> str:
        """Send a query, and return the part of the answer in which `pattern` is found.

        Replies come in order, so all lines before that answer are stale and are skipped. This gets
        the driver in step. Raises `WrongInstrument` if no line fits.
        """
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

    def ask_matching(self, query: str, pattern: str, expected: str) -> re.Match[str]:
        """Send a query, and return the match of `pattern` with the whole reply.

        Any other reply raises `BadReply`, whose message names what was `expected`, as in "a
        reading".
        """
        reply = self.ask(query)
        if found := re.fullmatch(pattern, reply.strip()):
            return found
        raise BadReply(reply, expected)


def _give_both_names(driver: type[Driver]) -> None:
    """Make each method that the class defines by one of its two names answer to the other too."""
    own = dict(vars(driver))
    for name, older in _OLDER_NAMES.items():
        if name in own and older not in own:
            setattr(driver, older, own[name])
        elif older in own and name not in own:
            setattr(driver, name, own[older])


_give_both_names(Driver)
