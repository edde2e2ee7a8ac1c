"""An Orion 5-Star, and a nameless meter that stands for whatever `line-meter` may meet."""

from collections.abc import Callable

from labemf_sim.instrument import Instrument


class Orion5Star(Instrument):
    reply_ends = "\r"

    def __init__(self, input_mV: Callable[[], float], probe_C: Callable[[], float]) -> None:
        super().__init__()
        self._input_mV, self._probe_C = input_mV, probe_C

    def power_on(self) -> None:
        self.reply("Thermo Scientific (c) 2007")

    def execute(self, command: str) -> str:
        E_mV = self._input_mV()
        if command.upper() != "GETMEAS" or abs(E_mV) > 2000:
            return f"> {command}\rE-3000"  # the true codes are not on record
        values = f"{7 - E_mV / 59.16:.2f},pH,{E_mV:.1f},mV,{self._probe_C():.1f},C"
        return f"> {command}\r2,C00000,2.22,10,01-23-2083 07:43:45,{values},60,19670"


class LineMeter(Instrument):
    """Answers a question mark. This is no real instrument's protocol."""

    command_ends = b"\n"

    def __init__(self, input_mV: Callable[[], float]) -> None:
        super().__init__()
        self._input_mV = input_mV

    def execute(self, command: str) -> str | None:
        E_mV = self._input_mV()
        return None if command != "?" else f"E = {E_mV:.2f} mV" if abs(E_mV) < 2000 else "OVER"
