"""What a person is asked to do, and what counts as an answer."""

import math
from dataclasses import dataclass, field
from typing import Any, Literal

from labemf.errors import InputError
from labemf.files.numbers import typed_number

Job = Literal[
    "thermostat",
    "prime",
    "fill",
    "add",
    "recall",
    "read",
    "thermometer",
    "weigh",
    "choose",
    "restock",
    "empty",
]

_YES = ("", "y", "yes")
# By job, the bounds beyond which an answer is refused: in mL or g, in mV, and in °C.
_POSSIBLE = {"recall": (0, 1e4), "read": (-2000, 2000), "thermometer": (-20, 120)}
_POSSIBLE_OTHERWISE = (-1e5, 1e5)  # wider than the range of any balance, in g
_PLAUSIBLY_OFF = {"mV": 15, "°C": 1}  # an answer further from what was expected is queried
_PLAUSIBLE_SHARE_OFF = 0.2  # of an amount
_USUAL_SHARE_OFF = 0.05  # a hand is nearer than this, and two swapped leading digits are not


@dataclass(frozen=True)
class Prompt:
    """A job for a person. `text` says it all; the other fields say it to a simulated one."""

    job: Job
    """The kind of job."""
    text: str
    """The instruction, in whole sentences."""
    amount: float | None = None
    """The amount that is asked for or the value that is likely, in `unit`, if there is one."""
    unit: str = ""
    """The unit of `amount` and of the answer: "mL", "g", "mV" or "°C". It is empty without one."""
    must_type: bool = False
    """Whether the answer has to be a number, rather than a plain yes."""
    molality: dict[str, float] = field(default_factory=dict)
    """The molalities in mol/kg of the stock or, for a choice, of the cell's contents."""
    density_g_per_mL: float = 1.0
    """The stock's density, in g/mL."""
    solvent: dict[str, Any] = field(default_factory=dict)
    """The fields of the stock's `Solvent`."""
    in_cell_mL: float = 0.0
    """The volume that the journal has in the cell, in mL."""
    confirm_only: bool = False
    """Whether `amount` is only an instruction, so that no number is wanted back."""
    weighed: bool = False
    """Whether the balance will tell the amount, unless a number is typed."""
    choices: dict[str, str] = field(default_factory=dict)
    """The words for each choice, by its key.

    The answer is a choice's number, from 1. The last choice is to stop.
    """
    doser: int = 0
    """The index of the doser that is to be primed, from 0."""

    @property
    def takes_number(self) -> bool:
        """Whether a number may be typed."""
        return bool(self.choices) or (bool(self.unit) and not self.confirm_only)

    @property
    def question(self) -> str:
        """The words that tell how to answer, with a line for each choice."""
        if self.choices:
            lines = [f"{n}: {words}" for n, words in enumerate(self.choices.values(), 1)]
            return "\n".join([*lines, "Type the number:"])
        if self.must_type:
            return f"Then type the real value in {self.unit}:"
        enter = (
            "Press Enter to take the weight from the balance"
            if self.weighed
            else "Press Enter when that is done"
        )
        return (
            f"{enter}, or type the real value in {self.unit}:" if self.takes_number else f"{enter}."
        )

    def answer_from(self, typed: str) -> float | None:
        """Turn typed text into the answer, or raise `InputError`.

        Typing nothing, or yes, confirms the amount or leaves it to the balance.
        """
        if self.choices:
            if (number := typed_number(typed)) not in range(1, len(self.choices) + 1):
                raise InputError(f"Type a number from 1 to {len(self.choices)}.")
            return number
        if typed.strip().lower() in _YES and not self.must_type:
            return self.amount if self.takes_number and not self.weighed else None
        if not self.takes_number:
            raise InputError("Only Enter or yes confirms that it is done.")
        value = typed_number(typed.strip().removesuffix(self.unit))
        if not self.is_possible(value):
            raise InputError(f"That is not a possible value in {self.unit}.")
        return value

    def chosen(self, answer: float | None) -> str:
        """Return the key of the choice with that number.

        Any other answer is taken as the last choice, which is to stop.
        """
        keys = list(self.choices)
        return keys[int(answer) - 1] if answer and answer in range(1, len(keys)) else keys[-1]

    def doubt(self, value: float | None) -> str | None:
        """Return the question to ask before an unlikely answer is believed, or else None."""
        if value is None or self._is_plausible(value):
            return None
        return f"{value:g} {self.unit} is far from {self.amount:g}. Is it right?"

    def query(self, value: float | None) -> str | None:
        """Return a question as `doubt` does, but also for a likely amount that may be a slip."""
        if doubt := self.doubt(value):
            return doubt
        if value is None or not self.amount or self.job not in ("fill", "add"):
            return None
        departure = departure_from(self.amount, value)
        return departure and f"{value:g} {self.unit} is {departure} than asked for. Is it right?"

    def is_possible(self, value: float) -> bool:
        """Return whether that value can be the answer at all."""
        if self.job in ("fill", "add"):
            return 0 < value < math.inf
        low, high = _POSSIBLE.get(self.job, _POSSIBLE_OTHERWISE)
        return low <= value <= high

    def _is_plausible(self, value: float) -> bool:
        if self.amount is None or (self.job == "recall" and value <= self.amount):
            return True
        allowed = _PLAUSIBLY_OFF.get(self.unit, _PLAUSIBLE_SHARE_OFF * self.amount)
        return abs(value - self.amount) <= allowed


def departure_from(meant: float, amount: float) -> str | None:
    """Return words such as "11 % more" for an amount that is unusually far off, or else None."""
    share = amount / meant - 1
    if abs(share) <= _USUAL_SHARE_OFF:
        return None
    return f"{100 * abs(share):.0f} % {'more' if share > 0 else 'less'}"
