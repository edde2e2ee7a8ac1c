"""A Prologix adapter, with instruments on its GPIB bus."""

import re
from collections.abc import Mapping

from labemf_sim.instrument import Instrument

_LINE = re.compile(rb"((?:\x1b.|[^\x1b\r\n])*)[\r\n]", re.DOTALL)  # ESC hides the next byte
_AS_FOUND = {  # as another program might have left it
    "mode": 0,
    "addr": 5,
    "auto": 1,
    "eos": 3,
    "eoi": 0,
    "eot_enable": 1,
    "read_tmo_ms": 50,
    "savecfg": 1,
}
_ADDED = (b"\r\n", b"\r", b"\n", b"")  # by ++eos
_LONGEST_READ_MS = 3000


class Prologix(Instrument):
    """A Prologix adapter, whose `bus` has the instruments by GPIB address.

    A reply waits until its instrument may talk. Each reply takes `reply_ms` of the adapter's
    reading time, though no real time.
    """

    def __init__(self, bus: Mapping[int, Instrument]) -> None:
        super().__init__()
        self.bus, self.reply_ms = dict(bus), 0
        self._unread = {address: bytearray() for address in bus}
        self._waited_ms = 0
        for address, instrument in bus.items():
            instrument.on_gpib = True
            instrument.send = self._unread[address].extend
            instrument.hang_up = lambda: self.hang_up()
        self.power_on()

    def power_on(self) -> None:
        """Go to settings such as another program might have left."""
        self.settings = dict(_AS_FOUND)

    def receive(self, data: bytes) -> None:
        """Carry out the lines that begin with ++, and pass the others on to the bus."""
        self.unhandled += data
        while line := _LINE.match(self.unhandled):
            self.unhandled = self.unhandled[line.end() :]
            if not line[1].startswith(b"++"):
                self._pass_on(re.sub(rb"(?s)\x1b(.)|\+", rb"\1", line[1]))
            elif (reply := self.execute(line[1][2:].decode("latin-1"))) is not None:
                self.reply(reply)

    def execute(self, command: str) -> str | None:
        """Carry out one command to the adapter itself, given without its ++."""
        match command.split():
            case ["read", *_]:
                self._read()
            case ["clr"]:
                if instrument := self._addressed():
                    self._unread[self.settings["addr"]].clear()
                    instrument.device_clear()
            case ["ver"]:
                return "Prologix GPIB-USB Controller version 6.107"
            case [name] if name in self.settings:
                return str(self.settings[name])
            case [name, value] if name in self.settings and value.isdecimal():
                self.settings[name] = int(value)
            case _:
                return "Unrecognized command"
        return None

    def _addressed(self) -> Instrument | None:
        return self.bus.get(self.settings["addr"]) if self.settings["mode"] == 1 else None

    def _pass_on(self, data: bytes) -> None:
        if not data or not (instrument := self._addressed()):
            return
        self._unread[self.settings["addr"]].clear()  # a new message displaces an unread reply
        self._waited_ms = 0
        data += _ADDED[self.settings["eos"] % len(_ADDED)]
        if self.settings["eoi"] or data.endswith(b"\n"):  # either ends a message on GPIB
            data = data.rstrip(b"\r\n") + instrument.command_ends
        instrument.receive(data)
        if self.settings["auto"]:
            self._read()

    def _read(self) -> None:
        self._waited_ms += min(self.settings["read_tmo_ms"], _LONGEST_READ_MS)
        if self._waited_ms < self.reply_ms or not (instrument := self._addressed()):
            return
        instrument.talk()
        if unread := self._unread[self.settings["addr"]]:
            self.transmit(bytes(unread) + b"\x00" * self.settings["eot_enable"])
            unread.clear()
