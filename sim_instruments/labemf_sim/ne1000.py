"""A New Era NE-1000 syringe pump at address 0, in basic mode."""

import binascii
import re
from collections import defaultdict
from dataclasses import dataclass

from labemf_sim.instrument import Instrument
from labemf_sim.piston import Piston

_RATE_UNITS = {"MM": 1, "MH": 1 / 60, "UM": 1e-3, "UH": 1e-3 / 60}  # in mL/min
_VOLUME_UNITS = {"ML": 1, "UL": 1e-3}
_ENDLESS_ML = 1e6
_WIDEST_IN_MICROLITRES_MM = 14.0


@dataclass
class Phase:
    """One step of its stored program."""

    function: str = "STP"  # or RAT, which pumps
    volume: float = 0.0  # in the pump's unit; 0 pumps without end
    rate: float = 10.0
    rate_unit: str = "MM"
    direction: str = "INF"


class NE1000(Instrument):
    """An NE-1000 pump, whose settings outlast a power cut.

    Withdrawing takes no time, and leaves the cell alone.
    """

    reply_ends = "\x03"

    def __init__(self, piston: Piston) -> None:
        super().__init__()
        self.piston = piston
        self.program = defaultdict(Phase, {1: Phase("RAT")})
        self._diameter_mm, self._unit, self._selected = 26.59, "ML", 1
        self._running, self._goal_mL = 1, 0.0  # the phase, and the count at which it ends
        self.power_on()

    def power_on(self) -> None:
        """Stop, clear the counters, and raise the alarm of a power cut."""
        self.piston.lose_power()
        self._alarm, self.paused, self._withdrawn_mL = True, False, 0.0

    def receive(self, data: bytes) -> None:
        """Basic mode also takes safe mode's packets: STX, length, command, checksum, ETX."""
        self.unhandled += data
        while self.unhandled[:1] == b"\x02":
            if len(self.unhandled) < 2 or len(self.unhandled) <= self.unhandled[1]:
                return
            end = self.unhandled[1] + 1
            command, checksum = self.unhandled[2 : end - 3], self.unhandled[end - 3 : end - 1]
            self.unhandled = self.unhandled[end:]
            if binascii.crc_hqx(command, 0) != int.from_bytes(checksum):
                self.reply(self._framed("?COM"))
            elif reply := self.execute(command.decode("latin-1")):
                self.reply(reply)
        super().receive(b"")

    def execute(self, command: str) -> str | None:
        """Carry out one command, and return the status with any data."""
        command = command.replace(" ", "").upper().lstrip("0")
        if command[:1].isdigit():
            return None  # meant for another pump on the chain
        if self._alarm:  # reporting it clears it, and the command is not carried out
            self._alarm = False
            return "\x0200A?R"
        answer = self._answer(command)
        return self._framed(self._act(command[:3], command[3:]) if answer is None else answer)

    def _framed(self, data: str) -> str:
        return f"\x0200{'I' if self.piston.moving else 'P' if self.paused else 'S'}{data}"

    def _answer(self, query: str) -> str | None:
        phase, per_unit_mL = self.program[self._selected], _VOLUME_UNITS[self._unit]
        infused = _shown(self.piston.counter_mL / per_unit_mL)
        return {
            "": "",
            "VER": "NE1000V3.928",
            "SAF": "0",
            "DIS": f"I{infused}W{_shown(self._withdrawn_mL / per_unit_mL)}{self._unit}",
            "DIA": _shown(self._diameter_mm),
            "VOL": _shown(phase.volume) + self._unit,
            "RAT": _shown(phase.rate) + phase.rate_unit,
            "DIR": phase.direction,
            "FUN": phase.function,
        }.get(query)

    def _act(self, name: str, value: str) -> str:
        if name == "STP":
            self.paused = self.piston.moving
            self.piston.stop()
        elif self.piston.moving:
            return "?NA"
        elif name == "RUN" and self.paused:
            self.paused = False
            self._push(self._goal_mL - self.piston.counter_mL)
        elif name == "RUN":
            self._run_phase(1)
        elif name == "PUR":
            self._push(_ENDLESS_ML)
        elif number := re.fullmatch(r"(\d+\.?\d*|\.\d+)([MU][MH])?", value):
            too_long = len(number[1].replace(".", "")) > 4
            return "?OOR" if too_long else self._set_number(name, float(number[1]), number[2])
        else:
            return self._set_word(name, value)
        return ""

    def _set_number(self, name: str, number: float, unit: str | None) -> str:
        phase = self.program[self._selected]
        match name:
            case "DIA":
                self._diameter_mm, self._withdrawn_mL = number, 0.0
                self._unit = "ML" if number > _WIDEST_IN_MICROLITRES_MM else "UL"
                self.piston.reset_counter()
            case "VOL":
                phase.volume = number
            case "RAT" if number:
                phase.rate, phase.rate_unit = number, unit or phase.rate_unit
            case "PHN":
                self._selected = int(number)
            case "SAF" | "RAT":
                return "?OOR" if name == "RAT" or number else ""  # safe mode is not simulated
            case _:
                return "?"
        return ""

    def _set_word(self, name: str, word: str) -> str:
        match name, word:
            case "VOL", "ML" | "UL":
                self._unit = word
            case "DIR", "INF" | "WDR":
                self.program[self._selected].direction = word
            case "FUN", "RAT" | "STP":
                self.program[self._selected].function = word
            case "CLD", "INF":
                self.piston.reset_counter()
            case "CLD", "WDR":
                self._withdrawn_mL = 0.0
            case _:
                return "?"
        return ""

    def _run_phase(self, number: int) -> None:
        self._running, phase = number, self.program[number]
        if phase.function != "RAT":
            return
        volume_mL = phase.volume * _VOLUME_UNITS[self._unit]
        if phase.direction == "WDR":
            self._withdrawn_mL += volume_mL
            self._run_phase(number + 1)
        else:
            self.piston.rate_mL_per_min = phase.rate * _RATE_UNITS[phase.rate_unit]
            self._push(volume_mL or _ENDLESS_ML)

    def _push(self, volume_mL: float) -> None:
        self._goal_mL = self.piston.counter_mL + volume_mL
        self.piston.start(volume_mL, done=lambda: self._run_phase(self._running + 1))


def _shown(number: float) -> str:
    """Four digits and a point. A count starts again after 9999."""
    return f"{number % 10_000:.3f}"[:5]
