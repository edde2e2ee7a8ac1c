"""A PyMeasure adapter that hands over whole replies or raises: never half a line."""

import re
import time
from collections.abc import Callable
from functools import partial
from typing import Any

from pymeasure.adapters import Adapter

from labemf_drivers.errors import BadReply, NoReply
from labemf_drivers.interruptible import Interruptible
from labemf_drivers.prologix import Prologix
from labemf_drivers.transports import Clearable, PortSettings, Transport, open_transport

Tap = Callable[[str, bytes], None]
"""Is told ">" and each command, "<" and each reply, or "!" and what came before a timeout."""

_MOST_LATE_LOOKS = 2000  # VISA gives one byte for each, and no reply is as long
_TOO_MANY_DIGITS = re.compile(rb"\d{40}")  # as a number, these might come out as infinity


class Link(Adapter):
    """A PyMeasure adapter that hands over whole replies or raises, and never half a line.

    `give_way` is called before each look for a reply, so that a simulator can have its turn.
    """

    connection: Transport

    def __init__(
        self,
        address: str,
        settings: PortSettings,
        tap: Tap | None = None,
        interrupt: Callable[[], None] | None = None,
        give_way: Callable[[], None] = lambda: None,
    ) -> None:
        super().__init__()
        self.address, self.settings = address, settings
        route: Callable[[str, PortSettings], Transport] = (
            open_transport if settings.prologix is None else Prologix
        )
        opening = partial(route, address, settings)
        self.connection = Interruptible(opening, interrupt) if interrupt else opening()
        self._received = b""
        self._tap = tap or (lambda _way, _data: None)
        self._give_way = give_way

    def has_reply(self) -> bool:
        """Whether a reply has begun to arrive. Does not wait."""
        self._received = self._received or self._receive(0)
        return bool(self._received)

    @property
    def unread(self) -> bytes:
        """What has arrived of a reply that did not end."""
        return self._received

    def clear_device(self) -> None:
        """Send GPIB's device clear, which resets some instruments. Other ports have none."""
        if isinstance(self.connection, Clearable):
            self.connection.clear_device()

    def flush_read_buffer(self) -> None:
        """Drop all that has arrived and has not been read."""
        self._received = b""
        self.connection.discard()

    def _write(self, command: str, **_: Any) -> None:
        self._tap(">", command.encode("ascii"))
        self.connection.send((command + self.settings.write_termination).encode("ascii"))

    def _write_bytes(self, content: bytes, **_: Any) -> None:
        self._tap(">", content)
        self.connection.send(content)

    def _read(self, **_: Any) -> str:
        end = self.settings.read_termination.encode("ascii")
        self._receive_until(lambda: end in self._received)
        line, _end, self._received = self._received.partition(end)
        self._tap("<", line)
        if _TOO_MANY_DIGITS.search(line):
            raise BadReply(line, "fewer digits")
        return line.decode("latin-1")

    def _read_bytes(self, count: int, break_on_termchar: bool = False, **_: Any) -> bytes:
        self._receive_until(lambda: len(self._received) >= count)
        data, self._received = self._received[:count], self._received[count:]
        self._tap("<", data)
        return data

    def _receive_until(self, complete: Callable[[], bool]) -> None:
        timeout_s = self.settings.timeout_s
        deadline = time.monotonic() + timeout_s
        while not complete() and time.monotonic() < deadline:
            self._received += self._receive(timeout_s)
        # If it was this process that stalled, the reply may have come in time and be in the port.
        for _ in range(_MOST_LATE_LOOKS):
            if complete() or not (waiting := self._receive(0)):
                break
            self._received += waiting
        if not complete():
            self._tap("!", self._received)
            part = f", only {self._received[:40]!r}" if self._received.strip() else ""
            raise NoReply(f"no reply within {timeout_s:g} s{part}")

    def _receive(self, timeout_s: float) -> bytes:
        self._give_way()
        return self.connection.receive(timeout_s)
