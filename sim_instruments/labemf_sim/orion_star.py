"""A Thermo Orion Star A215 meter, or a Versa Star in ISE mode, with a temperature probe."""

from collections.abc import Callable
from datetime import datetime, timedelta

from labemf_sim.clock import Clock
from labemf_sim.instrument import Instrument

_SWITCHED_ON = datetime(2024, 1, 1)


class OrionStar(Instrument):
    reply_ends = "\r> "

    def __init__(
        self,
        input_mV: Callable[[], float],
        probe_C: Callable[[], float],
        clock: Clock,
        versa: bool = False,
    ) -> None:
        super().__init__()
        self._input_mV, self._probe_C, self._clock = input_mV, probe_C, clock
        self.mode = "ISE" if versa else "mV"
        self._count = 0

    def execute(self, command: str) -> str:
        opcode, _, operand = command.upper().partition(" ")
        echo = f"{command:16}\r\n\r\n"
        if opcode == "GETMEAS":
            return f"{echo}\r{self._measurement()}\n\r"
        if opcode == "GETMODE":
            return f"{echo}\r{self.mode}\n\r"
        if opcode == "SETMODE":
            self.mode = {"PH": "pH", "MV": "mV"}.get(operand, self.mode)
        return echo  # the reply to a bad command is not on record

    def _measurement(self) -> str:
        self._count += 1
        when = _SWITCHED_ON + timedelta(seconds=self._clock.now_s)
        E_mV = self._input_mV()
        shown = f"{E_mV:.1f}" if abs(E_mV) <= 2000 else "---"  # the true text is not on record
        probe = f"{self._probe_C():.1f},C"
        if self.mode == "pH":
            values = f"pH,{7 - E_mV / 59.16:.2f},pH,{shown}, mV,{probe},100.0,%"
        elif self.mode == "ISE":
            values = f"ISE, Na+, 2.7, ppm, {shown}, mV, {probe}, 59.1, mV/dec"
        else:
            values = f"mV,{shown},mV,{probe}"
        head = f"A215 pH,X00000,3.04,ABCDE,{when:%m/%d/%y %H:%M:%S},---,CH-1"
        return f"{head},{values},M100,#{self._count}"
