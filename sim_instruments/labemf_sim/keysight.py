"""A Keysight 34401A multimeter."""

from collections.abc import Callable

from labemf_sim.scpi import ScpiError, ScpiInstrument

_CONFIGURED = {
    "[SENSe]:FUNCtion": '"VOLT"',
    "[SENSe]:VOLTage:[DC]:RANGe": "10",
    "[SENSe]:VOLTage:[DC]:NPLCycles": "10",
    "INPut:IMPedance:AUTO": "OFF",
    "CALCulate:STATe": "OFF",
    "TRIGger:SOURce": "IMM",
    "TRIGger:COUNt": "1",
    "SAMPle:COUNt": "1",
}
_INPUT_MEGOHM, _CELL_MEGOHM = 10.0, 1.0
_READS_UP_TO = 1.2  # times the range
_OVER_RANGE_V = 9.9e37


class Keysight34401A(ScpiInstrument):
    """A Keysight 34401A.

    Until INP:IMP:AUTO ON, its input of 10 MΩ loads a cell that is taken to have 1 MΩ.
    """

    no_error = '+0,"No error"'

    def __init__(self, input_mV: Callable[[], float]) -> None:
        super().__init__("HEWLETT-PACKARD,34401A,0,11-5-2", _CONFIGURED)
        self._input_mV, self.remote = input_mV, False
        self.commands |= {
            "READ?": self._read,
            "CONFigure:VOLTage:[DC]": self.commands["*RST"],
            "MEASure:VOLTage:[DC]?": self._configure_and_read,
            "SYSTem:REMote": lambda _: self._go(remote=True),
            "SYSTem:LOCal": lambda _: self._go(remote=False),
        }

    def power_on(self) -> None:
        """Go back to the defaults, and to local control."""
        super().power_on()
        self.remote = False

    def reply(self, text: str) -> None:
        """Send a line, which ends with CR and LF on RS-232."""
        super().reply(text if self.on_gpib else f"{text}\r")

    def _go(self, remote: bool) -> None:
        if self.on_gpib:
            raise ScpiError('+514,"Command allowed only with RS-232"')
        self.remote = remote

    def _configure_and_read(self, _: str) -> str:
        self.state |= _CONFIGURED
        return self._read("")

    def _read(self, _: str) -> str:
        if not (self.remote or self.on_gpib):
            raise ScpiError('+550,"Command not allowed in local"')
        volts = self._input_mV() / 1000 if "VOLT" in self["FUNC"] else 0.0
        if self["INP:IMP:AUTO"] == "OFF":
            volts *= _INPUT_MEGOHM / (_INPUT_MEGOHM + _CELL_MEGOHM)
        over = abs(volts) > _READS_UP_TO * float(self["VOLT:RANG"])
        return f"{_OVER_RANGE_V if over else round(volts, 6):+.8E}"
