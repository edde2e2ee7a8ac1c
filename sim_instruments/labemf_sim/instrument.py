"""What all simulated instruments share: bytes in, bytes out."""

from abc import ABC, abstractmethod
from collections.abc import Callable


class Instrument(ABC):
    command_ends = b"\r"
    reply_ends = "\r\n"
    on_gpib = False

    def __init__(self) -> None:
        self.send: Callable[[bytes], None] = lambda _data: None  # until a cable is plugged in
        self.hang_up: Callable[[], None] = lambda: None
        self.transmit: Callable[[bytes], None] = lambda data: self.send(data)  # faults go here
        self._typed = b""

    def receive(self, data: bytes) -> None:
        *lines, self._typed = (self._typed + data).split(self.command_ends)
        for line in lines:
            if (reply := self.execute(line.decode("latin-1").strip())) is not None:
                self.reply(reply)

    def power_on(self) -> None:  # noqa: B027
        """Go to the state that follows a power cut."""

    def talk(self) -> None:  # noqa: B027
        """GPIB addresses it to talk. Most have their reply waiting by then."""

    def device_clear(self) -> None:
        """GPIB's device clear."""
        self._typed = b""

    def reply(self, text: str) -> None:
        self.transmit((text + self.reply_ends).encode("latin-1"))

    @abstractmethod
    def execute(self, command: str) -> str | None:
        """Carry out one line, and return the immediate reply if there is one."""
