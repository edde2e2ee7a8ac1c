"""SI Analytics (Schott) TITRONIC piston burettes."""

import re
from typing import Any

from labemf_drivers.doser import Doser
from labemf_drivers.errors import BadReply, InstrumentError, ReportedError
from labemf_drivers.link import Link
from labemf_drivers.transports import PortSettings

_USUAL_CYLINDER_ML = 20.0  # where the size is not known; a smaller one shows on the counter
_LONGEST_FILLING_S = 120  # four times the factory's setting
_TO_ANSWER_S = 0.25
_MOST_LINES = 5
_COUNT_AGREES_ML = 0.015  # one step of the counter, and its rounding
_WRITES_COMMAS = re.compile(r"universal|T ?200|110")  # in a rate, by their manuals


class Titronic(Doser):
    """A TITRONIC piston burette.

    `unit` is its address on the chain. `cylinder_mL`, from 1 to 50, is for models that cannot tell
    it.

    DA is the one command that adds to the counter, and it does not refill. So `prepare` fills the
    cylinder, and a larger volume goes in by strokes. `finished` sends each filling and each further
    stroke, so an addition that nobody polls ends with the stroke under way.
    """

    model, port = "TITRONIC burette", PortSettings(baud_rate=4800)
    most_mL = 999.0

    def __init__(
        self, adapter: Any, *, unit: int = 1, cylinder_mL: float | None = None, **options: Any
    ) -> None:
        if cylinder_mL is not None and not 1 <= cylinder_mL <= 50:
            raise InstrumentError(f"its cylinder_mL is {cylinder_mL:g}", "Give 1 to 50.")
        super().__init__(adapter, **options)
        self.unit, self.cylinder_mL = unit, cylinder_mL or _USUAL_CYLINDER_ML
        self._unsent_mL = 0.0  # of the addition under way
        self._expected_mL = 0.0  # on the counter, after the strokes that were sent
        self._filling = False

    @property
    def settings(self) -> dict[str, Any]:
        """The rate, the serial number and the cylinder's size, for the journal."""
        return super().settings | {"serial": self.serial, "cylinder_mL": self.cylinder_mL}

    def set_up(self) -> None:
        """Wait until it is ready, learn its identity and its cylinder, and set the rate."""
        self.identity = self.ask_identity("RH", r"Ident.*")
        self.wait_until_idle(self._idle)
        self.serial = self._if_known("GS", r"GS *:? *(\w+)")
        if size := self._if_known("RA", r"AUFSATZ: *([1-9]\d?)"):
            self.cylinder_mL = float(size)
        rate = f"{round(self.rate_mL_per_min, 2):g}"
        if _WRITES_COMMAS.search(self.identity):
            rate = rate.replace(".", ",")
        self.ask_matching(f"GDM{rate}", f"{self.unit:02}Y", "a confirmation")

    def write(self, command: str, **options: Any) -> None:
        """Send a command, with the burette's address in front."""
        super().write(f"{self.unit:02}{command}", **options)

    def prepare(self, volume_mL: float) -> None:
        """Fill the cylinder, which takes up to half a minute."""
        super().prepare(volume_mL)
        self.write("BF")
        for _ in range(_LONGEST_FILLING_S):
            self.sleep(1)
            if self._has_reply():
                break
        self._read_confirmation("a filling")

    @property
    def counter_mL(self) -> float:
        """The sum of all its additions, in mL."""
        return float(
            self.ask_matching("BV", rf"{self.unit:02}(?:V=)? *(\d+\.\d{{2,}})", "a volume")[1]
        )

    def start(self, volume_mL: float) -> None:
        """Send the first stroke of the addition."""
        if volume_mL > self.cylinder_mL:
            self._expected_mL = self.counter_mL
        self._unsent_mL, self._filling = round(volume_mL, 2), False
        self._send_stroke()

    def finished(self) -> bool:
        """Return whether the whole addition has ended, and send what comes next if not.

        The burette replies only once a stroke or a filling has ended.
        """
        if not self._has_reply():
            return False
        self._read_confirmation("a filling" if self._filling else "an addition")
        if not self._unsent_mL:
            return True
        if self._filling:
            self._check_count()
            self._send_stroke()
        else:
            self.write("BF")
        self._filling = not self._filling
        return False

    def stop(self) -> None:
        """Stop the piston, and forget the strokes that were still to come."""
        self._unsent_mL = 0.0
        self.write("SR")
        # The manuals do not say whether the broken-off addition is confirmed too: skip any Y.
        self.ask_identity("RH", r"Ident.*")

    def _send_stroke(self) -> None:
        stroke_mL = min(self._unsent_mL, self.cylinder_mL)
        self._unsent_mL = round(self._unsent_mL - stroke_mL, 2)
        self._expected_mL += stroke_mL
        self.write(f"DA{stroke_mL:.2f}")

    def _check_count(self) -> None:
        """After a power cut, further strokes would make a false count look like a true one."""
        if abs((counted_mL := self.counter_mL) - self._expected_mL) > _COUNT_AGREES_ML:
            self._unsent_mL = 0.0
            raise ReportedError(
                f"its counter shows {counted_mL:g} mL after a filling, not {self._expected_mL:g}",
                "Check its power, and that cylinder_mL is right.",
            )

    def _has_reply(self) -> bool:
        return not isinstance(self.adapter, Link) or self.adapter.has_reply()

    def _read_confirmation(self, of: str) -> None:
        if (reply := self.read()).strip() != f"{self.unit:02}Y":
            raise BadReply(reply, f"the confirmation of {of}")

    def _idle(self) -> bool:
        # The confirmation of an addition may come first.
        status = self.ask_identity("RS", r"(?i)STATUS:.*|ERROR:.*")
        if "ERROR" in status.upper():
            raise ReportedError(f"it reports {status}", "Seat the interchangeable unit.")
        return "READY" in status.upper()

    def _if_known(self, query: str, pattern: str) -> str:
        """The answer to a query that some models lack, or "". Asked twice, against garbling."""
        first, second = (self._answer_before_identity(query, pattern) for _ in range(2))
        if first != second:
            raise BadReply(second, f"the same answer to {query} as before, {first!r}")
        return first

    def _answer_before_identity(self, query: str, pattern: str) -> str:
        # What an unknown command gets is not on record. RH marks the end of whatever it is.
        self.write(query)
        self.sleep(_TO_ANSWER_S)
        self.write("RH")
        answer = ""
        for _ in range(_MOST_LINES):
            if "Ident" in (reply := self.read().strip()):
                return answer
            if found := re.fullmatch(f"{self.unit:02}{pattern}", reply):
                answer = found[1]
        raise BadReply(reply, "its identity")
