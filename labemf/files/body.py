"""The rows below a header: its data, the remarks among them, its footer, and any further table."""

from collections.abc import Callable, Iterator, Sequence
from itertools import chain, islice

import numpy as np

from labemf.errors import InputError
from labemf.files.cells import MISSING, has_values, is_comment, is_summary, is_value, is_wordy
from labemf.files.headers import FACTORS
from labemf.files.heading import MOST_COLUMNS, Heading, Sought, best_heading
from labemf.files.sheets import BROKEN, Rows

Line = tuple[int, list[str]]

_MOST_CELLS, _ROWS_AT_ONCE, _ROWS_PER_REPORT = 100_000_000, 500, 100_000
_ROWS_OF_A_HEADING = 6  # above the data of a further table
_MOST_TABLES = 200
_NUMERIC_STARTS = frozenset("0123456789+-.")
_MOST_WORDS_IN_NAME = 3  # a cell with more is a remark, and no header


class Body:
    """The data under one heading, gathered in blocks of text."""

    def __init__(self, name: str, heading: Heading, sought: Sought, delimiter: str) -> None:
        self.name, self.heading, self.delimiter = name, heading, delimiter
        self.width = len(heading.headers)
        self.lines: list[np.ndarray] = []
        self.blocks: list[np.ndarray] = []
        self.count = 0
        self.trouble: InputError | None = None
        """The first reason why the table cannot be read. It is raised only if that is used."""
        self.remarks: list[int] = []
        """The lines of words among its data."""
        self.left_out: list[int] = []
        """The lines with numbers that are no data, such as summaries."""
        self.beside: list[int] = []
        """The lines that have numbers beyond its last header."""
        self.apart: list[int] = []
        """The lines that follow an empty one."""
        self.rows: list[Line] = []
        """The latest rows, which are not yet in a block."""
        self.last: list[str] = []
        """The cells of the last row that went into a block."""
        known = [n for n, one in enumerate(heading.headers) if one.quantity in (*FACTORS, "date")]
        self.is_of_measurements = not FACTORS.keys().isdisjoint(sought.quantities)
        self._needed = known or list(range(self.width))
        self._least_width = 1 + max(known, default=0)
        quantities = [(one.quantity, one.solute) for one in heading.headers if one.named]
        if any(quantities.count(own) > 1 for own in quantities if own[0] in ("time", "molality")):
            self._least_width = 1  # tables side by side need not be equally long
        self._named_width = max((n for n, name in enumerate(heading.names, 1) if name), default=0)

    def is_data(self, row: list[str]) -> bool:
        """Tell whether a row is plainly data, and not a remark, summary, footer or header."""
        if not self.is_of_measurements:
            return row[: self.width] not in (self.heading.names, self.heading.units)
        needed = [row[place] for place in self._needed if place < len(row)]
        if is_summary(row) or len(row) < self._least_width or not any(map(is_value, needed)):
            return False
        return not is_wordy(needed[0])

    def add(self, line: int, row: list[str]) -> None:
        """Take in a row of data. One that is too short or too long is noted as `trouble`."""
        if len(row) < self._least_width or self._spills_over(row):
            self._refuse(line, row)
        elif any(map(is_value, row[self.width :])):
            self.beside.append(line)
        self.rows.append((line, (row + [""] * self.width)[: self.width]))

    def pass_over(self, odd: Sequence[Line], at_end: bool) -> None:
        """Sort the rows that were not plainly data into remarks and lines that are left out.

        A row that looks like mistyped data is kept, so that reading it names the slip. `at_end`
        says that no data follow.
        """
        for line, row in odd:
            needed = [row[place] for place in self._needed if place < len(row)]
            has_words, has_digits = any(map(is_wordy, row)), any(map(str.isdigit, "".join(row)))
            is_empty = len(row) >= self._least_width and {n.lower() for n in needed} <= MISSING
            is_remark = has_words and (at_end or not any(map(is_value, needed)))
            if row == BROKEN:
                self._give_up(f"line {line}: has a quote in the midst of a value. Delete that.")
            elif has_digits and not (is_empty or is_remark or is_summary(row)):
                self.add(line, row)
            elif any(map(is_value, row)):
                self.left_out.append(line)
            elif not (at_end or is_empty):
                self.remarks.append(line)

    def store(self, most_rows: int) -> None:
        """Move the latest rows into a block."""
        if not self.rows:
            return
        self.count += len(self.rows)
        if self.count > (limit := min(most_rows, _MOST_CELLS // self.width)):
            raise InputError(f"{self.name}: has over {limit:,} rows, which is the limit. Split it.")
        lines, cells = zip(*self.rows, strict=True)
        self.lines.append(np.array(lines))
        self.blocks.append(np.strings.strip(np.array(cells, dtype=np.dtypes.StringDType())))
        self.last = cells[-1]
        self.rows.clear()

    def _spills_over(self, row: list[str]) -> bool:
        """Tell whether a number stands just beyond the last header.

        It may be the decimals of the value before it, or a value that was pushed there.
        """
        if self.delimiter == "," and self.width > self._named_width > 1:
            return "".join(row[self._named_width : self._named_width + 1]).isdigit()
        return bool(self.delimiter) and any(map(is_value, row[self.width : self.width + 1]))

    def _refuse(self, line: int, row: list[str]) -> None:
        if len(row) < self._least_width:
            missing = self.heading.names[min(n for n in self._needed if n >= len(row))]
            cause = f"ends before the column {missing}. Fill it in, or delete the line."
        elif self.delimiter == ",":
            cause = (
                f"has more values than the {self._named_width} headers. If a comma is a decimal "
                "sign, save the file with semicolons between values. Otherwise add the header."
            )
        else:
            cause = (
                f"has more values than the {self.width} headers. Add the header that is missing."
            )
        self._give_up(f"line {line}: {cause}")

    def _give_up(self, cause: str) -> None:
        self.trouble = self.trouble or InputError(f"{self.name}, {cause}")


def read_bodies(
    name: str,
    heading: Heading,
    rows: Rows,
    sought: Sought,
    delimiter: str,
    most_rows: int,
    on_line: Callable[[int], None],
) -> list[Body]:
    """Read the table under that heading, and each table that follows it.

    `delimiter` is empty for a workbook. `on_line` is told the line number now and then.
    """
    body = Body(name, heading, sought, delimiter)
    bodies = [body]
    odd: list[Line] = []
    is_after_a_gap, reported_line = False, 0
    while plain := (next(rows, None) if odd or is_after_a_gap else _plain_rows(rows, body)):
        line, row = plain[0], [cell.strip() for cell in plain[1]]
        if len(body.rows) >= _ROWS_AT_ONCE:
            body.store(most_rows)
        if line - reported_line >= _ROWS_PER_REPORT:
            reported_line = line
            on_line(line)
        is_set_apart, is_after_a_gap = is_after_a_gap, not any(row)
        if is_after_a_gap:
            continue
        if is_comment(row):
            if any(map(is_value, row[1:])):
                body.left_out.append(line)
            continue
        further = _further_heading(odd, row, body, sought) if odd else None
        if further:
            body.store(most_rows)
            above = odd[: len(odd) - (further.data_index - further.index)]
            if not _goes_on(body, further, bool(above), row, sought):
                body.pass_over(above, at_end=True)
                body.store(most_rows)
                body = Body(name, further, sought, delimiter)
                bodies.append(body)
            odd.clear()
        if len(bodies) > _MOST_TABLES:
            raise InputError(f"{name}: holds over {_MOST_TABLES} tables. Split it.")
        if body.is_data(row):
            body.pass_over(odd, at_end=False)
            odd.clear()
            if is_set_apart:
                body.apart.append(line)
            body.add(line, row)
        else:
            odd.append((line, row))
    body.pass_over(odd, at_end=True)
    body.store(most_rows)
    return bodies


def _plain_rows(rows: Iterator[Line], body: Body) -> Line | None:
    """Take in the rows that begin with a number as the one before did, and return the next other.

    This is the only work that is done for each row of a long file.
    """
    known = body.rows[-1][1] if body.rows else body.last
    follows_data = known and (body.count or len(body.rows) > 1)
    key = next((place for place, cell in enumerate(known) if cell), 0)
    if follows_data and known[key][:1] in _NUMERIC_STARTS and key < 2:
        width, append, starts = body.width, body.rows.append, _NUMERIC_STARTS
        for numbered in islice(rows, _ROWS_AT_ONCE):
            row = numbered[1]
            if len(row) != width or row[key][:1] not in starts or (key and row[0]):
                return numbered
            append(numbered)
    return next(rows, None)


def _further_heading(
    odd: Sequence[Line], row: list[str], body: Body, sought: Sought
) -> Heading | None:
    """Return the heading of a new table, if the `odd` rows end in one and `row` begins its data."""
    latest = [cells for _, cells in odd[-_ROWS_OF_A_HEADING:]]
    if not has_values(row) or (has_values(latest[-1]) and latest[-1] != body.heading.names):
        return None
    found = best_heading([*latest, row], sought)
    if not found or found.data_index < len(latest) or len(found.names) > MOST_COLUMNS:
        return None
    filled = [name for name in found.names if name]
    is_repeat = filled == [name for name in body.heading.names if name]
    are_all_names = len(filled) == len(row) and all(
        len(name.split()) <= _MOST_WORDS_IN_NAME for name in filled
    )
    is_set_apart = odd[-1][0] - odd[0][0] >= len(odd) or _follows_a_gap(odd[0][0], body)
    looks_new = found.merit.borne_out or not body.is_data(row) or len(row) != body.width
    could_be_a_header = found.merit.fits and len(filled) > 1
    begins_a_table = looks_new or (are_all_names and is_set_apart)
    return found if is_repeat or (could_be_a_header and begins_a_table) else None


def _follows_a_gap(line: int, body: Body) -> bool:
    latest = chain((own for own, _ in body.rows[-1:]), *(own[-1:] for own in body.lines[-1:]))
    return line - next(latest, line) > 1


def _goes_on(body: Body, further: Heading, has_title: bool, row: list[str], sought: Sought) -> bool:
    """Whether a header is only repeated, as on a new page. A log's time must then run on."""
    old, new = body.heading, further
    if old.names != new.names or (new.units and new.units != old.units) or not body.last:
        return False
    if "molality" in sought.quantities and not has_title:
        return True
    times = [n for n, one in enumerate(old.headers) if one.quantity == "time" and n < len(row)]
    if not times:
        return not has_title
    try:
        before, after = (float(cells[times[0]].replace(",", ".")) for cells in (body.last, row))
    except ValueError:  # a time of day does not start afresh
        return True
    return after >= before
