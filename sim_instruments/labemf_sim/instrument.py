"""What all simulated instruments share: bytes in, bytes out."""

from abc import ABC, abstractmethod
from collections.abc import Callable


class Instrument(ABC):
    """The base of a simulated instrument. A subclass supplies `execute`.

    One that speaks in frames rather than lines overrides `receive`, keeps the bytes of an
    unfinished frame in `unhandled`, and answers through `transmit`.
    """

    command_ends = b"\r"
    """The bytes that end a command."""
    reply_ends = "\r\n"
    """The characters that `reply` puts after each reply."""
    on_gpib = False
    """Whether it is on a GPIB bus, rather than on a serial line."""

    def __init__(self) -> None:
        self.send: Callable[[bytes], None] = lambda _data: None  # until a cable is plugged in
        self.hang_up: Callable[[], None] = lambda: None
        self.transmit: Callable[[bytes], None] = lambda data: self.send(data)  # faults go here
        self.unhandled = b""
        """The bytes that have arrived of a command which has not ended yet."""

    @property
    def _typed(self) -> bytes:
        """The older name of `unhandled`, which simulators of other packages may use."""
        return self.unhandled

    @_typed.setter
    def _typed(self, data: bytes) -> None:
        self.unhandled = data

    def receive(self, data: bytes) -> None:
        """Take in bytes from the port, and execute and answer each whole line."""
        *lines, self.unhandled = (self.unhandled + data).split(self.command_ends)
        for line in lines:
            if (reply := self.execute(line.decode("latin-1").strip())) is not None:
                self.reply(reply)

    def power_on(self) -> None:  # noqa: B027
        """Go to the state that follows a power cut."""

    def talk(self) -> None:  # noqa: B027
        """GPIB addresses it to talk. Most have their reply waiting by then."""

    def device_clear(self) -> None:
        """GPIB's device clear."""
        self.unhandled = b""

    def reply(self, text: str) -> None:
        """Send a line back, with its ending."""
        self.transmit((text + self.reply_ends).encode("latin-1"))

    @abstractmethod
    def execute(self, command: str) -> str | None:
        """Carry out one line, and return the immediate reply if there is one."""
