"""What a user can tell the reader about a table that is ambiguous."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, fields
from typing import Any

from labemf.errors import InputError, suggestion
from labemf.files.numbers import typed_number

CHOICES = {
    "E_unit": ("mV", "V", "uV"),
    "time_unit": ("s", "ms", "min", "h", "d"),
    "m_unit": ("mol/kg", "mmol/kg", "mol/L", "mmol/L", "log-mol/kg", "log-mol/L"),
    "decimal": ("point", "comma"),
    "dates": ("dmy", "mdy", "ymd"),
}
"""By key, the values that it may have."""

KEYS = {"potential": "E", "time": "time", "molality": "m", "temperature": "T"}
"""By quantity, what its keys begin with, as in E_column."""

NO_COLUMN = "none"
"""As the value of T_column, it says that no column is the temperature."""

SKIPPED = "-"
"""In a list of compositions, it stands for a step that is to be left out."""

_OF_STEPS = re.compile(r"[mcI]_(?!column$|unit$)\S+")


@dataclass(frozen=True)
class Hints:
    """What is left empty is taken from the file. A column is given by its header or its number."""

    E_unit: str = ""
    time_unit: str = ""
    decimal: str = ""
    dates: str = ""
    sheet: str = ""
    E_column: str = ""
    time_column: str = ""
    m_column: str = ""
    m_unit: str = ""
    T_column: str = ""
    salt: str = ""
    """The one that the electrodes sense, and that of a column which names none."""
    table: str = ""
    """Which of several in the file, from 1."""
    drift: str = ""
    """The limit for the steps of a log, in mV/min."""
    steps: tuple[tuple[str, str], ...] = ()
    """For a log: a header such as m_NaCl, with its value in each step, as in "0.01,0.1,1"."""

    def __post_init__(self) -> None:
        for key, choices in CHOICES.items():
            if (value := getattr(self, key)) and value not in choices:
                raise InputError(
                    f"--read {key}: {value!r} is not known. {suggestion(value, choices)}"
                )
        if self.drift and not 0 < typed_number(self.drift) < math.inf:
            raise InputError(f"--read drift: {self.drift!r} will not do. Give mV/min, as in 0.02.")

    @classmethod
    def of(cls, assignments: Iterable[str] | None) -> "Hints":
        """From texts such as `E_unit=V`."""
        known = [field.name for field in fields(cls) if field.name != "steps"]
        given: dict[str, Any] = {}
        steps = {}
        for one in assignments or ():
            key, _, value = (part.strip() for part in one.partition("="))
            if value and _OF_STEPS.fullmatch(key):
                steps[key] = value
            elif value and key in known:
                given[key] = value
            else:
                raise InputError(f"--read: {key!r} needs to be KEY=VALUE. {suggestion(key, known)}")
        return cls(**given, steps=tuple(steps.items()))

    @property
    def columns(self) -> dict[str, str]:
        """By quantity, the column that was chosen for it, or nothing."""
        return {quantity: getattr(self, f"{key}_column") for quantity, key in KEYS.items()}

    def unit_for(self, quantity: str) -> str:
        """That which was given for it, or nothing."""
        return getattr(self, f"{KEYS.get(quantity)}_unit", "")

    def quantity_of(self, header: str, number: int) -> str | None:
        """What the column with that header and number, from 1, was chosen as."""
        names = (header, str(number), f"column {number}")
        return next((q for q, chosen in self.columns.items() if chosen and chosen in names), None)


def either(key: str) -> str:
    """The cure for an ambiguity."""
    *others, last = CHOICES[key]
    return f"--read {key}={', '.join(others)} or {last}"
