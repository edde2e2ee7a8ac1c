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

_USUAL_DRIFT_MV_PER_MIN = 0.01
_OF_STEPS = re.compile(r"[mcI]_(?!column$|unit$)\S+")


@dataclass(frozen=True)
class Hints:
    """What a user tells the reader about an ambiguous table, as with --read KEY=VALUE.

    What is left empty is taken from the file. A column is given by its header, or by its number
    from 1.
    """

    E_unit: str = ""
    """The unit of the potentials: mV, V or uV."""
    time_unit: str = ""
    """The unit of the times: s, ms, min, h or d."""
    decimal: str = ""
    """The decimal sign: point or comma."""
    dates: str = ""
    """The order of day, month and year in a date: dmy, mdy or ymd."""
    sheet: str = ""
    """Which sheet of a workbook to read."""
    E_column: str = ""
    """The column of potentials."""
    time_column: str = ""
    """The column of times."""
    m_column: str = ""
    """The column that tells how much solute there is."""
    m_unit: str = ""
    """The unit of that column: mol/kg, mmol/kg, mol/L, mmol/L, log-mol/kg or log-mol/L."""
    T_column: str = ""
    """The column of temperatures, or "none" if no column is."""
    salt: str = ""
    """The salt that the electrodes sense, which is also that of a column that names none."""
    table: str = ""
    """Which of several tables in the file to read, from 1."""
    drift: str = ""
    """The limit of drift for the steps of a log, in mV/min."""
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
        """Read hints from texts such as `E_unit=V`.

        Raises InputError for an unknown key or value.
        """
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
        """By quantity, the column that was chosen for it, or an empty text."""
        return {quantity: getattr(self, f"{key}_column") for quantity, key in KEYS.items()}

    @property
    def drift_mV_per_min(self) -> float:
        """The limit for the steps of a log: that which was given, or else the usual one."""
        return typed_number(self.drift) if self.drift else _USUAL_DRIFT_MV_PER_MIN

    def unit_for(self, quantity: str) -> str:
        """Return the unit that was given for a quantity such as "potential", or an empty text."""
        return getattr(self, f"{KEYS.get(quantity)}_unit", "")

    def quantity_of(self, header: str, number: int) -> str | None:
        """Return the quantity that a column was chosen for, or None. Its number counts from 1."""
        names = (header, str(number), f"column {number}")
        return next((q for q, chosen in self.columns.items() if chosen and chosen in names), None)


def either(key: str) -> str:
    """Name the option that settles an ambiguity, as in "--read decimal=point or comma"."""
    *others, last = CHOICES[key]
    return f"--read {key}={', '.join(others)} or {last}"
