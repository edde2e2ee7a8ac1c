"""Balances. `weight_g` is a stable reading in grams, as displayed, or an exception."""

import re

from labemf_drivers.driver import Driver
from labemf_drivers.errors import BadReply, Overflow, ReportedError, WrongFunction
from labemf_drivers.transports import PortSettings

_MOST_LOOKS, _BETWEEN_LOOKS_S = 60, 0.5  # at an SBI balance that is not yet stable
_SBI_LINE_LENGTHS = (14, 20)  # without and with the label in front


def _in_grams(value: str, unit: str) -> float:
    if unit != "g":
        raise WrongFunction(f"it weighs in {unit}", "Set the balance to grams.")
    return float(value)


class MtSics(Driver):
    """Mettler Toledo's standard interface."""

    role, model, port = "balance", "MT-SICS balance", PortSettings(timeout_s=40)

    def set_up(self) -> None:
        """Ask for the serial number, which serves as the identity."""
        self.identity = self.ask_identity("I4", r"I4 A.*")

    @property
    def weight_g(self) -> float:
        """A stable reading, in grams."""
        self.adapter.flush_read_buffer()  # the print key adds stray lines
        reply = self.ask("S").strip()
        # Outside its fine range, a balance leaves the last digit blank.
        if weight := re.fullmatch(r"S S +(-?\d+(?:\.\d*|(?=  ))) +(\w+)", reply):
            return _in_grams(*weight.groups())
        if reply in ("S +", "S -"):
            raise Overflow("it is overloaded or has no pan", "Check what stands on it.")
        if reply.startswith(("S I", "S D")):
            raise ReportedError("it does not settle", "Shield it from draughts and vibration.")
        raise BadReply(reply, "a weight")


class Sbi(Driver):
    """Sartorius's balance interface."""

    role, model, port = "balance", "SBI balance", PortSettings(parity="odd", timeout_s=40)

    def set_up(self) -> None:
        """Ask for the model, which serves as the identity."""
        self.identity = self.ask_identity("\x1bx1_", r"^(?!N |Stat)\s*[A-Za-z].*")

    @property
    def weight_g(self) -> float:
        """A stable reading in grams, which is waited for up to half a minute."""
        for _ in range(_MOST_LOOKS):
            self.adapter.flush_read_buffer()
            reply = self.ask("\x1bP")
            if re.search(r"\b(High|Low|H|L)\s*$", reply):
                raise Overflow("it is overloaded or has no pan", "Check what stands on it.")
            plain = re.sub(r"[\[\]]", "", reply)  # brackets mark an unverified digit
            weight = re.fullmatch(r"(?:[A-Z].{5})?([+ -]) *(\d+\.\d*) *(\w*) *", plain)
            if not weight or len(reply) not in _SBI_LINE_LENGTHS:
                raise BadReply(reply, "a weight")
            if weight[3]:  # the unit is blank while it is unstable
                return _in_grams(weight[1].strip() + weight[2], weight[3])
            self.sleep(_BETWEEN_LOOKS_S)
        raise ReportedError("it does not settle", "Shield it from draughts and vibration.")
