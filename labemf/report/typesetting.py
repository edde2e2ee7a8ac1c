"""Numbers and tables as a printed page should have them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest

from labemf.report.tabular import Cell, Number, Table

_MINUS_OF_A_NUMBER = re.compile(r"(?<![^\s(])-(?=\d)")
_BEFORE_A_NUMBER = re.compile(r" ([±=]) (?=−?\d)")
_CHARACTERS_ACROSS = 120  # of a table in 7 pt, on an upright A4 page
_NO_BREAK = "\u00a0"
_BLANKS = str.maketrans("0.", "\u2007\u2008")  # spaces as wide as a digit and as a point


@dataclass(frozen=True)
class Column:
    """One column of a table, ready for the page."""

    header: str
    values: list[str]
    uncertainties: list[str]
    """For each value, its uncertainty after a ±, or an empty text. Empty if none has one."""
    has_numbers: bool
    """Whether it has numbers, which are set flush right to line up their decimal points."""


def typeset(text: str) -> str:
    """Give numbers true minus signs, and keep each on one line with its name and its ±."""
    text = _MINUS_OF_A_NUMBER.sub("−", text)
    return _BEFORE_A_NUMBER.sub(rf"{_NO_BREAK}\1{_NO_BREAK}", text)


def columns_of(table: Table) -> list[Column]:
    """Typeset the columns of a table that hold anything."""
    return [_column(header, [row.get(header) for row in table.rows]) for header in table.headers]


def too_wide_upright(columns: Sequence[Column]) -> bool:
    """Tell whether the page must be turned for these columns. A header may take several lines."""
    characters = 0
    for column in columns:
        cells = zip_longest(column.values, column.uncertainties, fillvalue="")
        texts = [*column.header.split(), *map("".join, cells)]
        characters += max(map(len, texts)) + 1
    return characters > _CHARACTERS_ACROSS


def _column(header: str, cells: Sequence[Cell]) -> Column:
    places = [cell.places for cell in cells if isinstance(cell, Number)]
    values, uncertainties = [], []
    for cell in cells:
        if isinstance(cell, Number):
            value, u = cell.texts
            values.append(typeset(value) + _padding(cell.places, max(places)))
            uncertainties.append(u and f"± {u}")
        else:
            values.append(typeset(cell or ""))
            uncertainties.append("")
    return Column(header, values, uncertainties if any(uncertainties) else [], bool(places))


def _padding(places: int, most_places: int) -> str:
    """Return blanks as wide as the decimals that a number lacks."""
    lacking = f"{0:.{most_places}f}".removeprefix(f"{0:.{places}f}")
    return lacking.translate(_BLANKS)
