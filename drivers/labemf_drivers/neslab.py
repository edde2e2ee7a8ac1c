"""Neslab RTE baths, which speak in binary frames."""

from labemf_drivers.bath import Bath
from labemf_drivers.errors import BadReply, ReportedError, Standby
from labemf_drivers.transports import PortSettings

_INTERNAL, _READ_SETPOINT, _SET_SETPOINT, _SWITCHES, _ERROR = 0x20, 0x70, 0xF0, 0x81, 0x0F
_ON, _KEEP = 1, 2
_FRAME_BEGINS = b"\xca\x00\x01"  # the lead byte, and the bath's address
_PER_DEGREE = {0x10: 10, 0x11: 10, 0x20: 100, 0x21: 100}


class NeslabRte(Bath):
    """A Neslab RTE bath.

    The bits of its status are not on record, so an alarm shows only as a stopped bath.
    """

    model, port = "Neslab RTE bath", PortSettings(read_termination="", baud_rate=19200)

    def set_up(self) -> None:
        """Get in step by reading the set point. The model's name serves as the identity."""
        self.adapter.flush_read_buffer()
        self._temperature(_READ_SETPOINT)
        self.identity = self.model

    def hold(self, temperature_C: float) -> None:
        """Start, set the temperature in °C, and read the set point back."""
        # The three switches that go on are: run, 0.01 °C, and the serial line.
        self._exchange(_SWITCHES, bytes([_ON, *[_KEEP] * 4, _ON, _KEEP, _ON]))
        _, per_degree = self._temperature(_READ_SETPOINT)  # a set command names no precision
        self._exchange(_SET_SETPOINT, round(per_degree * temperature_C).to_bytes(2, signed=True))
        self.confirm_setpoint(self._temperature(_READ_SETPOINT)[0], temperature_C)

    @property
    def temperature(self) -> float:
        """The internal temperature in °C. Raises if the bath has stopped."""
        if self._exchange(_SWITCHES, bytes([_KEEP] * 8))[:1] != bytes([_ON]):
            raise Standby("it has stopped")
        return self._temperature(_INTERNAL)[0]

    def _temperature(self, command: int) -> tuple[float, int]:
        data = self._exchange(command)
        if len(data) != 3 or data[0] not in _PER_DEGREE:
            raise BadReply(data, "a temperature")
        return int.from_bytes(data[1:], signed=True) / _PER_DEGREE[data[0]], _PER_DEGREE[data[0]]

    def _exchange(self, command: int, data: bytes = b"") -> bytes:
        body = bytes([0, 1, command, len(data), *data])
        self.write_bytes(bytes([0xCA, *body, ~sum(body) & 0xFF]))
        reply = self.read_bytes(5)  # up to the command and the length of its data
        if is_a_frame := reply.startswith(_FRAME_BEGINS):
            reply += self.read_bytes(reply[4] + 1)  # the data, and the checksum
        has_right_checksum = sum(reply[1:]) & 0xFF == 0xFF
        if not (is_a_frame and has_right_checksum and reply[3] in (command, _ERROR)):
            raise BadReply(reply, "a frame with a right checksum")
        if reply[3] == _ERROR:
            raise ReportedError(f"it refuses command {command:02X} ({reply[5:-1].hex()})")
        return reply[5:-1]
