"""Bytes to and from a port, through pyserial or PyVISA."""

import threading
import time
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, ClassVar, Protocol, runtime_checkable

import pyvisa
import serial
from pyvisa.constants import ControlFlow, InterfaceType, Parity, StatusCode, StopBits

from labemf_drivers.errors import InstrumentError, LinkLost

_BACKLOG_BYTES, _BACKLOG_FOLLOWS_S = 1024, 0.05  # more than 115200 baud brings in that time
_LONGEST_DRAIN_S = 30.0
_FIRST_PAUSE_S, _LONGEST_PAUSE_S = 5e-5, 0.01  # between two looks at a serial port
_MOST_BYTES_AT_ONCE = 4096


@dataclass(frozen=True)
class PortSettings:
    """How an instrument is wired. The serial values are ignored on GPIB and TCP."""

    write_termination: str = "\r\n"
    """The characters that end each command."""
    read_termination: str = "\r\n"
    """The characters that end each reply."""
    baud_rate: int = 9600
    """The serial port's speed, in bits per second."""
    data_bits: int = 8
    """The serial port's data bits, 7 or 8."""
    parity: str = "none"
    """The serial port's parity: "none", "even" or "odd"."""
    stop_bits: int = 1
    """The serial port's stop bits, 1 or 2."""
    flow_control: str = "none"
    """The serial port's handshake: "none", "rts-cts" or "xon-xoff"."""
    timeout_s: float = 3.0
    """How many seconds a reply may take before it counts as lost."""
    visa_library: str = ""
    """The path of a VISA library, or "@py". If it is empty, PyVISA chooses."""
    prologix: int | None = None
    """The instrument's GPIB address, if the port is that of a Prologix adapter."""


class Transport(Protocol):
    """An open port, which moves bytes and knows nothing of lines."""

    def send(self, data: bytes) -> None:
        """Send the bytes, or raise `LinkLost`."""

    def receive(self, timeout_s: float) -> bytes:
        """Whatever arrives first, or nothing once the time is up."""

    def discard(self) -> None:
        """Drop what has arrived unasked. The instrument is not told."""

    def close(self) -> None:
        """Let go of the port."""


@runtime_checkable
class Clearable(Protocol):
    """A transport that may lead to GPIB."""

    def clear_device(self) -> None:
        """Send a device clear, which resets some instruments. Off GPIB it does nothing."""


def open_transport(address: str, settings: PortSettings) -> Transport:
    """A VISA resource name has `::` in it. Anything else is a serial port or a pyserial URL."""
    with _AsLinkLost("cannot open the port"):
        return (_Visa if "::" in address else _Serial)(address, settings)


@dataclass(frozen=True)
class _AsLinkLost:
    """The back ends raise OSError, ValueError, termios.error, VisaIOError and plain Exception."""

    what: str

    def __enter__(self) -> None:
        pass

    def __exit__(self, _kind: object, error: BaseException | None, _traceback: object) -> None:
        if isinstance(error, Exception):
            cause = " ".join(str(error).split())
            no_back_end = "install" in cause.lower() or "library" in cause.lower()
            cure = "Install a VISA back end for it, such as NI-VISA." if no_back_end else None
            raise LinkLost(f"{self.what} ({cause})", cure) from error


_USING_THE_LINK = _AsLinkLost("the link is lost")


def _drain(port: Transport) -> None:
    """A port hands over a few kilobytes at a time, and a backlog may be queued behind those."""
    deadline = time.monotonic() + _LONGEST_DRAIN_S
    while True:
        dropped = 0
        while data := port.receive(0):
            dropped += len(data)
            if time.monotonic() > deadline:
                raise InstrumentError("it sends without a pause", "Make it print less often.")
        if dropped < _BACKLOG_BYTES:
            return
        time.sleep(_BACKLOG_FOLLOWS_S)


class _Serial:
    # pyserial waits 0.3 s after closing a socket, so that its server is ready for a new connection.
    # Only a new connection to that address needs to sit that out.
    _closing: ClassVar[dict[str, threading.Thread]] = {}

    def __init__(self, address: str, settings: PortSettings) -> None:
        self._address = address
        if closing := self._closing.pop(address, None):
            closing.join()
        self._port = serial.serial_for_url(
            address,
            baudrate=settings.baud_rate,
            bytesize=settings.data_bits,
            parity=settings.parity[0].upper(),
            stopbits=settings.stop_bits,
            rtscts=settings.flow_control == "rts-cts",
            xonxoff=settings.flow_control == "xon-xoff",
            timeout=0,  # changing it later would configure the port anew, which can fail
            write_timeout=settings.timeout_s,
            exclusive=True,
        )

    def send(self, data: bytes) -> None:
        with _USING_THE_LINK:
            self._port.write(data)

    def receive(self, timeout_s: float) -> bytes:
        deadline, pause_s = time.monotonic() + timeout_s, _FIRST_PAUSE_S
        with _USING_THE_LINK:
            while (
                not (data := self._port.read(_MOST_BYTES_AT_ONCE)) and time.monotonic() < deadline
            ):
                time.sleep(pause_s)
                pause_s = min(2 * pause_s, _LONGEST_PAUSE_S)
        return data

    def discard(self) -> None:
        _drain(self)

    def close(self) -> None:
        if self._address.startswith("socket://"):
            closing = threading.Thread(target=self._port.close, name="labemf-closing", daemon=True)
            closing.start()
            self._closing[self._address] = closing
        else:
            with suppress(OSError):
                self._port.close()


class _Visa:
    def __init__(self, address: str, settings: PortSettings) -> None:
        resource: Any = pyvisa.ResourceManager(settings.visa_library).open_resource(address)
        is_serial = resource.interface_type == InterfaceType.asrl
        if is_serial:
            resource.baud_rate = settings.baud_rate
            resource.data_bits = settings.data_bits
            resource.parity = Parity[settings.parity]
            resource.stop_bits = StopBits.two if settings.stop_bits == 2 else StopBits.one
            resource.flow_control = ControlFlow[settings.flow_control.replace("-", "_")]
        resource.read_termination = settings.read_termination[-1:]
        self._resource = resource
        self._is_stream = is_serial or address.upper().endswith("::SOCKET")
        self._settings = settings
        self._timeout_s = -1.0

    def send(self, data: bytes) -> None:
        with _USING_THE_LINK:
            self._allow(self._settings.timeout_s)
            self._resource.write_raw(data)

    def receive(self, timeout_s: float) -> bytes:
        # VISA drops a part of a line when time runs out, so a mere look takes a single byte.
        whole_line = timeout_s > 0 and self._settings.read_termination
        with _USING_THE_LINK:
            self._allow(timeout_s)
            try:
                return bytes(
                    self._resource.read_raw() if whole_line else self._resource.read_bytes(1)
                )
            except pyvisa.VisaIOError as error:
                if error.error_code != StatusCode.error_timeout:
                    raise
        return b""

    def discard(self) -> None:
        if self._is_stream:  # on GPIB nothing arrives unasked
            _drain(self)

    def clear_device(self) -> None:
        if not self._is_stream:
            with _USING_THE_LINK:
                self._resource.clear()

    def close(self) -> None:
        with suppress(OSError, pyvisa.Error):
            self._resource.close()

    def _allow(self, timeout_s: float) -> None:
        if timeout_s != self._timeout_s:
            self._timeout_s, self._resource.timeout = timeout_s, 1000 * timeout_s
