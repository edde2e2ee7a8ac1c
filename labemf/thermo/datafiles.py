"""The tables that ship in `data/`. Every row names its source."""

import csv
from functools import cache
from pathlib import Path


@cache
def rows(name: str) -> tuple[dict[str, str], ...]:
    """Return the rows of the table `data/NAME.csv`, each as texts by column."""
    with _path(name).open(encoding="utf-8") as file:
        return tuple(csv.DictReader(file))


def has_table(name: str) -> bool:
    """Tell whether a table of that name ships."""
    return _path(name).is_file()


def _path(name: str) -> Path:
    return Path(__file__).parent / "data" / f"{name}.csv"
