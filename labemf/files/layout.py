"""Finding the tables in a file: its sheet or its delimiter, and where each table begins."""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from itertools import chain, islice
from pathlib import Path

from labemf.errors import InputError
from labemf.files import sheets
from labemf.files.account import listed
from labemf.files.body import Body, Line, read_bodies
from labemf.files.cells import count_of_numbers, has_letters, is_number
from labemf.files.heading import (
    ENOUGH,
    MOST_COLUMNS,
    Heading,
    Merit,
    Sought,
    best_heading,
    numbered_heading,
)
from labemf.files.hints import Hints
from labemf.files.makers import NO_MAKER, maker_of
from labemf.files.meter_log import log_rows
from labemf.files.sheets import Rows
from labemf.files.table import Table
from labemf.files.text import MOST_TABLE_BYTES, decoded, read_bytes
from labemf.files.tidying import tables_of

OnProgress = Callable[[float], None]
"""It is told the share of a long file that has been read, from 0 to 1."""

_MOST_TITLE_ROWS = 400  # filled rows, among which the header is looked for
_MOST_FIRST_ROWS = 10 * _MOST_TITLE_ROWS  # with the empty ones between them
_FEWEST_ROWS = 3  # a table with fewer, beside a longer one, is a summary or a list of settings
_NO_MERIT = Merit(borne_out=0, fits=False, run=0, named=0)


@dataclass(frozen=True)
class _Layout:
    """One way to read a file: a sheet, or a delimiter."""

    delimiter: str
    head: list[Line]  # the first rows
    filled: list[Line]  # those of them that are not empty, without spaces about their cells
    rest: Rows
    heading: Heading | None
    trouble: InputError | None

    @property
    def merit(self) -> Merit:
        return self.heading.merit if self.heading else _NO_MERIT


def read_table(
    path: Path,
    wanted: Collection[str],
    most_rows: int,
    hints: Hints | None = None,
    on_progress: OnProgress | None = None,
) -> Table:
    """Read the file's one table that has the `wanted` quantities.

    Raises InputError if there are several, and the hints do not choose.
    """
    first, *others = tables = read_tables(path, wanted, most_rows, hints, on_progress)
    if others:
        places = listed([f"{table.number} ({table.place})" for table in tables])
        raise InputError(
            f"{path}: holds several tables: {places}. Choose with --read table=NUMBER."
        )
    return first


def read_tables(
    path: Path,
    wanted: Collection[str],
    most_rows: int,
    hints: Hints | None = None,
    on_progress: OnProgress | None = None,
) -> list[Table]:
    """Read each table that names the `wanted` quantities best, or those that the hints choose."""
    sought, text = Sought(wanted, hints or Hints(), NO_MAKER), ""
    data = read_bytes(path, MOST_TABLE_BYTES)
    if sheets.is_workbook(data):
        layout = _of_workbook(sheets.workbook_rows(data, path), path, sought)
    else:
        text = decoded(data, path)
        del data  # a large file is not kept in memory twice
        sought = replace(sought, maker=maker_of(text))
        text = sought.maker.with_header(text)
        layout = _of_text(text, path, sought)
    if layout.trouble:
        raise layout.trouble
    heading, above = _checked_heading(path, layout)
    first_line, line_count = layout.filled[heading.data_index][0], text.count("\n")

    def on_line(line: int) -> None:
        if on_progress and line_count:
            on_progress(line / line_count)

    rows = chain((row for row in layout.head if row[0] >= first_line), layout.rest)
    bodies = read_bodies(str(path), heading, rows, sought, layout.delimiter, most_rows, on_line)
    unended_line = line_count + 1 if text and not text.endswith("\n") else None
    title = " ".join(cell for _, row in above for cell in row)
    tables = [
        table
        for body in _wanted(bodies, sought)
        for table in tables_of(body, sought, title, unended_line)
    ]
    chosen = _chosen([replace(one, number=n) for n, one in enumerate(tables, 1)], sought.hints)
    for table in chosen:
        _note_the_rest(table, above, bodies, chosen)
    return chosen


def _of_workbook(book: dict[str, Rows], path: Path, sought: Sought) -> _Layout:
    if not book or sought.hints.sheet not in ("", *book):
        names = ", ".join(book)
        raise InputError(f"{path}: has no sheet {sought.hints.sheet!r}. It has: {names}.")
    layouts = {
        name: _layout("", rows, sought)
        for name, rows in book.items()
        if sought.hints.sheet in ("", name)
    }
    best = max(layouts.values(), key=lambda layout: layout.merit)
    rivals = [
        name for name, layout in layouts.items() if layout.merit.borne_out == best.merit.borne_out
    ]
    if len(rivals) > 1 and best.merit.borne_out:
        raise InputError(
            f"{path}: the sheets {', '.join(rivals)} each hold a table. Give --read sheet=NAME."
        )
    return best


def _of_text(text: str, path: Path, sought: Sought) -> _Layout:
    declared = re.match(r'\s*"?sep=([^"\n])"?[^\w\n]*\n', text, re.IGNORECASE)
    layouts = []
    for delimiter in [declared[1]] if declared else sheets.DELIMITERS:
        layouts.append(_layout(delimiter, sheets.text_rows(text, delimiter, str(path)), sought))
        merit = layouts[-1].merit
        if merit.borne_out == ENOUGH and merit.fits:  # which no other can better
            break
    best = max(layouts, key=lambda layout: layout.merit)
    may_be_a_printout = "time" in sought.quantities and best.merit.borne_out < ENOUGH
    if may_be_a_printout and (log := log_rows(text, path, best.merit.run)):
        printout = Sought(sought.quantities, Hints(), NO_MAKER)
        return _layout("\t", chain([(0, ["time", "E_mV"])], log), printout)
    return best


def _layout(delimiter: str, rows: Rows, sought: Sought) -> _Layout:
    head, filled, trouble = [], [], None
    try:
        for line, row in islice(rows, _MOST_FIRST_ROWS):
            head.append((line, row))
            if any(cells := [cell.strip() for cell in row]):
                filled.append((line, cells))
            if len(filled) == _MOST_TITLE_ROWS:
                break
    except InputError as error:  # which may come of the wrong delimiter
        trouble = error
    cells_by_row = [cells for _, cells in filled]
    heading = best_heading(cells_by_row, sought)
    is_chosen_by_number = sought.hints.E_column.removeprefix("column ").isdecimal()
    if is_chosen_by_number and not (heading and heading.merit.fits):
        heading = numbered_heading(cells_by_row, sought) or heading
    return _Layout(delimiter, head, filled, rows, heading, trouble)


def _checked_heading(path: Path, layout: _Layout) -> tuple[Heading, list[Line]]:
    """Return the heading and the rows above it. Raises InputError if data lack a header."""
    heading = layout.heading
    above = layout.filled[: heading.index if heading else None]
    for line, row in above:
        if has_letters(row):
            break
        if count_of_numbers(row) >= min(2, len(heading.names) if heading else 1):
            raise InputError(
                f"{path}, line {line}: has numbers, but no header above it. Put a row such as "
                "m_NaCl,E_mV or time_s,E_mV at the top, or give columns by number, as in "
                "--read time_column=1 --read E_column=2."
            )
    if heading is None:
        raise InputError(f"{path}: has no data. Give a row of headers, then a row per reading.")
    if len(heading.names) > MOST_COLUMNS:
        raise InputError(f"{path}: has over {MOST_COLUMNS} columns. Delete those not needed.")
    if len(heading.names) == 1 and len(first := layout.filled[heading.data_index][1]) == 2:
        heading = _with_unnamed_column(heading, layout.delimiter, first)
    return heading, above


def _with_unnamed_column(heading: Heading, delimiter: str, first_row: list[str]) -> Heading:
    """Add a nameless second column, where one header stands over two values.

    It is not added if the comma between those values may be a decimal sign.
    """
    if delimiter == "," and first_row[1].isdigit():
        return heading
    unnamed = replace(heading.headers[0], text="", quantity="", unit="", solute="")
    return replace(
        heading, names=[*heading.names, ""], headers=[*heading.headers, unnamed], labels=["", ""]
    )


def _wanted(bodies: list[Body], sought: Sought) -> list[Body]:
    """Keep the tables that name most of what is wanted, and of those the ones with enough rows."""

    def merit(body: Body) -> tuple[bool, int, bool]:
        count = min(sought.count(body.heading.headers), ENOUGH)
        return body.count > 0, count, body.count >= _FEWEST_ROWS

    best = max(map(merit, bodies))
    if not best[0]:
        raise bodies[0].trouble or InputError(
            f"{bodies[0].name}: has no data. Give a row of headers, then a row per reading."
        )
    return [body for body in bodies if merit(body) == best]


def _chosen(tables: list[Table], hints: Hints) -> list[Table]:
    if hints.table:
        if not (found := [table for table in tables if str(table.number) == hints.table]):
            numbers = listed([table.number for table in tables])
            raise InputError(f"{tables[0].name}: has no table {hints.table}, only {numbers}.")
        tables = found
    for name in filter(None, hints.columns.values()):
        tables = [table for table in tables if table.called(name)] or tables
    for table in tables:
        if table.trouble:
            raise table.trouble
    return tables


def _note_the_rest(
    table: Table, above: list[Line], bodies: list[Body], chosen: list[Table]
) -> None:
    """Enter in the table's account any numbers above the header, and each unused table."""
    if earlier := [line for line, row in above if sum(map(is_number, row)) > 1]:
        table.passed_over.append(f"numbers above the header, from line {earlier[0]}")
    for body in (body for body in bodies if body.count):
        first, last = body.lines[0][0], body.lines[-1][-1]
        if not any(first <= one.lines[0] <= last for one in chosen):
            what = f"the table in lines {first} to {last}"
            table.passed_over.append(what)
            if not table.hints.table:
                table.warn(f"{what} was passed over.")
