"""A Metrohm 765 Dosimat."""

from labemf_sim.instrument import Instrument
from labemf_sim.piston import Piston

_ENDLESS_ML = 1e6  # in mode DOS it doses until it is stopped
_CYLINDER_OF_50_ML, _READY = 0b11, 1 << 5  # in the first status byte


class Dosimat765(Instrument):
    """Under REM OFF it heeds only I and REM ON. A G that begins a line starts it."""

    def __init__(self, piston: Piston) -> None:
        super().__init__()
        self.piston = piston
        self.power_on()

    def power_on(self) -> None:
        """Stop, clear the counter, and go back to mode DOS under REM OFF."""
        self.piston.lose_power()
        self._mode, self._volume_mL, self._refused = "DOS", 1.0, False
        self.remote = False

    def receive(self, data: bytes) -> None:
        """Act on G, S and I at once, and gather other bytes into lines."""
        for byte in data.decode("latin-1"):
            if not self.unhandled and byte in "GSI":
                self._at_once(byte)
            elif byte in "\r\n":
                line, self.unhandled = self.unhandled.decode("latin-1").strip(), b""
                if line and (reply := self.execute(line)):
                    self.reply(reply)
            else:
                self.unhandled += byte.encode("latin-1")

    def _at_once(self, letter: str) -> None:
        if letter == "I":
            status = _CYLINDER_OF_50_ML if self.piston.moving else _CYLINDER_OF_50_ML | _READY
            self.reply(chr(status) + chr(self._refused))
            self._refused = False
        elif not self.remote:
            return
        elif letter == "S":
            self.piston.stop()
        elif not self.piston.moving:
            volume_mL = self._volume_mL if self._mode == "DIS C" else _ENDLESS_ML
            self.piston.start(volume_mL, done=lambda: None)

    def execute(self, command: str) -> str | None:
        """Carry out one line. Only a query gets a reply."""
        name, value = command[:3], command.partition(" ")[2]
        if name == "REM":
            self.remote = value == "ON"
        if name == "REM" or not self.remote:
            return None
        if name.startswith("Q"):
            return {
                "QVO": f" {self.piston.counter_mL:.3f}",
                "QMO": self._mode,
                "QPR": "Prog 020 DD 010",
            }.get(name)
        if self.piston.moving or name not in ("AFI", "DIC", "VDS", "VUP"):
            self._refused = True
        elif name == "DIC":
            self._mode = "DIS C"
        elif name == "VDS":
            self._volume_mL = float(value)
        elif name == "VUP":
            self.piston.rate_mL_per_min = float(value)
        return None
