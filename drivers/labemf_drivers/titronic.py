"""SI Analytics (Schott) TITRONIC piston burettes."""

from typing import Any

from labemf_drivers.doser import Doser
from labemf_drivers.errors import BadReply, ReportedError
from labemf_drivers.link import Link
from labemf_drivers.transports import PortSettings


class Titronic(Doser):
    """`unit` is its address on the chain."""

    model, port = "TITRONIC burette", PortSettings(baud_rate=4800)
    most_mL = 999.0

    def __init__(self, adapter: Any, *, unit: int = 1, **options: Any) -> None:
        super().__init__(adapter, **options)
        self.unit = unit

    def set_up(self) -> None:
        self.identity = self._identify("RH", r"Ident.*")
        self._wait_until(self._idle)
        # A whole number, because the models disagree on the decimal sign of a rate.
        self._ask_for(f"GDM{self.rate_mL_per_min:d}", f"{self.unit:02}Y", "a confirmation")

    def write(self, command: str, **options: Any) -> None:
        super().write(f"{self.unit:02}{command}", **options)

    @property
    def counter_mL(self) -> float:
        """The sum of all additions."""
        return float(self._ask_for("BV", rf"{self.unit:02}(?:V=)? *(\d+\.\d{{2,}})", "a volume")[1])

    def start(self, volume_mL: float) -> None:
        self.write(f"DA{volume_mL:.2f}")

    def finished(self) -> bool:
        """The burette replies only once it has finished, refills of its cylinder included."""
        if isinstance(self.adapter, Link) and not self.adapter.has_reply():
            return False
        if (reply := self.read()).strip() != f"{self.unit:02}Y":
            raise BadReply(reply, "the confirmation of an addition")
        return True

    def stop(self) -> None:
        self.write("SR")
        # The manuals do not say whether the broken-off addition is confirmed too: skip any Y.
        self._identify("RH", r"Ident.*")

    def _idle(self) -> bool:
        status = self._identify("RS", r"(?i)STATUS:.*|ERROR:.*")  # an addition's Y may come first
        if "ERROR" in status.upper():
            raise ReportedError(f"it reports {status}", "Seat the interchangeable unit.")
        return "READY" in status.upper()
