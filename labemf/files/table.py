"""Tables of numbers under a row of headers."""

import csv
import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from labemf.errors import InputError
from labemf.files.text import read_text


@dataclass(frozen=True)
class Table:
    name: str
    headers: list[str]
    rows: list[list[str]]
    lines: list[int]
    decimal_comma: bool

    def numbers(
        self, header: str, *, at_least: float = -math.inf, gaps: bool = False
    ) -> NDArray[np.float64]:
        """With `gaps`, an empty cell or a NaN is a missing reading and not an error."""
        if header not in self.headers:
            raise InputError(
                f"{self.name}: has no column {header}, only {', '.join(self.headers)}. "
                "Name the columns in the first row."
            )
        column, values = self.headers.index(header), []
        for line, row in zip(self.lines, self.rows, strict=True):
            text = row[column].replace("−", "-")
            try:
                value = float(text.replace(",", ".") if self.decimal_comma else text)
            except ValueError:
                value = math.nan
            if not (gaps and text.lower() in ("", "nan")) and not (
                math.isfinite(value) and value >= at_least
            ):
                cause = "is too small" if value < at_least else "is not a number"
                raise InputError(
                    f"{self.name}, line {line}: {header} = {row[column]!r} {cause}. "
                    "Correct it or delete the row."
                )
            values.append(value)
        return np.array(values)


def read_table(path: Path) -> Table:
    lines = read_text(path).split("\n")
    first = next((line for line in lines if line.strip()), "")
    delimiter = next((mark for mark in "\t;" if mark in first), ",")
    reader = csv.reader(lines, delimiter=delimiter)
    try:
        filled = [
            (reader.line_num, [c.strip() for c in row]) for row in reader if "".join(row).strip()
        ]
    except csv.Error as error:
        raise InputError(f"{path}, line {reader.line_num}: {error}. Save it as CSV.") from error
    if len(filled) < 2:
        raise InputError(f"{path}: has no data. Give a row of headers, then a row per reading.")
    (_, headers), *body = filled
    if twice := [header for header in headers if header and headers.count(header) > 1]:
        raise InputError(f"{path}: has two columns named {twice[0]}. Rename or delete one.")
    for line, row in body:
        if len(row) < len(headers) or any(row[len(headers) :]):
            raise InputError(
                f"{path}, line {line}: has {len(row)} values under {len(headers)} headers. "
                "Look for a missing value or a decimal comma."
            )
    return Table(str(path), headers, [r for _, r in body], [n for n, _ in body], delimiter != ",")
