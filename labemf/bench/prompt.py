"""What a person is asked to do, and what counts as an answer."""

import math
from dataclasses import dataclass, field
from typing import Any, Literal

from labemf.errors import InputError
from labemf.files.numbers import typed_number

Job = Literal["thermostat", "prime", "fill", "add", "recall", "read", "thermometer", "weigh"]


@dataclass(frozen=True)
class Prompt:
    """A job for a person. `text` says it all; the other fields say it to a simulated one."""

    job: Job
    text: str
    amount: float | None = None
    unit: str = ""
    must_type: bool = False  # whether the answer has to be a number, rather than a plain yes
    molality: dict[str, float] = field(default_factory=dict)
    density_g_per_mL: float = 1.0
    solvent: dict[str, Any] = field(default_factory=dict)
    in_cell_mL: float = 0.0
    confirm_only: bool = False  # the amount is an instruction, and no number is wanted back
    weighed: bool = False  # unless a number is typed, the balance will tell

    @property
    def takes_number(self) -> bool:
        return bool(self.unit) and not self.confirm_only

    @property
    def question(self) -> str:
        if self.must_type:
            return f"Then type the real value in {self.unit}:"
        enter = (
            "Press Enter to take it from the balance"
            if self.weighed
            else "Press Enter when that is done"
        )
        return (
            f"{enter}, or type the real value in {self.unit}:" if self.takes_number else f"{enter}."
        )

    def answer_from(self, typed: str) -> float | None:
        """Typing nothing confirms the amount, or leaves it to the balance."""
        typed = typed.strip().removesuffix(self.unit)
        if not self.takes_number or not (typed or self.must_type):
            return self.amount if self.takes_number and not self.weighed else None
        if not self._is_possible(value := typed_number(typed)):
            raise InputError(f"That is not a possible value in {self.unit}.")
        return value

    def doubt(self, value: float | None) -> str | None:
        """The question to ask before an unlikely answer is believed."""
        if value is None or self._is_plausible(value):
            return None
        return f"{value:g} {self.unit} is far from {self.amount:g}. Is it right?"

    def _is_possible(self, value: float) -> bool:
        if self.job in ("fill", "add"):
            return 0 < value < math.inf
        low, high = {"recall": (0, 1e4), "read": (-2000, 2000), "thermometer": (-20, 120)}.get(
            self.job, (-1e5, 1e5)
        )
        return low <= value <= high

    def _is_plausible(self, value: float) -> bool:
        if self.amount is None or (self.job == "recall" and value <= self.amount):
            return True
        return abs(value - self.amount) <= {"mV": 15, "°C": 1}.get(self.unit, 0.2 * self.amount)
