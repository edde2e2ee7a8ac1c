"""LAUDA, Haake, Huber, Neslab and PolyScience baths."""

import re

from labemf_sim.instrument import Instrument
from labemf_sim.thermostat import Thermostat

_FIRST_SETPOINT_C = 20.0
_HUBER_UNKNOWN = 0x7FFF
# A Neslab's commands, and the codes in their data.
_INTERNAL, _READ_SETPOINT, _SET_SETPOINT, _SWITCHES, _ERROR = 0x20, 0x70, 0xF0, 0x81, 0x0F
_BAD_COMMAND, _BAD_CHECKSUM = 1, 3
_KEEP = 2  # for a switch that is to stay as it is
_IN_TENTHS_C, _IN_HUNDREDTHS_C = 0x11, 0x21


class Bath(Instrument):
    """The base of a simulated bath, which drives the cell's `thermostat`.

    Set `alarm` to give it one.
    """

    def __init__(self, thermostat: Thermostat) -> None:
        super().__init__()
        self.thermostat, self.alarm = thermostat, False
        self.running, self.setpoint_C = False, _FIRST_SETPOINT_C

    def power_on(self) -> None:
        """Stop, and go back to a set point of 20 °C."""
        self.change(False, _FIRST_SETPOINT_C)

    def change(self, running: bool, setpoint_C: float) -> None:
        """Start or stop, with that set point in °C."""
        self.running, self.setpoint_C = running, setpoint_C
        self.thermostat.aim_at(setpoint_C if running else None)


class Lauda(Bath):
    """A LAUDA ECO thermostat."""

    def execute(self, command: str) -> str:
        """Carry out one command, and return OK, a value or an error code."""
        command = command.replace(" ", "_")
        if command.startswith("OUT_SP_00_"):
            if not re.fullmatch(r"-?\d+(\.\d{1,2})?", value := command.removeprefix("OUT_SP_00_")):
                return "ERR_5"
            if float(value) > 100:
                return "ERR_6"
            self.change(self.running, float(value))
            return "OK"
        if command in ("START", "STOP"):
            self.change(command == "START", self.setpoint_C)
            return "OK"
        return {
            "TYPE": "ECO",
            "STATUS": "-001.00" if self.alarm else "000.00",
            "STAT": f"0{self.alarm:d}00000",
            "IN_PV_00": f"{self.thermostat.bath_C:06.2f}",
            "IN_SP_00": f"{self.setpoint_C:06.2f}",
        }.get(command, "ERR_3")


class HaakePhoenix(Bath):
    """A Haake Phoenix. The version's text and the padding of the numbers are not on record."""

    reply_ends = "\r"

    def execute(self, command: str) -> str:
        """Carry out one command, and return $, a value or an error code."""
        if setpoint := re.fullmatch(r"W SW (-?\d+\.\d+)", command):
            if not -50 <= float(setpoint[1]) <= 150:
                return "F123"
            self.change(self.running, float(setpoint[1]))
            return "$"
        if command in ("W TS 0", "W TS 1"):
            self.change(command == "W TS 1", self.setpoint_C)
            return "$"
        return {
            "R V1": "2P/H 1.00$",
            "R T1": f"T1{self.thermostat.bath_C:+08.2f}$",
            "R SW": f"SW{self.setpoint_C:+08.2f}$",
            "R BS": f"BS{self.running:d}000{self.alarm:d}0000000$",
        }.get(command, "F001")


class Huber(Bath):
    """A Huber thermostat that takes PB commands."""

    def execute(self, command: str) -> str | None:
        """Write or read one address, and return its value. A malformed command gets no reply."""
        if not (parts := re.fullmatch(r"\{M([0-9A-F]{2})([0-9A-F]{4}|\*{4})", command)):
            return None
        address, value = parts.groups()
        if value != "****":
            number = int.from_bytes(bytes.fromhex(value), signed=True)
            running = bool(number) if address == "14" else self.running
            self.change(running, min(number / 100, 100) if address == "00" else self.setpoint_C)
        temperatures = {"00": self.setpoint_C, "01": self.thermostat.bath_C}
        values = {key: round(100 * t) for key, t in temperatures.items()}
        values |= {"05": -self.alarm, "14": self.running}
        return f"{{S{address}{values.get(address, _HUBER_UNKNOWN) % 0x10000:04X}"


class NeslabRte(Bath):
    """A Neslab RTE bath, which speaks in binary frames."""

    fine = False

    def execute(self, command: str) -> None:
        """Do nothing, since this bath has frames and no lines."""

    def receive(self, data: bytes) -> None:
        """Gather the bytes into frames, and answer each whole one."""
        self.unhandled += data
        while len(self.unhandled) > 5 and len(self.unhandled) > 5 + self.unhandled[4]:
            end = 6 + self.unhandled[4]
            frame, self.unhandled = self.unhandled[:end], self.unhandled[end:]
            command, answer = self._answer(frame)
            body = bytes([0, 1, command, len(answer)]) + answer
            self.transmit(b"\xca" + body + bytes([sum(body) % 256 ^ 255]))

    def _answer(self, frame: bytes) -> tuple[int, bytes]:
        command, data, scale = frame[3], frame[5:-1], 100 if self.fine else 10
        if frame[-1] != sum(frame[1:-1]) % 256 ^ 255:
            return _ERROR, bytes([_BAD_CHECKSUM, command])
        if command == _SWITCHES and len(data) == 8:
            self.change(self.running if data[0] == _KEEP else bool(data[0]), self.setpoint_C)
            self.fine = self.fine if data[5] == _KEEP else bool(data[5])
            return command, bytes([self.running and not self.alarm, 0, 0, 0, 0, self.fine, 0, 1])
        if command == _SET_SETPOINT:
            self.change(self.running, int.from_bytes(data, signed=True) / scale)
        elif command not in (_INTERNAL, _READ_SETPOINT):
            return _ERROR, bytes([_BAD_COMMAND, command])
        temperature_C = self.thermostat.bath_C if command == _INTERNAL else self.setpoint_C
        unit = _IN_HUNDREDTHS_C if self.fine else _IN_TENTHS_C
        return command, bytes([unit]) + round(scale * temperature_C).to_bytes(2, signed=True)


class PolyScience(Bath):
    """A PolyScience circulator."""

    reply_ends = "\r"

    def execute(self, command: str) -> str:
        """Carry out one command, and return !, a value or ?."""
        if re.fullmatch(r"SS\d\d?\.\d+", command):
            self.change(self.running, float(command[2:]))
        elif command in ("SO0", "SO1"):
            self.change(command == "SO1", self.setpoint_C)
        elif command != "SE0":
            readings = {
                "RT": f"{self.thermostat.bath_C:.2f}",
                "RS": f"{self.setpoint_C:.2f}",
                "RU": "C",
                "RW": f"{self.running:d}",
            }
            return readings.get(command, "?")
        return "!"
