"""The New Era NE-1000 syringe pump, at address 0."""

import re
from typing import Any

from labemf_drivers.doser import Doser
from labemf_drivers.errors import BadReply, InstrumentError, ReportedError
from labemf_drivers.transports import PortSettings

_FINE_COUNT_ML = 99.99  # beyond this, the counter's four digits no longer show 0.01 mL
_ONE_PHASE = ("PHN 2", "FUN STP", "PHN 1", "FUN RAT")  # RUN would run a stored program in full
_UNKNOWN = "?"


class NE1000(Doser):
    """A New Era NE-1000 syringe pump, with a syringe of `diameter_mm` from 0.1 to 50.

    It cannot refill itself, so give the syringe's volume as the bench's `reservoir_mL`.
    """

    model = "New Era pump"
    port = PortSettings(write_termination="\r", read_termination="\x03", baud_rate=19200)

    def __init__(
        self, adapter: Any, *, diameter_mm: float = 0.0, rate_mL_per_min: float = 5, **options: Any
    ) -> None:
        if not 0.1 <= diameter_mm <= 50:
            raise InstrumentError("the syringe's size is not known", "Set diameter_mm, up to 50.")
        super().__init__(adapter, rate_mL_per_min=rate_mL_per_min, **options)
        self.diameter_mm = diameter_mm

    def set_up(self) -> None:
        """Clear the alarm of a power cut, learn the version, and wait until it stands still."""
        self.adapter.flush_read_buffer()
        self.ask("")  # reporting the alarm of a power cut clears it
        self.identity = self.ask_identity("VER", r"NE\d+\w*V[\d.]+")
        self.wait_until_idle(self._idle)

    def prepare(self, volume_mL: float) -> None:
        """Program one phase that infuses that volume.

        This clears the counter if the addition would take it to 100 mL, or if the diameter is new.
        """
        super().prepare(volume_mL)
        self.stop()  # RUN would go on with an addition that was paused
        for command in _ONE_PHASE:
            self._command(command, if_known=True)
        # DIA clears the counter and can change the unit of volume, so it comes first, if at all.
        diameter = _in_four_digits(self.diameter_mm)
        held = self._command("DIA", if_known=True)[1]
        if not re.fullmatch(r"\d+\.?\d*", held) or float(held) != float(diameter):
            self._command(f"DIA {diameter}")
        if not self._command("VOL", if_known=True)[1].endswith("ML"):
            self._command("VOL ML")
        rate = _in_four_digits(self.rate_mL_per_min)
        for command in (f"VOL {volume_mL:.2f}", "DIR INF", f"RAT {rate} MM"):
            self._command(command)
        if self.counter_mL + volume_mL > _FINE_COUNT_ML:
            self._command("CLD INF")

    @property
    def counter_mL(self) -> float:
        """The volume that it has infused since the counter was cleared, in mL."""
        data = self._command("DIS")[1]
        if not (counted := re.fullmatch(r"I(\d+\.\d*)W\d+\.\d*(ML|UL)", data)):
            raise BadReply(data, "a volume")
        return float(counted[1]) / (1000 if counted[2] == "UL" else 1)

    def start(self, volume_mL: float) -> None:
        """Run the phase that was prepared."""
        self._command("RUN")

    def finished(self) -> bool:
        """Return whether the pump has stopped, and is not merely paused."""
        return self._command("")[0] == "S"

    def stop(self) -> None:
        """Stop the pump, so that a later start cannot go on with this addition."""
        for _ in range(2):  # the first STP only pauses
            if not self.finished():
                self._command("STP")

    def _idle(self) -> bool:
        if self._command("")[0] not in "IS":  # paused, say: that is no addition that will end
            self.stop()
        return self.finished()

    def _command(self, command: str, if_known: bool = False) -> tuple[str, str]:
        status, data = self.ask_matching(command, r"\x0200([IWSPTUXA])(.*)", "a status").groups()
        refused = data.startswith("?") and not (if_known and data == _UNKNOWN)
        if status == "A" or refused:
            raise ReportedError(f"it answers {status}{data} to {command or 'a status query'}")
        return status, data


def _in_four_digits(number: float) -> str:
    """The pump takes no more, and at most three of them after the point."""
    return f"{round(number, 3):.4g}"
