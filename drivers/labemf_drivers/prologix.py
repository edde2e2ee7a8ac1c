"""GPIB through a Prologix adapter, on USB or Ethernet. Several instruments can share one."""

import re
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from weakref import WeakSet, WeakValueDictionary

from labemf_drivers.errors import LinkLost
from labemf_drivers.transports import PortSettings, open_transport

_SET_UP = (
    "savecfg 0",  # else each change of address is written to its EEPROM, and wears that out
    "mode 1",  # it is the controller
    "auto 0",  # it reads only when told to
    "eos 3",  # it adds no terminator
    "eoi 1",
    "eot_enable 0",
)
_LONGEST_READ_S = 3.0  # the most that ++read_tmo_ms takes
_IN_TRANSIT_S = 0.1  # allowed for the way from the adapter to here
_ETHERNET_PORT = 1234
_UNKNOWN_COMMAND = b"Unrecognized command\r\n"  # how old firmware may answer ++savecfg


class _Adapter:
    """The one open port to an adapter. `turn` is held for the whole of each exchange."""

    def __init__(self, address: str, settings: PortSettings) -> None:
        own = PortSettings(
            read_termination="",
            baud_rate=settings.baud_rate,
            timeout_s=settings.timeout_s,
            visa_library=settings.visa_library,
        )
        self.port = open_transport(_as_port(address), own)
        self.turn = threading.Lock()
        self.users: WeakSet[Prologix] = WeakSet()
        self.addressed: Prologix | None = None
        self.lost = False

    def tell(self, *commands: str) -> None:
        self.port.send("".join(f"++{command}\n" for command in commands).encode("ascii"))


# Held weakly, so that an opening which was broken off does not keep the port for good.
_adapters: WeakValueDictionary[str, _Adapter] = WeakValueDictionary()
_opening = threading.Lock()


class Prologix:
    """The transport to the instrument at GPIB address `settings.prologix`."""

    def __init__(self, address: str, settings: PortSettings) -> None:
        self._settings = settings
        self._read_s = min(settings.timeout_s, _LONGEST_READ_S)
        with _opening:
            adapter = _adapters.get(address.upper())
            if adapter is None or adapter.lost or not adapter.users:
                adapter = _adapters[address.upper()] = _Adapter(address, settings)
            adapter.users.add(self)
        self._adapter, self._is_set_up = adapter, False

    def send(self, data: bytes) -> None:
        """Send the bytes to the instrument, escaping those that the adapter would act on."""
        with self._turn() as adapter:
            adapter.port.send(re.sub(rb"[\r\n\x1b+]", b"\x1b\\g<0>", data) + b"\n")

    def receive(self, timeout_s: float) -> bytes:
        """Address it to talk, once. The turn lasts until the reply is in or the adapter gives up.

        So a slow reply is never taken for that of another instrument on the bus.
        """
        end = self._settings.read_termination.encode("ascii")
        with self._turn() as adapter:
            data = adapter.port.receive(0).replace(_UNKNOWN_COMMAND, b"")
            if not data and timeout_s > 0:
                adapter.tell("read eoi")
            deadline = time.monotonic() + self._read_s + _IN_TRANSIT_S
            while timeout_s > 0 and not (data and end in data):
                if (left_s := deadline - time.monotonic()) <= 0:
                    break
                data = (data + adapter.port.receive(left_s)).replace(_UNKNOWN_COMMAND, b"")
        return data

    def discard(self) -> None:
        """Drop what has arrived unasked."""
        with self._turn() as adapter:
            adapter.port.discard()

    def clear_device(self) -> None:
        """Send the instrument a device clear."""
        with self._turn() as adapter:
            adapter.tell("clr")

    def close(self) -> None:
        """Leave the adapter. Its port is closed when the last instrument has left."""
        with _opening:
            self._adapter.users.discard(self)
            if not self._adapter.users:
                self._adapter.port.close()

    @contextmanager
    def _turn(self) -> Iterator[_Adapter]:
        adapter = self._adapter
        with adapter.turn:
            if adapter.lost:
                raise LinkLost("the link to its Prologix adapter is lost")
            try:
                if not self._is_set_up:  # by each newcomer, in case it has lost power meanwhile
                    adapter.tell(*_SET_UP)
                    self._is_set_up = True
                if adapter.addressed is not self:
                    adapter.port.discard()
                    read_ms = max(1, round(1000 * self._read_s))
                    adapter.tell(f"addr {self._settings.prologix}", f"read_tmo_ms {read_ms}")
                    adapter.addressed = self
                yield adapter
            except LinkLost:
                adapter.lost = True
                adapter.port.close()  # the others on it would keep it from being opened again
                raise


def _as_port(address: str) -> str:
    """An Ethernet adapter may be given as an IP address, or as host:port."""
    if re.fullmatch(r"\d+(\.\d+){3}", address):
        return f"socket://{address}:{_ETHERNET_PORT}"
    return f"socket://{address}" if re.fullmatch(r"[\w.-]+:\d+", address) else address
