"""A Thermo Orion Star A215 meter, or a Versa Star in ISE mode, with a temperature probe."""

from collections.abc import Callable
from datetime import datetime, timedelta

from labemf_sim.clock import Clock
from labemf_sim.instrument import Instrument
from labemf_sim.text_meters import ideal_pH

_SWITCHED_ON = datetime(2024, 1, 1)
_RANGE_MV = 2000
_IDENTITY = "A215 pH,X00000,3.04"  # of the Versa Star too, which stored rehearsals know by it


class OrionStar(Instrument):
    """An Orion Star A215 or, if `versa`, a Versa Star in ISE mode."""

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
        self._count, self._versa = 0, versa
        self.has_probe = True
        """Without one, it reports the 25 °C that were typed in."""
        self.streams = False
        """Whether GETMEAS gives a line each second, and no prompt, until STOP."""
        self._stream = 0  # the count at which the stream under way began

    def execute(self, command: str) -> str | None:
        """Carry out one command, and return its echo with any data."""
        opcode, _, operand = command.upper().partition(" ")
        echo = f"{command:16}\r\n\r\n"
        self._stream = 0
        if opcode == "GETMEAS" and self.streams:
            self.transmit(echo.encode("latin-1"))
            self._stream = self._count + 1
            self._send_line(self._stream)
            return None
        if opcode == "GETMEAS":
            return f"{echo}\r{self._measurement()}\n\r"
        if opcode == "GETMODE":
            return f"{echo}\r{self.mode}\n\r"
        if opcode == "SETMODE":
            self.mode = {"PH": "pH", "MV": "mV"}.get(operand, self.mode)
        return echo  # the reply to a bad command is not on record

    def _send_line(self, stream: int) -> None:
        if stream == self._stream:
            self.transmit(f"\r{self._measurement()}\n".encode("latin-1"))
            self._clock.after(1, lambda: self._send_line(stream))

    def _measurement(self) -> str:
        self._count += 1
        when = _SWITCHED_ON + timedelta(seconds=self._clock.now_s)
        E_mV = self._input_mV()
        shown = f"{E_mV:.1f}" if abs(E_mV) <= _RANGE_MV else "---"  # the true text is not on record
        unit = "C (ATC)" if self._versa else "C"
        probe = f"{self._probe_C():.1f},{unit}" if self.has_probe else "25.0,C (MAN)"
        if self.mode == "pH":
            values = f"pH,{ideal_pH(E_mV):.2f},pH,{shown}, mV,{probe},100.0,%"
        elif self.mode == "ISE":
            values = f"ISE, Na+, 2.7, ppm, {shown}, mV, {probe}, 59.1, mV/dec"
        else:
            values = f"mV,{shown},mV,{probe}"
        if self._versa:
            head = f"{_IDENTITY},{when:%m/%d/%y,%H:%M:%S},Ch-1{',---' * 6}"
            return ", ".join(map(str.strip, f"{head},{values},{self._count}".split(",")))
        head = f"{_IDENTITY},ABCDE,{when:%m/%d/%y %H:%M:%S},---,CH-1"
        return f"{head},{values},M100,#{self._count}"
