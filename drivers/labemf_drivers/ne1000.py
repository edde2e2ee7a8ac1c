"""The New Era NE-1000 syringe pump, at address 0."""

import re
from typing import Any

from labemf_drivers.doser import Doser
from labemf_drivers.errors import BadReply, InstrumentError, ReportedError
from labemf_drivers.transports import PortSettings


class NE1000(Doser):
    """It cannot refill itself: give the syringe's volume as the bench's `reservoir_mL`."""

    model = "New Era pump"
    port = PortSettings(write_termination="\r", read_termination="\x03", baud_rate=19200)

    def __init__(
        self, adapter: Any, *, diameter_mm: float = 0.0, rate_mL_per_min: int = 5, **options: Any
    ) -> None:
        if not 0.1 <= diameter_mm <= 50:
            raise InstrumentError("the syringe's size is not known", "Set diameter_mm, up to 50.")
        super().__init__(adapter, rate_mL_per_min=rate_mL_per_min, **options)
        self.diameter_mm = diameter_mm

    def set_up(self) -> None:
        self.adapter.flush_read_buffer()
        self.ask("")  # reporting the alarm of a power cut clears it
        self.identity = self._identify("VER", r"NE\d+\w*V[\d.]+")
        self._wait_until(self.finished)

    def prepare(self, volume_mL: float) -> None:
        super().prepare(volume_mL)
        # DIA can change the unit of volume, so it comes first. A volume of 0 would never end.
        settings = (f"DIA {self.diameter_mm:.4g}", "VOL ML", f"VOL {volume_mL:.2f}", "DIR INF")
        # The counter has four digits, so it is cleared for each addition.
        for command in (*settings, f"RAT {self.rate_mL_per_min:d} MM", "CLD INF"):
            self._command(command)

    @property
    def counter_mL(self) -> float:
        data = self._command("DIS")[1]
        if not (counted := re.fullmatch(r"I(\d+\.\d*)W\d+\.\d*(ML|UL)", data)):
            raise BadReply(data, "a volume")
        return float(counted[1]) / (1000 if counted[2] == "UL" else 1)

    def start(self, volume_mL: float) -> None:
        self._command("RUN")

    def finished(self) -> bool:
        return self._command("")[0] == "S"

    def stop(self) -> None:
        for _ in range(2):  # the first STP only pauses
            if not self.finished():
                self._command("STP")

    def _command(self, command: str) -> tuple[str, str]:
        status, data = self._ask_for(command, r"\x0200([IWSPTUXA])(.*)", "a status").groups()
        if status == "A" or data.startswith("?"):
            raise ReportedError(f"it answers {status}{data} to {command or 'a status query'}")
        return status, data
