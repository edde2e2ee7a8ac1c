"""A Keithley 6517B electrometer."""

from collections.abc import Callable

from labemf_sim.clock import Clock
from labemf_sim.scpi import Scanner, ScpiError, ScpiInstrument

_VOLT = "[SENSe]:VOLTage:[DC]"
_VOLT_DEFAULTS = {
    f"{_VOLT}:RANGe:[UPPer]": "200",
    f"{_VOLT}:RANGe:AUTO": "ON",
    f"{_VOLT}:NPLCycles": "1",
    f"{_VOLT}:DIGits": "6",
    f"{_VOLT}:GUARd": "OFF",
    f"{_VOLT}:AVERage:[STATe]": "OFF",
    f"{_VOLT}:MEDian:[STATe]": "ON",
}
_DEFAULTS = _VOLT_DEFAULTS | {
    "[SENSe]:FUNCtion": '"VOLT:DC"',
    "[SENSe]:RESistance:MANual:VSOurce:OPERate": "OFF",
    "OUTPut:[STATe]": "OFF",
    "SOURce:VOLTage:[LEVel]": "0",
    "INITiate:CONTinuous": "OFF",
    "SYSTem:ZCHeck": "OFF",
    "SYSTem:ZCORrect:[STATe]": "OFF",
    "SYSTem:LSYNc:STATe": "OFF",
    "FORMat:[DATA]": "ASC",
    "FORMat:ELEMents": "READ,UNIT,STAT,TST,RNUM",
}
_LIMITS = {"NPLCycles": (0.01, 10), "DIGits": (4, 7), "[UPPer]": (0, 210)}
_UNITS = {"VOLT": "VDC", "CURR": "ADC", "RES": "OHM", "CHAR": "COUL"}


class Keithley6517(ScpiInstrument):
    """A Keithley 6517B with a scanner card. `input_mV` gives the potential on a channel."""

    no_error = '0,"No Error"'
    zero_checks = 0
    """How often a command has switched zero check on, and so loaded the electrodes."""

    def __init__(self, input_mV: Callable[[int], float], clock: Clock) -> None:
        super().__init__("KEITHLEY INSTRUMENTS INC.,MODEL 6517B,0000000,A13/700X", _DEFAULTS)
        self._input_mV, self._clock = Scanner(self, input_mV, first=1).input_mV, clock
        self._count = 0
        self._last: str | None = None
        self.commands |= {
            "READ?": self._read,
            "FETCh?": self._fetch,
            "MEASure:VOLTage:[DC]?": self._configure_and_read,
        }

    def power_on(self) -> None:
        """Go back to the defaults, with zero check on."""
        super().power_on()
        self["SYST:ZCH"] = "ON"

    def accept(self, setting: str, value: str) -> str:
        """Check a setting's range, and apply what follows from it."""
        value = super().accept(setting, value)
        leaf = setting.rpartition(":")[2]
        if leaf in _LIMITS and not _LIMITS[leaf][0] <= float(value) <= _LIMITS[leaf][1]:
            raise ScpiError('-222,"Parameter data out of range"')
        if leaf == "ZCHeck" and value == "ON":
            self.zero_checks += 1
        if leaf == "[UPPer]":
            self["VOLT:RANG:AUTO"] = "OFF"
        if leaf == "FUNCtion":
            for function in _UNITS:
                if value.strip("'\"").startswith(function):
                    return f'"{function}:DC"'
            raise ScpiError('-224,"Illegal parameter value"')
        return value

    def _configure_and_read(self, _: str) -> str:
        self.state |= _VOLT_DEFAULTS
        self["FUNC"], self["INIT:CONT"] = '"VOLT:DC"', "OFF"
        return self._read("")

    def _fetch(self, _: str) -> str:
        if self._last is None:
            raise ScpiError('-230,"Data corrupt or stale"')
        return self._last

    def _read(self, _: str) -> str:
        if self["INIT:CONT"] == "ON":
            self.queue('-213,"Init ignored"')
        self._count += 1
        value, status = self._convert()
        unit = _UNITS[self["FUNC"].strip('"').partition(":")[0]]
        elements = self["FORM:ELEM"]
        if "STAT" in elements:
            value += status
        if "UNIT" in elements:
            value += unit
        fields = [value]
        if "TST" in elements:
            fields.append(f"{self._clock.now_s:+015.6f}secs")
        if "RNUM" in elements:
            fields.append(f"{self._count:+06d}RDNG#")
        self._last = ",".join(fields)
        return self._last

    def _convert(self) -> tuple[str, str]:
        if self["SYST:ZCH"] == "ON":
            return "+9.910000E+37", "Z"
        volts = self._input_mV() / 1000 if "VOLT" in self["FUNC"] else 0.0
        needed = abs(volts) if self["VOLT:RANG:AUTO"] == "ON" else float(self["VOLT:RANG"])
        decade = (needed > 2.1) + (needed > 21)
        if abs(volts) > 2.1 * 10**decade:
            return "+9.900000E+37", "O"
        shown = round(volts, int(float(self["VOLT:DIG"])) - 1 - decade)
        return f"{shown:+09.{6 - decade}f}E+00", "N"
