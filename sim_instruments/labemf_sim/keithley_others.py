"""Keithley's 6514 and 617 electrometers, and its 2700 multimeter with a scanner card."""

import re
from collections.abc import Callable

from labemf_sim.clock import Clock
from labemf_sim.instrument import Instrument
from labemf_sim.scpi import Scanner, ScpiInstrument

_VOLT = "[SENSe]:VOLTage:[DC]"
_COMMON = {"[SENSe]:FUNCtion": "'VOLT'", f"{_VOLT}:RANGe": "200", f"{_VOLT}:NPLCycles": "1"}


class Keithley6514(ScpiInstrument):
    def __init__(self, input_mV: Callable[[], float], clock: Clock) -> None:
        own = {"SYSTem:ZCHeck": "ON", "SYSTem:ZCORrect": "OFF", f"{_VOLT}:GUARd": "OFF"}
        defaults = _COMMON | own | {"FORMat:ELEMents": "READ,TIME,STAT"}
        super().__init__("KEITHLEY INSTRUMENTS INC.,MODEL 6514,0000000,A13", defaults)
        self._input_mV, self._clock = input_mV, clock
        self.commands["READ?"] = self._read

    def _read(self, _: str) -> str:
        volts, status = self._input_mV() / 1000, 0 if "VOLT" in self["FUNC"] else 128
        if self["SYST:ZCH"] == "ON":
            volts, status = 1.7e-6, status + 512
        elif abs(volts) > 1.05 * float(self["VOLT:RANG"]):
            volts, status = 9.9e37, status + 1
        return f"{round(volts, 6):+.6E},{self._clock.now_s % 1e5:+.6E},{status:+.6E}"


class Keithley2700(ScpiInstrument):
    def __init__(self, input_mV: Callable[[int], float]) -> None:
        own = {"INITiate:CONTinuous": "OFF", "TRIGger:COUNt": "1", "SAMPle:COUNt": "1"}
        defaults = _COMMON | own | {"FORMat:ELEMents": "READ,UNIT,TST,RNUM"}
        super().__init__("KEITHLEY INSTRUMENTS INC.,MODEL 2700,0000000,B09  /A02  ", defaults)
        self._input_mV = Scanner(self, input_mV, first=101).input_mV
        self.commands["READ?"] = self._read

    def _read(self, _: str) -> str:
        volts = self._input_mV() / 1000
        if abs(volts) > 1.2 * float(self["VOLT:RANG"]):
            return "+9.9E37"
        unit = ("VDC" if "VOLT" in self["FUNC"] else "OHM") * ("UNIT" in self["FORM:ELEM"])
        return f"{round(volts, 6):+.8E}{unit}" + ",+0.000SECS,+00000RDNG#" * (
            "TST" in self["FORM:ELEM"]
        )


class Keithley617(Instrument):
    """TCP cannot address it to talk, so a lone X, the trigger of mode T5, stands for both."""

    command_ends = b"\n"

    def __init__(self, input_mV: Callable[[], float]) -> None:
        super().__init__()
        self._input_mV = input_mV
        self.power_on()

    def power_on(self) -> None:
        self.state = {"F": 0, "R": 0, "C": 1, "G": 0, "T": 6, "O": 0}

    def execute(self, command: str) -> str | None:
        self.state |= {
            letter: int(n) for letter, n in re.findall(r"([A-WYZ])(\d)", command.rpartition("X")[0])
        }
        if command != "X" or self.state["T"] != 5:
            return None
        volts = 0.0 if self.state["C"] else round(self._input_mV() / 1000, 5)
        prefix = ("O" if abs(volts) > 2 else "N") + ("DCA" if self.state["F"] else "DCV")
        return prefix * (not self.state["G"]) + f"{max(-2, min(volts, 2)):+.5f}E+00"
