"""Numbers as people and spreadsheets write them."""

import math
import re
import unicodedata
from collections.abc import Iterable

from labemf.errors import InputError

_DASHES = str.maketrans("−–‑‒", "----")
_NUMBER = re.compile(r"'?([+-]?) *([\d.,' ’]*\d[.,]?)([eE][+-]?\d+)? *([^\d\s.,].*)?", re.ASCII)
_EITHER_WAY = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")
_PLAIN = re.compile(r"\d*([.,]?)\d*")
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,' ’])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])\d*)?")
MARKS = {"point": ".", "comma": ","}
_LONGEST_NUMBER = 100  # characters with its unit; a longer cell is text


class Ambiguous(ValueError):
    """A number such as 1,234, whose one mark may be a decimal sign or set off the thousands."""


def typed_number(text: str) -> float:
    """Read one typed value, in which a comma is a decimal sign. Return NaN for no number."""
    try:
        return float(text.translate(_DASHES).replace(",", ".").replace("_", "?"))
    except ValueError:
        return math.nan


def finite_number(text: str) -> float:
    """Read one typed value, and raise InputError unless it is a finite number."""
    if not math.isfinite(value := typed_number(text)):
        raise InputError(f"{text!r} is not a number. Type one, with a decimal point or comma.")
    return value


def number_or_none(text: str) -> float | None:
    """Read a field that may be left empty, which gives None, and may not be negative."""
    if text.strip() and not 0 <= typed_number(text) < math.inf:
        raise InputError(f"{text!r} will not do. Type a number from zero up, or leave it empty.")
    return typed_number(text) if text.strip() else None


def read_number(cell: str, decimal: str | None) -> tuple[float, str]:
    """Return a cell's value and any unit after it. Raises ValueError if it is no number.

    `decimal` is the sign that decides a 1,234 or a 1.234. Without it, those raise `Ambiguous`.
    """
    sign, digits, exponent, unit = _parts(cell)
    if not exponent and _EITHER_WAY.fullmatch(digits):
        if decimal is None:
            raise Ambiguous(cell)
        mark = decimal
    else:
        mark = _decimal_mark(digits)
    kept = "".join("." if one == mark else one for one in digits if one.isdigit() or one == mark)
    return float(sign + kept + exponent), unit


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """Return the decimal signs that the cells show beyond doubt."""
    marks = set()
    for cell in cells:
        try:
            _, digits, exponent, _ = _parts(cell)
            if not exponent and not _EITHER_WAY.fullmatch(digits):
                marks.add(_decimal_mark(digits))
        except ValueError:
            continue
    return marks - {""}


def reads_either_way(cell: str) -> bool:
    """Tell whether a cell's one mark could be a decimal sign or set off thousands, as in 1,234."""
    try:
        return bool(_EITHER_WAY.fullmatch(_parts(cell)[1]))
    except ValueError:
        return False


def _parts(cell: str) -> tuple[str, str, str, str]:
    """Split a cell into its sign, its digits with their marks, its exponent and its unit."""
    if not cell.isascii():
        cell = cell.replace("²", "?").replace("³", "?")  # which NFKC would turn into digits
        cell = unicodedata.normalize("NFKC", cell).translate(_DASHES)
    if len(cell) > _LONGEST_NUMBER or not (found := _NUMBER.fullmatch(cell.strip())):
        raise ValueError(cell)
    return found[1], found[2], found[3] or "", found[4] or ""


def _decimal_mark(digits: str) -> str:
    if plain := _PLAIN.fullmatch(digits):
        return plain[1]
    if grouped := _GROUPED.fullmatch(digits):
        return grouped[2] or ""
    raise ValueError(digits)
