"""An Orion 5-Star, a Metrohm 780, and a nameless meter for `line-meter` to meet."""

from collections.abc import Callable

from labemf_sim.instrument import Instrument

_ORION_RANGE_MV, _METROHM_RANGE_MV, _LINE_METER_RANGE_MV = 2000, 2200, 2000
_PH_AT_ZERO_MV, _MV_PER_PH = 7, 59.16


def ideal_pH(E_mV: float) -> float:
    """Return the pH that a meter shows for that potential, if set for an ideal electrode."""
    return _PH_AT_ZERO_MV - E_mV / _MV_PER_PH


class Orion5Star(Instrument):
    """An Orion 5-Star Plus in pH mode, with a temperature probe."""

    reply_ends = "\r"

    def __init__(self, input_mV: Callable[[], float], probe_C: Callable[[], float]) -> None:
        super().__init__()
        self._input_mV, self._probe_C = input_mV, probe_C

    def power_on(self) -> None:
        """Send the greeting that it prints when it starts."""
        self.reply("Thermo Scientific (c) 2007")

    def execute(self, command: str) -> str:
        """Answer HELP and GETMEAS, and anything else with an error code."""
        if command.upper() == "HELP":  # its true text is longer
            return f"> {command}\rGETMEAS\rGETCAL\rGETLOG\rSYSTEM"
        E_mV = self._input_mV()
        if command.upper() != "GETMEAS" or abs(E_mV) > _ORION_RANGE_MV:
            return f"> {command}\rE-3000"  # the true codes are not on record
        values = f"{ideal_pH(E_mV):.2f},pH,{E_mV:.1f},mV,{self._probe_C():.1f},C"
        return f"> {command}\r2,C00000,2.22,10,01-23-2083 07:43:45,{values},60,19670"


class Metrohm780(Instrument):
    """Or a 781. The text of an over-range value and the number of the error are not on record."""

    command_ends, reply_ends = b"\n", "\r\r\n"

    def __init__(
        self, input_mV: Callable[[], float], probe_C: Callable[[], float], model: int
    ) -> None:
        super().__init__()
        self._input_mV, self._probe_C, self._model = input_mV, probe_C, model
        self.mode, self.error = "U", ""

    def execute(self, command: str) -> str | None:
        """Answer a query. An unknown command gets no reply, and shows in the next status."""
        match command.split():
            case ["$D"]:
                error, self.error = self.error, ""
                return f"$R;{error}" if error else "$R"
            case ["&Config.Aux.Prog", "$Q"]:
                return f'"5.{self._model}.0020"'
            case ["&Mode.Select", "$Q"]:
                return f'"{self.mode}"'
            case ["&Info.ActualInfo.MeasValue.Primary", "$Q"]:
                return f'"{self._primary()}"'
            case ["&Info.ActualInfo.MeasValue.Secondary", "$Q"]:
                return f'"{self._probe_C():.1f}"'
        self.error = "E28"
        return None

    def _primary(self) -> str:
        if abs(E_mV := self._input_mV()) > _METROHM_RANGE_MV:
            return "---"
        return f"{E_mV:.1f}" if self.mode == "U" else f"{ideal_pH(E_mV):.3f}"


class LineMeter(Instrument):
    """Answers a question mark, in a printer's layout. This is no real instrument's protocol."""

    command_ends = b"\n"

    def __init__(self, input_mV: Callable[[], float]) -> None:
        super().__init__()
        self._input_mV = input_mV
        self.log_on: str | None = None
        """A command that it still waits for before it answers."""

    def execute(self, command: str) -> str | None:
        """Answer a question mark with a reading, once any log-on has been given."""
        if command == self.log_on:
            self.log_on = None
            return "Logged on"
        if command != "?" or self.log_on:
            return None
        if abs(E_mV := self._input_mV()) >= _LINE_METER_RANGE_MV:
            return "OVER"
        sign = "-" if E_mV < 0 else "+"
        return f"Slope -59.2 mV/dec\r\nE = {sign}{abs(E_mV):8,.2f} mV"
