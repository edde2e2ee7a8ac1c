"""SI Analytics (Schott) TITRONIC piston burettes."""

import re
from typing import Any

from labemf_drivers.driver import Driver
from labemf_drivers.errors import BadReply, ReportedError
from labemf_drivers.link import Link
from labemf_drivers.transports import PortSettings


class Titronic(Driver):
    """`start` an addition, poll `finished`, and read what was delivered off `counter_mL`."""

    model = "TITRONIC burette"
    port = PortSettings(baud_rate=4800)
    step_mL = 0.01  # the coarsest counter among the models

    def __init__(
        self, adapter: Any, *, unit: int = 1, rate_mL_per_min: int = 20, **options: Any
    ) -> None:
        super().__init__(adapter, **options)
        self.unit, self.rate_mL_per_min = unit, rate_mL_per_min

    @property
    def settings(self) -> dict[str, Any]:
        return {"unit": self.unit, "rate_mL_per_min": self.rate_mL_per_min}

    def set_up(self) -> None:
        self.identity = self._identify("RH", r"Ident.*")
        status = self._ask_for("RS", rf"(?i){self.unit:02}(STATUS|ERROR):.*", "a status")[0]
        if "ERROR" in status.upper():
            raise ReportedError(f"it reports {status[2:]}", "Seat the interchangeable unit.")
        if re.search("(?i)dosing|filling", status):
            self.stop()
        # A whole number, because the models disagree on the decimal sign of a rate.
        self._ask_for(f"GDM{self.rate_mL_per_min:d}", f"{self.unit:02}Y", "a confirmation")

    def write(self, command: str, **options: Any) -> None:
        super().write(f"{self.unit:02}{command}", **options)

    @property
    def counter_mL(self) -> float:
        """The sum of all additions."""
        return float(self._ask_for("BV", rf"{self.unit:02}(?:V=)? *(\d+\.\d{{2,}})", "a volume")[1])

    def start(self, volume_mL: float) -> None:
        if not self.step_mL <= volume_mL < 1000:
            raise ValueError(f"A TITRONIC cannot add {volume_mL:g} mL.")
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

    def shutdown(self) -> None:
        self.stop()
        super().shutdown()
