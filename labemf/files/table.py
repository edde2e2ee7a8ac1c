"""A table's columns, found by what they hold and read in labemf's units."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from labemf.errors import InputError
from labemf.files.headers import FACTORS, Header, unit_of
from labemf.files.hints import Hints, either
from labemf.files.numbers import MARKS, Ambiguous, decimal_marks, read_number, reads_either_way
from labemf.thermo import Array

_MISSING = {"", "nan", "na", "n/a", "#n/a", "null", "-", "--", "---", "----", "–", "—"}
_SHORT_NAMES = {"potential": "E", "time": "time"}  # as the hints have them
_TELLING_ROWS = 10_000


@dataclass(frozen=True, eq=False)
class Column:
    header: Header
    cells: np.ndarray  # of text


@dataclass(frozen=True, eq=False)
class Table:
    name: str
    columns: list[Column]
    lines: np.ndarray
    hints: Hints = field(default_factory=Hints)

    def __len__(self) -> int:
        return len(self.lines)

    def holding(self, *quantities: str) -> list[Column]:
        return [column for column in self.columns if column.header.quantity in quantities]

    def headed(self, name: str) -> Column | None:
        """The column with just that header, capitals and spaces for underscores aside."""
        plain = name.lower()
        found = (c for c in self.columns if c.header.text.lower().replace(" ", "_") == plain)
        return next(found, None)

    def texts(self, name: str) -> list[str]:
        """Empty ones if there is no such column."""
        column = self.find(name)
        return column.cells.tolist() if column else [""] * len(self)

    def find(self, quantity: str) -> Column | None:
        key = _SHORT_NAMES.get(quantity)
        if key and (chosen := getattr(self.hints, f"{key}_column")):
            found = [column for column in self.columns if column.header.text == chosen]
            if not found:
                raise InputError(f"{self.name}: has no column {chosen!r}, only {self._listed}.")
        else:
            found = self.holding(quantity)
            found = [column for column in found if column.header.named] or found
            found = [c for c in found if c.header.unit in FACTORS.get(quantity, ())] or found
        if len(found) > 1:
            first, second = (column.header.text for column in found[:2])
            cure = (
                f"Choose with --read {key}_column=NAME."
                if key and first != second
                else "Rename one."
            )
            raise InputError(
                f"{self.name}: {first!r} and {second!r} both look like the {quantity}. {cure}"
            )
        return found[0] if found else None

    def column(self, quantity: str) -> Column:
        if column := self.find(quantity):
            return column
        key = _SHORT_NAMES.get(quantity)
        name = {"potential": "E_mV", "time": "time_s"}.get(quantity, quantity)
        raise InputError(
            f"{self.name}: has no column {name}, only {self._listed}. Rename it"
            + (f", or name it with --read {key}_column=NAME." if key else ".")
        )

    def numbers(
        self, column: Column, quantity: str = "", *, at_least: float = -math.inf, gaps: bool = False
    ) -> Array:
        """In mV, s or mol/kg for those quantities. With `gaps`, a missing reading is NaN."""
        quantity, decimal = quantity or column.header.quantity, self._decimal(column)
        values = None
        if decimal == "." and not (np.strings.find(column.cells, "_") >= 0).any():
            with suppress(ValueError):  # all at once, if they are all plain
                values = column.cells.astype(float)
        if values is not None:
            values *= self._factor(column, quantity, column.header.unit)
        else:
            rows = range(len(self))
            values = np.fromiter(
                (self._number(column, row, quantity, decimal) for row in rows), float
            )
        good = (np.isfinite(values) & (values >= at_least)) | (gaps & np.isnan(values))
        if not good.all():
            row = int(np.argmin(good))
            raise self.refusal(
                column, row, "is too small" if values[row] < at_least else "is not a number"
            )
        return values

    def refusal(
        self, column: Column, row: int, cause: str, cure: str = "Correct it or delete the row"
    ) -> InputError:
        cell = f"{column.header.text} = {column.cells[row][:60]!r}"
        return InputError(f"{self.name}, line {self.lines[row]}: {cell} {cause}. {cure}.")

    def _number(self, column: Column, row: int, quantity: str, decimal: str | None) -> float:
        if (cell := column.cells[row]).lower() in _MISSING:
            return math.nan
        try:
            value, unit = read_number(cell, decimal)
            if unit and unit_of(unit) not in FACTORS.get(quantity, ()):
                raise ValueError(cell)
        except Ambiguous:
            cause = "may have a decimal sign or a thousands separator"
            raise self.refusal(column, row, cause, f"Say which with {either('decimal')}") from None
        except ValueError:
            raise self.refusal(column, row, "is not a number") from None
        return value * self._factor(column, quantity, unit_of(unit) if unit else column.header.unit)

    def _factor(self, column: Column, quantity: str, unit: str) -> float:
        if quantity == "number":  # its header is taken as it stands, unit and all
            return 1.0
        factors, key = FACTORS.get(quantity, {"": 1.0}), _SHORT_NAMES.get(quantity)
        told = getattr(self.hints, f"{key}_unit", "").lower()
        if unit in factors and told in ("", unit):
            return factors[unit]
        if unit not in factors and (told or not (unit or key)):
            return factors.get(told, 1.0)
        place = f"{self.name}, column {column.header.text}"
        if unit in factors:
            raise InputError(f"{place}: its unit is not {told}. Leave out --read {key}_unit.")
        if key:
            raise InputError(
                f"{place}: its unit is not known. Put it in the header, or give "
                f"{either(f'{key}_unit')}."
            )
        raise InputError(
            f"{place}: {unit} is not a unit of {quantity}. Convert it to "
            f"{next(iter(factors)) or 'a plain number'}."
        )

    def _decimal(self, column: Column) -> str | None:
        """The sign that the user names, or the column shows, or else the rest of the file."""
        if self.hints.decimal:
            return MARKS[self.hints.decimal]
        cells = [cell for cell in _telling(column) if cell]
        marks = decimal_marks(cells) or self._marks
        if not marks and not any("," in cell for cell in cells):
            return "."
        mark = min(marks) if len(marks) == 1 else None
        # A whole column of 1,234 beside decimal points has been pasted in from elsewhere.
        foreign = cells and all(reads_either_way(cell) and str(mark) not in cell for cell in cells)
        return None if foreign else mark

    @cached_property
    def _marks(self) -> set[str]:
        numeric = self.holding(*FACTORS, "value")
        return decimal_marks(cell for column in numeric for cell in _telling(column))

    @property
    def _listed(self) -> str:
        return ", ".join(column.header.text for column in self.columns[:20])


def _telling(column: Column) -> Sequence[str]:
    cells: list[str] = column.cells[:: len(column.cells) // _TELLING_ROWS + 1].tolist()
    return cells
