"""A New Era NE-1000 syringe pump and a Metrohm 765 Dosimat."""

import re

from labemf_sim.instrument import Instrument
from labemf_sim.piston import Piston


class NE1000(Instrument):
    reply_ends = "\x03"

    def __init__(self, piston: Piston) -> None:
        super().__init__()
        self.piston = piston
        self.power_on()

    def power_on(self) -> None:
        self.piston.lose_power()
        self._alarm, self._paused, self._volume_mL = True, False, 0.0

    def execute(self, command: str) -> str:
        if self._alarm:  # reporting it clears it, and the command is not carried out
            self._alarm = False
            return "\x0200A?R"
        data = self._run(command.replace(" ", "").upper())
        return f"\x0200{'I' if self.piston.moving else 'P' if self._paused else 'S'}{data}"

    def _run(self, command: str) -> str:
        if command in ("", "VER", "DIS"):
            counted = f"I{self.piston.counter_mL:.3f}"[:6] + "W0.000ML"
            return {"VER": "NE1000V3.928", "DIS": counted}.get(command, "")
        if command == "STP":
            self._paused = self.piston.moving
            self.piston.stop()
        elif self.piston.moving:
            return "?NA"
        elif command == "RUN":
            self.piston.start(self._volume_mL or 1e6, done=lambda: None)  # 0 pumps without end
        elif command == "CLDINF":
            self.piston.reset_counter()
        elif setting := re.fullmatch(r"(DIA|VOL|RAT)([\d.]+)(?:MM)?", command):
            if len(setting[2].replace(".", "")) > 4:
                return "?OOR"
            if setting[1] == "VOL":
                self._volume_mL = float(setting[2])
            if setting[1] == "RAT":
                self.piston.rate_mL_per_min = float(setting[2])
        elif command not in ("VOLML", "DIRINF"):
            return "?"
        return ""


class Dosimat765(Instrument):
    def __init__(self, piston: Piston) -> None:
        super().__init__()
        self.piston = piston
        self.power_on()

    def power_on(self) -> None:
        self.piston.lose_power()
        self._mode, self._volume_mL, self._refused = "DOS", 1.0, False

    def receive(self, data: bytes) -> None:
        for byte in data.decode("latin-1"):
            if not self._typed and byte in "GSI":
                self._at_once(byte)
            elif byte == "\n":
                line, self._typed = self._typed.decode("latin-1").strip(), b""
                if reply := self.execute(line):
                    self.reply(reply)
            else:
                self._typed += byte.encode("latin-1")

    def _at_once(self, letter: str) -> None:
        if letter == "I":
            self.reply(chr(3 | (not self.piston.moving) << 5) + chr(self._refused))
            self._refused = False
        elif letter == "S":
            self.piston.stop()
        elif not self.piston.moving:
            self.piston.start(self._volume_mL if self._mode == "DIS C" else 1e6, done=lambda: None)

    def execute(self, command: str) -> str | None:
        name, value = command[:3], command.partition(" ")[2]
        if name.startswith("Q"):
            return {
                "QVO": f" {self.piston.counter_mL:.3f}",
                "QMO": self._mode,
                "QPR": "Prog 020 DD 010",
            }.get(name)
        if self.piston.moving or name not in ("REM", "AFI", "DIC", "VDS", "VUP"):
            self._refused = True
        elif name == "DIC":
            self._mode = "DIS C"
        elif name == "VDS":
            self._volume_mL = float(value)
        elif name == "VUP":
            self.piston.rate_mL_per_min = float(value)
        return None
