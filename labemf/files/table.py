"""A table's columns, found by what they hold and read in labemf's units."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from labemf.errors import InputError
from labemf.files.account import Account, numbered
from labemf.files.cells import MISSING, is_value
from labemf.files.headers import FACTORS, PER_LITRE, Header, shown_unit, unit_of
from labemf.files.hints import KEYS, NO_COLUMN, Hints, either
from labemf.files.numbers import MARKS, Ambiguous, decimal_marks, read_number, reads_either_way
from labemf.thermo import Array

_MOST_LISTED = 20  # columns in a message
_TELLING_ROWS, _ROWS_TO_JUDGE_BY = 10_000, 200
_MOST_CREDIBLE_MV = 20_000  # above a battery of several cells


@dataclass(frozen=True, eq=False)
class Column:
    """One column of a table, with its cells as text."""

    header: Header
    cells: np.ndarray  # of text
    number: int = 0
    """Its place in the file, from 1."""
    label: str = ""
    """A title that stands above it and tells it from others with the same header."""

    @property
    def name(self) -> str:
        """The name by which messages call it, and by which the user can choose it."""
        return " ".join(filter(None, [self.label, self.header.text])) or f"column {self.number}"

    @cached_property
    def has_numbers(self) -> bool:
        """Whether most of its filled cells are values."""
        filled = self.cells[self.cells != ""]
        some = filled[:: len(filled) // _ROWS_TO_JUDGE_BY + 1].tolist()
        return 2 * sum(map(is_value, some)) > len(some)

    @cached_property
    def units_after(self) -> list[str]:
        """The units that stand after its values, as in 4 mM, each in its usual spelling."""
        ends_otherwise = np.strings.rstrip(self.cells, "0123456789") == self.cells
        units = set()
        for cell in np.unique(self.cells[ends_otherwise]).tolist():
            with suppress(ValueError):
                units.add(unit_of(read_number(cell, ".")[1]))
        return sorted(units - {""})


@dataclass(frozen=True, eq=False)
class Table:
    """One table of a file. It keeps track of what is taken from it, for its `account`."""

    name: str
    columns: list[Column]
    lines: np.ndarray
    """For each row, the number of its line in the file."""
    hints: Hints = field(default_factory=Hints)
    title: str = ""
    """The words above its header."""
    number: int = 1
    """Which of its file's tables it is."""
    is_beside_others: bool = False
    channel: str = ""
    """The channel of its rows, if they were parted from those of other electrodes."""
    trouble: InputError | None = None
    """The reason why it cannot be read, if there is one."""
    passed_over: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    taken: dict[str, tuple[Column, str]] = field(default_factory=dict)
    """Each column that has been used and its unit, by what it was used for."""

    def __len__(self) -> int:
        return len(self.lines)

    @property
    def place(self) -> str:
        """Where it stands in its file."""
        if self.channel:
            return self.channel
        if self.is_beside_others:
            return f"columns {self.columns[0].number} to {self.columns[-1].number}"
        return f"lines {self.lines[0]} to {self.lines[-1]}"

    def of_rows(self, rows: slice | np.ndarray) -> "Table":
        """Return a table of some of its rows, with its own copy of the account."""
        columns = [replace(column, cells=column.cells[rows]) for column in self.columns]
        return replace(self.with_columns(columns), lines=self.lines[rows])

    def with_columns(self, columns: list[Column]) -> "Table":
        """Return a table of those columns, with its own copy of the account."""
        return replace(
            self,
            columns=columns,
            passed_over=list(self.passed_over),
            warnings=list(self.warnings),
            taken=dict(self.taken),
        )

    def warn(self, text: str) -> None:
        """Add a warning to its account, after the file's name. A repeated one counts once."""
        if (warning := f"{self.name}: {text}") not in self.warnings:
            self.warnings.append(warning)

    def take(self, column: Column, role: str, unit: str = "") -> None:
        """Note that the column is used, and for what."""
        self.taken.setdefault(role, (column, unit))

    @property
    def unused(self) -> list[Column]:
        """The columns of numbers that have not been taken so far."""
        used = {column.number for column, _ in self.taken.values()}
        return [one for one in self.columns if one.number not in used and one.has_numbers]

    def account(self) -> Account:
        """Say what has been taken from the table so far, and what has not."""
        unused = [repr(column.name) for column in self.unused]
        return Account(
            file=self.name,
            columns={role: column.name for role, (column, _) in self.taken.items()},
            units={role: unit for role, (_, unit) in self.taken.items() if unit},
            passed_over=([numbered("the column", unused)] if unused else []) + self.passed_over,
            warnings=list(self.warnings),
        )

    def holding(self, *quantities: str) -> list[Column]:
        """Return every column whose header names one of these quantities."""
        return [column for column in self.columns if column.header.quantity in quantities]

    def headed(self, name: str) -> Column | None:
        """Find the column with that header, ignoring capitals and taking spaces as underscores."""
        plain = name.lower()
        found = (c for c in self.columns if c.header.text.lower().replace(" ", "_") == plain)
        return next(found, None)

    def called(self, name: str) -> list[Column]:
        """Return the columns that a user means by a header or else by a number or a title."""
        by_header = [c for c in self.columns if name in (c.header.text, c.name)]
        by_number = [c for c in self.columns if name in (str(c.number), f"column {c.number}")]
        by_title = [c for c in self.holding("potential") if name == c.label]
        return by_header or by_number or by_title

    def texts(self, name: str) -> list[str]:
        """Return the cells of that column, or empty ones if there is no such column."""
        column = self.find(name) or self.headed(name)
        return column.cells.tolist() if column else [""] * len(self)

    def candidates(self, quantity: str) -> list[Column]:
        """Return the columns most likely to hold a quantity: those chosen, or those best named."""
        if (chosen := self.hints.columns.get(quantity)) == NO_COLUMN:
            return []
        if chosen and not self.called(chosen):
            raise InputError(f"{self.name}: has no column {chosen!r}, only {self.listed}.")
        if chosen:
            return self.called(chosen)
        found = [column for column in self.holding(quantity) if not column.header.is_auxiliary]
        found = [column for column in found if column.header.by_maker] or found
        found = [column for column in found if column.header.named] or found
        return [c for c in found if c.header.unit in FACTORS.get(quantity, ())] or found

    def find(self, quantity: str) -> Column | None:
        """Return the column that holds a quantity, or None. Raises InputError if two could."""
        if len(found := self.candidates(quantity)) > 1:
            raise self.rivalry(quantity, *found[:2])
        return found[0] if found else None

    def rivalry(self, quantity: str, first: Column, second: Column) -> InputError:
        """Make the error that asks which of two columns holds the quantity."""
        cure = "Rename one."
        if key := KEYS.get(quantity):
            way = "NAME" if first.name != second.name else f"{first.number} or {second.number}"
            cure = f"Choose with --read {key}_column={way}."
        return InputError(
            f"{self.name}: {first.name!r} and {second.name!r} both look like the {quantity}. {cure}"
        )

    def column(self, quantity: str) -> Column:
        """Return the column that holds a quantity. Raises InputError unless there is just one."""
        if column := self.find(quantity):
            return column
        key = KEYS.get(quantity)
        name = {"potential": "E_mV", "time": "time_s"}.get(quantity, quantity)
        raise InputError(
            f"{self.name}: has no column {name}, only {self.listed}. Rename it"
            + (f", or name it with --read {key}_column=NAME." if key else ".")
        )

    def numbers(
        self, column: Column, quantity: str = "", *, at_least: float = -math.inf, gaps: bool = False
    ) -> Array:
        """Read a column as numbers. Potentials come in mV, times in s and molalities in mol/kg.

        `quantity` is by default that of its header. With `gaps`, a missing reading is NaN. Any
        other bad cell raises InputError.
        """
        quantity = quantity or column.header.quantity
        decimal, unit = self._decimal(column, quantity), column.header.unit
        if (values := _all_at_once(column.cells, decimal)) is not None:
            values *= self._factor(column, quantity, unit)
        else:
            each = (self._number(column, row, quantity, decimal) for row in range(len(self)))
            values = np.fromiter(each, float)
        good = (np.isfinite(values) & (values >= at_least)) | (gaps & np.isnan(values))
        if not good.all():
            row = int(np.argmin(good))
            raise self.refusal(
                column, row, "is too small" if values[row] < at_least else "is not a number"
            )
        if quantity in ("potential", "time"):
            self.take(column, quantity, self._unit_taken(column, quantity))
        return values

    def refusal(
        self, column: Column, row: int, cause: str, cure: str = "Correct it or delete the row"
    ) -> InputError:
        """Make the error for one cell, which names its line, its column and its text."""
        cell = f"{column.name} = {column.cells[row][:60]!r}"
        return InputError(f"{self.name}, line {self.lines[row]}: {cell} {cause}. {cure}.")

    def _unit_taken(self, column: Column, quantity: str) -> str:
        if column.header.unit in FACTORS[quantity]:
            return shown_unit(column.header.unit)
        return self.hints.unit_for(quantity) or "the unit after each value"

    def _number(self, column: Column, row: int, quantity: str, decimal: str | None) -> float:
        if (cell := column.cells[row]).lower() in MISSING:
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
        if unit and not _are_alike(unit_of(unit), column.header.unit, quantity):
            cause = f"is not in {shown_unit(column.header.unit)}, as its column is"
            raise self.refusal(column, row, cause, "Give the whole column in one unit")
        if not unit and value and not column.header.states_unit and column.units_after:
            raise self.refusal(column, row, "has no unit, though others have", "Add it")
        return value * self._factor(column, quantity, unit_of(unit) if unit else column.header.unit)

    def _factor(self, column: Column, quantity: str, unit: str) -> float:
        if quantity == "number":  # its header is taken as it stands, unit and all
            return 1.0
        factors = FACTORS.get(quantity, {"": 1.0})
        key = KEYS[quantity] if quantity in ("potential", "time") else None
        told = self.hints.unit_for(quantity).lower() if key else ""
        if unit in factors and told in ("", unit_of(shown_unit(unit))):
            return factors[unit]
        if unit not in factors and (told or not (unit or key)):
            return factors.get(told, 1.0)
        place = f"{self.name}, column {column.name}"
        if unit in factors:
            raise InputError(
                f"{place}: its unit is {shown_unit(unit)}, not {self.hints.unit_for(quantity)}. "
                f"Leave out --read {key}_unit."
            )
        if key:
            raise InputError(
                f"{place}: its unit is not known. Put it in the header, or give "
                f"{either(f'{key}_unit')}."
            )
        raise InputError(
            f"{place}: {unit} is not a unit of {quantity}. Convert it to "
            f"{next(iter(factors)) or 'a plain number'}."
        )

    def _decimal(self, column: Column, quantity: str) -> str | None:
        """Return the decimal sign that the user names, or that the column or the file shows."""
        if self.hints.decimal:
            return MARKS[self.hints.decimal]
        cells = [cell for cell in _telling(column) if cell]
        marks = decimal_marks(cells) or self._marks
        if not marks and not any("," in cell for cell in cells):
            return "."
        mark = min(marks) if len(marks) == 1 else None
        # A whole column of 1,234 beside decimal points has been pasted in from elsewhere.
        foreign = cells and all(reads_either_way(cell) and str(mark) not in cell for cell in cells)
        if mark and not foreign:
            return mark
        return self._by_size(column, cells) if quantity == "potential" else None

    def _by_size(self, column: Column, cells: Sequence[str]) -> str | None:
        """Return the mark as a decimal sign if, as thousands, it would give an absurd potential."""
        doubtful = [cell for cell in cells if reads_either_way(cell)]
        marks = {mark for cell in doubtful for mark in ".," if mark in cell}
        unit = column.header.unit or self.hints.E_unit.lower()
        if len(marks) != 1 or unit not in FACTORS["potential"] or decimal_marks(cells) - marks:
            return None
        (mark,) = marks
        as_thousands = 1000 * max(abs(read_number(cell, mark)[0]) for cell in doubtful)
        return mark if as_thousands * FACTORS["potential"][unit] > _MOST_CREDIBLE_MV else None

    @cached_property
    def _marks(self) -> set[str]:
        numeric = self.holding(*FACTORS, "value")
        return decimal_marks(cell for column in numeric for cell in _telling(column))

    @property
    def listed(self) -> str:
        """The names of its first columns, joined for a message."""
        return ", ".join(column.name for column in self.columns[:_MOST_LISTED])


def _are_alike(unit: str, other: str, quantity: str) -> bool:
    """Tell whether a factor is all that it takes to turn one unit into the other."""
    if quantity == "temperature":
        return unit == other
    return (unit in PER_LITRE) == (other in PER_LITRE)


def _all_at_once(cells: np.ndarray, decimal: str | None) -> Array | None:
    """Read a column quickly, or return None unless each cell is empty or a plain number."""
    foreign = ("_", ".") if decimal == "," else ("_",)
    if decimal is None or any((np.strings.find(cells, sign) >= 0).any() for sign in foreign):
        return None
    if decimal == ",":
        cells = np.strings.replace(cells, ",", ".")
    with suppress(ValueError):
        return cells.astype(float)
    with suppress(ValueError):
        return np.asarray(np.where(cells == "", "nan", cells).astype(float))
    return None


def _telling(column: Column) -> Sequence[str]:
    cells: list[str] = column.cells[:: len(column.cells) // _TELLING_ROWS + 1].tolist()
    return cells
