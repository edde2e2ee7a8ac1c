"""Balances that speak MT-SICS and SBI."""

from collections.abc import Callable

from labemf_sim.instrument import Instrument

_FINE_RANGE_G = 200  # above it, the last digit is left blank


class MtSics(Instrument):
    def __init__(self, load_g: Callable[[], float]) -> None:
        super().__init__()
        self._load_g = load_g

    def execute(self, command: str) -> str:
        grams = self._load_g()
        shown = f"{grams:10.4f}" if abs(grams) < _FINE_RANGE_G else f"{grams:9.3f} "
        return {"S": f"S S {shown} g", "I4": 'I4 A "0000000000"'}.get(command, "ES")


class Sbi(MtSics):
    _stable = True

    def execute(self, command: str) -> str:
        if command == "\x1bx1_":
            return "LP6200S-0C"
        self._stable = not self._stable  # every other reading comes before it has settled
        grams = self._load_g()
        return f"N     {'+-'[grams < 0]}{abs(grams):9.3f} {'g' * self._stable:3}"
