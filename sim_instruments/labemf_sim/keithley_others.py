"""Keithley's 6514 and 617 electrometers, and its 2000 and 2700 with a scanner card."""

import re
from collections.abc import Callable

from labemf_sim.clock import Clock
from labemf_sim.instrument import Instrument
from labemf_sim.scpi import Scanner, ScpiInstrument

_VOLT = "[SENSe]:VOLTage:[DC]"
_COMMON = {"[SENSe]:FUNCtion": "'VOLT'", f"{_VOLT}:RANGe": "200", f"{_VOLT}:NPLCycles": "1"}
_DMM_VOLTS = {
    f"{_VOLT}:RANGe:AUTO": "ON",
    f"{_VOLT}:DIGits": "7",
    f"{_VOLT}:REFerence:STATe": "OFF",
    f"{_VOLT}:AVERage:STATe": "OFF",
    f"{_VOLT}:AVERage:TCONtrol": "REPEAT",
    f"{_VOLT}:AVERage:COUNt": "10",
}
_OVER_RANGE_V = 9.9e37
_ELECTROMETER_READS_UP_TO, _MULTIMETER_READS_UP_TO = 1.05, 1.2  # times the range
_OVERFLOW, _IN_AMPERES, _ZERO_CHECK = 1, 1 << 7, 1 << 9  # in the 6514's status word
_ZERO_CHECK_6514_V = 1.7e-6


class Keithley6514(ScpiInstrument):
    """A Keithley 6514 electrometer, which starts with zero check on."""

    zero_checks = 0
    """How often a command has switched zero check on, and so loaded the electrodes."""

    def __init__(self, input_mV: Callable[[], float], clock: Clock) -> None:
        own = {"SYSTem:ZCHeck": "ON", "SYSTem:ZCORrect": "OFF", f"{_VOLT}:GUARd": "OFF"}
        defaults = _COMMON | own | {"FORMat:ELEMents": "READ,TIME,STAT"}
        super().__init__("KEITHLEY INSTRUMENTS INC.,MODEL 6514,0000000,A13", defaults)
        self._input_mV, self._clock = input_mV, clock
        self.commands |= {"READ?": self._read, "*RST": self._reset}

    def accept(self, setting: str, value: str) -> str:
        """Check a setting, and count it if it switches zero check on."""
        value = super().accept(setting, value)
        if setting == "SYSTem:ZCHeck" and value == "ON":
            self.zero_checks += 1
        return value

    def _reset(self, _: str) -> None:
        self.state.update(self.defaults)
        self.zero_checks += 1

    def _read(self, _: str) -> str:
        volts = self._input_mV() / 1000
        status = 0 if "VOLT" in self["FUNC"] else _IN_AMPERES
        if self["SYST:ZCH"] == "ON":
            volts, status = _ZERO_CHECK_6514_V, status | _ZERO_CHECK
        elif abs(volts) > _ELECTROMETER_READS_UP_TO * float(self["VOLT:RANG"]):
            volts, status = _OVER_RANGE_V, status | _OVERFLOW
        return f"{round(volts, 6):+.6E},{self._clock.now_s % 1e5:+.6E},{status:+.6E}"


class Keithley2700(ScpiInstrument):
    """A Keithley 2700 multimeter.

    Over RS-232 a command runs on CR. `elements` are those of a reading after a reset.
    """

    command_ends = b"\r"
    identity, first_channel = "KEITHLEY INSTRUMENTS INC.,MODEL 2700,0000000,B09  /A02  ", 101

    def __init__(
        self, input_mV: Callable[[int], float], elements: str = "READ,UNIT,TST,RNUM"
    ) -> None:
        own = {
            "INITiate:CONTinuous": "OFF",
            "TRIGger:COUNt": "1",
            "SAMPle:COUNt": "1",
            "SYSTem:BEEPer:STATe": "ON",
            "FORMat:ELEMents": elements,
        }
        super().__init__(self.identity, _COMMON | _DMM_VOLTS | own)
        self._input_mV = Scanner(self, input_mV, self.first_channel).input_mV
        self.commands |= {
            "READ?": self._read,
            "CONFigure:VOLTage:[DC]": self._configure,
            "CONFigure?": lambda _: '"VOLT:DC"' if "VOLT" in self["FUNC"] else self["FUNC"],
        }

    def _configure(self, _: str) -> None:
        self.state |= _COMMON | _DMM_VOLTS

    def _read(self, _: str) -> str:
        volts = self._input_mV() / 1000
        if abs(volts) > _MULTIMETER_READS_UP_TO * float(self["VOLT:RANG"]):
            return "+9.9E37"
        reading = f"{round(volts, 6):+.8E}"
        if "UNIT" in self["FORM:ELEM"]:
            reading += "VDC" if "VOLT" in self["FUNC"] else "OHM"
        if "TST" in self["FORM:ELEM"]:
            reading += ",+0.000SECS,+00000RDNG#"
        return reading


class Keithley2000(Keithley2700):
    """A Keithley 2000, whose channels are 1 to 10 and whose readings are bare after a reset."""

    identity, first_channel = "KEITHLEY INSTRUMENTS INC.,MODEL 2000,0000000,A19  /A02  ", 1

    def __init__(self, input_mV: Callable[[int], float]) -> None:
        super().__init__(input_mV, elements="READ")


class Keithley617(Instrument):
    """A Keithley 617, which speaks when it is addressed to talk.

    On a plain port, a lone X or U0X stands for that.
    """

    command_ends = b"\n"
    zero_checks = 0
    """How often a command or a device clear has switched zero check on."""
    _ZERO_CHECK_V = 2e-5

    def __init__(self, input_mV: Callable[[], float]) -> None:
        super().__init__()
        self._input_mV = input_mV
        self.power_on()

    def power_on(self) -> None:
        """Go back to the defaults, with zero check on."""
        self.state = dict.fromkeys("FRCZNTOBGDQ", 0) | {"C": 1, "T": 6, "Q": 7}
        self._waiting, self._status_asked = "", False

    def device_clear(self) -> None:
        """Reset it as a power cut does, which switches zero check on."""
        super().device_clear()
        self.power_on()
        self.zero_checks += 1

    def execute(self, command: str) -> None:
        """Carry out the letter commands that stand before each X."""
        *groups, self._waiting = (self._waiting + command).split("X")
        for letter, number in re.findall(r"([A-Z])(\d+)", "".join(groups)):
            if letter + number == "U0":
                self._status_asked = True
            if letter + number == "C1":
                self.zero_checks += 1
            if letter in self.state:
                self.state[letter] = int(number)
        triggered = command == "X" and self.state["T"] == 5
        if not self.on_gpib and (triggered or self._status_asked):
            self.talk()

    def talk(self) -> None:
        """Send the status word if it was asked for, and otherwise a reading."""
        self.reply(self._status_word() if self._status_asked else self._reading())
        self._status_asked = False

    def _status_word(self) -> str:
        settings = (f"{n:02}" if letter == "R" else str(n) for letter, n in self.state.items())
        return f"617{''.join(settings)}000=:"

    def _reading(self) -> str:
        volts = self._ZERO_CHECK_V if self.state["C"] else round(self._input_mV() / 1000, 5)
        prefix = ("O" if abs(volts) > 2 else "N") + ("DCA" if self.state["F"] else "DCV")
        number = f"{max(-2, min(volts, 2)):+.5f}E+00"
        return number if self.state["G"] else prefix + number
