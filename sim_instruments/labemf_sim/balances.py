"""Balances that speak MT-SICS and SBI."""

from collections.abc import Callable

from labemf_sim.instrument import Instrument

_FINE_RANGE_G = 200  # above it, the last digit is left blank


class MtSics(Instrument):
    """A balance that speaks MT-SICS, and shows the grams that `load_g` returns."""

    def __init__(self, load_g: Callable[[], float]) -> None:
        super().__init__()
        self._load_g = load_g

    def execute(self, command: str) -> str:
        """Answer S with the weight, and I4 with a serial number."""
        grams = self._load_g()
        shown = f"{grams:10.4f}" if abs(grams) < _FINE_RANGE_G else f"{grams:9.3f} "
        return {"S": f"S S {shown} g", "I4": 'I4 A "0000000000"'}.get(command, "ES")


class Sbi(MtSics):
    """A balance that speaks SBI."""

    _stable = True

    def execute(self, command: str) -> str:
        """Answer the query for the model, and anything else with the weight."""
        if command == "\x1bx1_":
            return "LP6200S-0C"
        self._stable = not self._stable  # every other reading comes before it has settled
        grams = self._load_g()
        sign = "-" if grams < 0 else "+"
        unit = "g" if self._stable else ""
        return f"N     {sign}{abs(grams):9.3f} {unit:3}"
