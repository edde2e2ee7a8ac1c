"""The first rows of a file's table, to choose its columns from."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from pathlib import Path

from labemf.errors import InputError
from labemf.files.hints import Hints
from labemf.files.layout import read_tables
from labemf.files.trace import MOST_ROWS

_ROWS_SHOWN = 30


@dataclass(frozen=True)
class Preview:
    """The first rows of the table that the hints choose, or else of the file's first table."""

    names: list[str]
    numbers: list[int]
    """Each column's place in the file, from 1."""
    cells: list[list[str]]
    """For each column, the text of its first cells."""
    places: list[str]
    """Where each of the file's tables stands."""


def preview(path: Path, wanted: Collection[str], hints: Hints) -> Preview | None:
    """Show a file's table, whatever its columns hold. Returns None if no table is found."""
    plain = Hints(sheet=hints.sheet)
    for tried in (plain, replace(plain, E_column="1")):  # the second lets it do without a header
        try:
            tables = read_tables(path, wanted, MOST_ROWS, tried)
        except InputError:
            continue
        table = next((one for one in tables if str(one.number) == hints.table), tables[0])
        return Preview(
            names=[column.name for column in table.columns],
            numbers=[column.number for column in table.columns],
            cells=[column.cells[:_ROWS_SHOWN].tolist() for column in table.columns],
            places=[one.place for one in tables],
        )
    return None
