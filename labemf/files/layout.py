"""Finding the table in a file: its sheet, its delimiter, its header and its row of units."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path

import numpy as np

from labemf.errors import InputError
from labemf.files import sheets
from labemf.files.headers import FACTORS, understand, unit_of
from labemf.files.hints import Hints
from labemf.files.meter_log import log_rows
from labemf.files.sheets import Rows
from labemf.files.table import Column, Table
from labemf.files.text import MOST_TABLE_BYTES, decoded, read_bytes
from labemf.thermo import ThermoError
from labemf.thermo.declarations import DECLARED_KEY, declare_from
from labemf.thermo.species import CHARGES

_MOST_TITLE_ROWS, _MOST_COLUMNS, _MOST_CELLS, _ROWS_AT_ONCE = 200, 500, 100_000_000, 500
_UNITS = {unit for factors in FACTORS.values() for unit in factors} - {""}


@dataclass(frozen=True)
class _Layout:
    """One way to read a file: a sheet, or a delimiter."""

    head: list[tuple[int, list[str]]]  # the first rows that are filled
    rest: Rows
    header: int  # which of `head` it is
    merit: tuple[int, bool]  # how many wanted columns it names, and whether numbers fit below
    trouble: InputError | None


def read_table(
    path: Path, wanted: Collection[str], most_rows: int, hints: Hints | None = None
) -> Table:
    """The header is the row that names most of the `wanted` quantities."""
    hints, text = hints or Hints(), None
    if sheets.is_workbook(data := read_bytes(path, MOST_TABLE_BYTES)):
        options = _chosen_sheet(sheets.workbook_rows(data, path), path, hints)
    else:
        text, data = decoded(data, path), b""
        declared = re.match(r'\s*"?sep=([^"\n])"?[^\w\n]*\n', text, re.IGNORECASE)
        delimiters = [declared[1]] if declared else sheets.DELIMITERS
        options = {one: sheets.text_rows(text, one, str(path)) for one in delimiters}
    layouts = {key: _layout(rows, wanted, hints) for key, rows in options.items()}
    best = max(layouts.values(), key=lambda layout: layout.merit)
    if text is None:
        rivals = [name for name, layout in layouts.items() if layout.merit == best.merit]
        if len(rivals) > 1 and best.merit[0]:
            raise InputError(
                f"{path}: the sheets {', '.join(rivals)} each hold a table. Give --read sheet=NAME."
            )
    elif "time" in wanted and best.merit[0] < 2 and (log := log_rows(text, path)):
        return _table(path, ["time", "E_mV"], [], log, most_rows, hints)
    if best.trouble:
        raise best.trouble
    headers, units = _headers(path, best)
    body = chain(best.head[best.header + 1 + bool(units) :], best.rest)
    return _table(path, headers, units, body, most_rows, hints)


def _chosen_sheet(book: dict[str, Rows], path: Path, hints: Hints) -> dict[str, Rows]:
    if not book or hints.sheet not in ("", *book):
        raise InputError(f"{path}: has no sheet {hints.sheet!r}. It has: {', '.join(book)}.")
    return {name: rows for name, rows in book.items() if hints.sheet in ("", name)}


def _layout(rows: Rows, wanted: Collection[str], hints: Hints) -> _Layout:
    head, trouble = [], None
    try:
        for row in islice((row for row in rows if "".join(row[1]).strip()), _MOST_TITLE_ROWS):
            head.append(row)
    except InputError as error:  # which may come of the wrong delimiter
        trouble = error

    def merit(index: int) -> tuple[int, bool]:
        cells, below = head[index][1], head[index + 1 : index + 3]
        fits = any(len(row) == len(cells) > 1 and any(map(_is_number, row)) for _, row in below)
        return _columns_named(cells, wanted, hints), fits

    header = max(range(len(head)), key=merit, default=0)
    return _Layout(head, rows, header, merit(header) if head else (0, False), trouble)


def _columns_named(row: list[str], wanted: Collection[str], hints: Hints) -> int:
    cells = [cell.strip() for cell in row[:_MOST_COLUMNS] if cell.strip() and len(cell) < 200]
    if 2 * sum(map(_is_number, cells)) >= len(cells):
        return 0
    chosen = sum(cell in (hints.E_column, hints.time_column) for cell in cells)
    ions = "molality" in wanted and any(cell in CHARGES for cell in cells)
    return chosen + ions + len({understand(cell).quantity for cell in cells}.intersection(wanted))


def _headers(path: Path, layout: _Layout) -> tuple[list[str], list[str]]:
    """And the row of units, if there is one. What stands above them must not be data."""
    head, index = layout.head, layout.header
    if len(head) < index + 2:
        raise _no_data(path)
    for line, row in head[: index + 1]:
        filled = [cell for cell in row if cell.strip()]
        if len(filled) >= min(2, len(head[index][1])) and all(map(_is_number, filled)):
            raise InputError(
                f"{path}, line {line}: has numbers, but no header above it. Put a row such as "
                "m_NaCl,E_mV or time_s,E_mV at the top."
            )
    headers, below = ([cell.strip() for cell in row] for _, row in head[index : index + 2])
    units = set(map(unit_of, below))  # a dash is an empty one
    has_units = not any(map(_is_number, below)) and (units & _UNITS or units == {""})
    return headers, below if has_units else []


def _no_data(path: Path) -> InputError:
    return InputError(f"{path}: has no data. Give a row of headers, then a row per reading.")


def _table(
    path: Path, headers: list[str], units: list[str], body: Rows, most_rows: int, hints: Hints
) -> Table:
    while headers and not headers[-1]:
        headers.pop()
    if len(headers) > _MOST_COLUMNS:
        raise InputError(f"{path}: has over {_MOST_COLUMNS} columns. Delete those not needed.")
    most_rows, lines, blocks = min(most_rows, _MOST_CELLS // len(headers)), [], []
    rows = _data_rows(path, headers, units, body)
    while block := list(islice(rows, _ROWS_AT_ONCE)):
        numbers, cells = zip(*block, strict=True)
        lines.append(np.array(numbers))
        blocks.append(np.strings.strip(np.array(cells, dtype=np.dtypes.StringDType())))
        if (len(blocks) - 1) * _ROWS_AT_ONCE + len(block) > most_rows:
            raise InputError(f"{path}: has over {most_rows:,} rows, which is the limit. Split it.")
    if not blocks:
        raise _no_data(path)
    by_column = [np.concatenate([block[:, n] for block in blocks]) for n in range(len(headers))]

    def understood() -> Table:
        below = chain(units, [""] * len(headers))
        columns = map(Column, map(understand, headers, below), by_column)
        return Table(str(path), list(columns), np.concatenate(lines), hints)

    table = understood()
    if declarations := table.headed(DECLARED_KEY):
        _declare(table, declarations)
        return understood()  # its other headers may name these species
    return table


def _declare(table: Table, column: Column) -> None:
    texts = column.cells.tolist()
    for text in dict.fromkeys(texts):
        try:
            declare_from(text)
        except ThermoError as error:
            raise InputError(
                f"{table.name}, line {table.lines[texts.index(text)]}: {error}"
            ) from error


def _data_rows(
    path: Path, headers: list[str], units: list[str], body: Rows
) -> Iterator[tuple[int, list[str]]]:
    """All but empty rows, comments and repeats of the header. Each is as wide as that."""
    width = len(headers)
    last_needed = max(
        (n for n, text in enumerate(headers) if understand(text).quantity in FACTORS), default=0
    )
    for line, row in body:
        if len(row) == width and row[0][:1].isdigit():
            yield line, row
            continue
        row = [cell.strip() for cell in row]
        if (
            not any(row)
            or re.match(r"#(?!N/A|[A-Z/0]+[!?]|\d)", row[0])
            or row[:width] in (headers, units[:width])
        ):
            continue
        if len(row) <= last_needed or any(row[width:]):
            raise InputError(
                f"{path}, line {line}: has {len(row)} values under {width} headers. "
                "Look for a missing value or a decimal comma, or delete the line."
            )
        yield line, (row + [""] * width)[:width]


def _is_number(cell: str) -> bool:
    return bool(re.fullmatch(r"\s*[-+−]?[\d.,:]*\d[\d.,:]*([eE][-+]?\d+)?\s*", cell[:100]))
