"""A TITRONIC universal burette at address 01."""

import re

from labemf_sim.instrument import Instrument
from labemf_sim.piston import Piston


class Titronic(Instrument):
    command_ends = b"\n"

    def __init__(self, piston: Piston) -> None:
        super().__init__()
        self.piston = piston

    def power_on(self) -> None:
        self.piston.lose_power()

    def execute(self, command: str) -> str | None:
        parts = re.fullmatch(r"01([A-Z]+)(\d+(?:[.,]\d+)?)?", command)
        if not parts:
            return None  # meant for another burette on the chain
        value = float((parts[2] or "0").replace(",", "."))
        match parts[1]:
            case "RH":
                return "01Ident:T universal"
            case "RS":
                return f"01STATUS:{'dosing' if self.piston.moving else 'READY'}"
            case "BV":
                return f"01V={self.piston.counter_mL:.2f}"
            case "SR":
                self.piston.stop()
            case "DA" | "DB" if value and not self.piston.moving:
                if parts[1] == "DB":
                    self.piston.reset_counter()
                self.piston.start(value, done=lambda: self.reply("01Y"))
                return None
            case "GDM" if value:
                self.piston.rate_mL_per_min = value
            case "GF" if value:
                self.piston.filling_s = value
            case _:
                return None  # the reply to a bad command is not on record
        return "01Y"
