"""The rows above a table's data: which is its header, and what each column then holds."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from itertools import takewhile, zip_longest
from typing import NamedTuple

from labemf.files.cells import has_letters, has_values, is_comment, is_number, is_value
from labemf.files.headers import FACTORS, Header, understand, unit_of
from labemf.files.hints import Hints
from labemf.files.makers import Maker
from labemf.thermo.species import CHARGES

Row = Sequence[str]

MOST_COLUMNS = 500
ENOUGH = 2
"""So many of the wanted quantities make a table, such as time and potential."""

_MOST_ROWS_BETWEEN = 10  # between a header and its data
_ROWS_OF_PROOF = 5  # below a header, of which one must be as wide as it
_LONG_RUN = 50  # rows of data; a longer run makes a header no likelier
_UNITS = {unit for factors in FACTORS.values() for unit in factors} - {""}
_ALIKE = {"date": "time", "ionic strength": "molality", "gamma": "potential"}
_LONGEST_HEADER = 200  # characters; a longer cell is prose


@dataclass(frozen=True)
class Sought:
    """What a caller wants of a file, and all that helps to find it."""

    quantities: Collection[str]
    hints: Hints
    maker: Maker

    def header(self, text: str, number: int, unit_below: str = "") -> Header:
        """Understand the header of the column with that number, from 1.

        The user's choice counts first, then the maker's meaning, and then the words themselves.
        """
        header = understand(text, unit_below)
        if meaning := self.maker.meaning_of(text):
            header = replace(understand(meaning, unit_below), text=text, by_maker=True)
        chosen = self.hints.quantity_of(text, number)
        return replace(header, quantity=chosen, named=True) if chosen else header

    def count(self, headers: Sequence[Header]) -> int:
        """Count how many of the wanted quantities these headers name."""
        named = {header.quantity for header in headers}.intersection(self.quantities)
        if "molality" in self.quantities and any(header.text in CHARGES for header in headers):
            named.add("molality")
        return len({_ALIKE.get(quantity, quantity) for quantity in named})


class Merit(NamedTuple):
    """How likely a row is to be the header. Merits compare field by field, in this order."""

    borne_out: int
    """How many wanted quantities it names and the data bear out, up to `ENOUGH`."""
    fits: bool
    """Whether the data are as wide as it is."""
    run: int
    """For how many rows the data go on, which counts only if it names too few quantities."""
    named: int
    """How many wanted quantities it names at all."""


@dataclass(frozen=True)
class Heading:
    """A header with the rows about it, such as one of units."""

    names: list[str]
    units: list[str]
    headers: list[Header]
    labels: list[str]
    """For each column, the title that stands above it or to its left, such as "Probe 2"."""
    index: int
    """The place of `names` among the rows that were looked at."""
    data_index: int
    """The place of the first row of data among those same rows."""
    merit: Merit


def best_heading(rows: Sequence[Row], sought: Sought) -> Heading | None:
    """Find the likeliest header among these rows. Of equally good ones, the first counts.

    Returns None if no row of words has anything below it.
    """
    valued = [has_values(row[:MOST_COLUMNS]) for row in rows]
    found = (_heading_at(index, rows, valued, sought) for index in range(len(rows) - 1))
    return max(filter(None, found), key=lambda heading: heading.merit, default=None)


def numbered_heading(rows: Sequence[Row], sought: Sought) -> Heading | None:
    """Make a blank heading for a file without one, whose columns the user chose by number.

    The data are the longest run of rows with values. Returns None if there is no such row.
    """
    valued = [has_values(row) and len(row) > 1 for row in rows]
    runs = [_run(rows, valued, index) if own else 0 for index, own in enumerate(valued)]
    if not any(runs):
        return None
    start = runs.index(max(runs))
    blank = [""] * len(rows[start])
    headers = [sought.header("", number) for number in range(1, len(blank) + 1)]
    count = min(sought.count(headers), ENOUGH)
    return Heading(blank, [], headers, blank, start, start, Merit(count, True, max(runs), count))


def _heading_at(
    index: int, rows: Sequence[Row], valued: Sequence[bool], sought: Sought
) -> Heading | None:
    """Judge the row at `index` as a header, or return None if it cannot be one."""
    names = rows[index][: MOST_COLUMNS + 1]
    if not has_letters(names):
        return None
    ahead = range(index + 1, min(index + 2 + _MOST_ROWS_BETWEEN, len(rows)))
    data_index = next((place for place in ahead if valued[place]), index + 1)
    if valued[index] and not sought.count(
        [understand(cell) for cell in names if len(cell) < _LONGEST_HEADER]
    ):
        return None
    between = rows[index + 1 : data_index]
    units = next(filter(_is_of_units, reversed(between)), [])
    headers = _headers(names, units, between, sought)
    if any(_contradicts(row, headers, sought) for row in between if row is not units):
        return None
    proof = rows[data_index : data_index + _ROWS_OF_PROOF]
    borne_out = [
        header
        for place, header in enumerate(headers)
        if header.quantity not in (*FACTORS, "date")
        or any(is_value(cell) for row in proof[:2] for cell in row[place : place + 1])
    ]
    count = min(sought.count(borne_out), ENOUGH)
    fits = valued[data_index] and any(_is_as_wide(row, names) for row in proof)
    run = _run(rows, valued, data_index) if count < ENOUGH else 0
    above = rows[index - 1] if index and not valued[index - 1] else []
    labels = [*above, *[""] * len(names)]
    for place in range(1, len(names)):
        labels[place] = labels[place] or labels[place - 1]
    merit = Merit(count, fits, run, sought.count(headers) if count < ENOUGH else ENOUGH)
    return Heading(
        list(names), list(units), headers, labels[: len(names)], index, data_index, merit
    )


def _headers(names: Row, units: Row, between: Sequence[Row], sought: Sought) -> list[Header]:
    """Understand each name in a header row. One such as "m" may have its salt in the row below."""
    headers = []
    for place, (name, unit) in enumerate(zip_longest(names, units[: len(names)], fillvalue="")):
        header = sought.header(name, place + 1, unit)
        if header.quantity == "molality" and not header.solute:
            for below in (row[place] for row in between if place < len(row)):
                longer = sought.header(f"{name} {below}", place + 1, "" if below == unit else unit)
                header = longer if longer.is_of_a_known_solute else header
        headers.append(header)
    return headers


def _is_of_units(row: Row) -> bool:
    units = set(map(unit_of, row))  # a dash is an empty one
    return bool(units & _UNITS or units == {""}) and not any(map(is_number, row))


def _contradicts(row: Row, headers: Sequence[Header], sought: Sought) -> bool:
    """Tell whether a row of words is the true header, and the `headers` above only a title."""
    if is_comment(row):
        return False
    own = [sought.header(cell, number) for number, cell in enumerate(row[:MOST_COLUMNS], 1)]
    if _filled_width(row) > len(headers) or sought.count(own) > sought.count(headers):
        return True
    pairs = ((one.quantity, other.quantity) for one, other in zip(own, headers, strict=False))
    return any(one != other and {one, other} <= set(sought.quantities) for one, other in pairs)


def _filled_width(row: Row) -> int:
    return max((number for number, cell in enumerate(row, 1) if cell), default=0)


def _is_as_wide(row: Row, names: Row) -> bool:
    return len(row) > 1 and (len(row) == len(names) or _filled_width(row) == _filled_width(names))


def _run(rows: Sequence[Row], valued: Sequence[bool], start: int) -> int:
    """Count the rows from `start` on that have values, and are as wide as the first."""
    places = range(start, min(start + _LONG_RUN, len(rows)))
    return len(list(takewhile(lambda n: valued[n] and len(rows[n]) == len(rows[start]), places)))
