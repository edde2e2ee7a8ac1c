"""A TITRONIC universal burette at address 01."""

import re

from labemf_sim.instrument import Instrument
from labemf_sim.piston import Piston


class Titronic(Instrument):
    """A TITRONIC burette.

    It answers the universal's RA and the 300's GS, unless `lacks` has them.
    """

    command_ends = b"\n"

    def __init__(self, piston: Piston) -> None:
        super().__init__()
        self.piston, self.serial = piston, "08154711"
        self.lacks: set[str] = set()

    def power_on(self) -> None:
        """Stop, and lose the count."""
        self.piston.lose_power()

    def execute(self, command: str) -> str | None:
        """Carry out one command. A stroke or a filling is confirmed only when it has ended."""
        parts = re.fullmatch(r"01([A-Z]+)(\d+(?:[.,]\d+)?)?", command)
        if not parts:
            return None  # meant for another burette on the chain
        value = float((parts[2] or "0").replace(",", "."))
        busy = self.piston.moving or self.piston.filling
        if parts[1] == "RS" and not busy:  # whoever asks this is not in the middle of an addition
            self.piston.stop()
        match parts[1]:
            case name if name in self.lacks:
                return None
            case "GS":
                return f"01GS{self.serial}"
            case "RA":
                return f"01AUFSATZ:{self.piston.cylinder_mL:g}"
            case "RS" if self.piston.filling:
                return "01STATUS:filling"
            case "RH":
                return "01Ident:T universal"
            case "RS":
                return f"01STATUS:{'dosing' if self.piston.moving else 'READY'}"
            case "BV":
                return f"01V={self.piston.counter_mL:.2f}"
            case "SR":
                self.piston.stop()
            case "BF" if not busy:
                self.piston.fill(done=lambda: self.reply("01Y"))
                return None
            case "DA" | "DB" | "DO" if value and not busy:
                if parts[1] != "DA":
                    self.piston.reset_counter()
                if parts[1] != "DO":  # the others do not refill, and end with the cylinder
                    value = min(value, self.piston.in_cylinder_mL)
                if value:
                    self.piston.start(value, lambda: self.reply("01Y"), in_strokes=parts[1] != "DO")
                    return None
            case "GDM" if value:
                self.piston.rate_mL_per_min = value
            case "GF" if value:
                self.piston.filling_s = value
            case _:
                return None  # the reply to a bad command is not on record
        return "01Y"
