"""Telling values from words, which is all that the shape of a table rests on."""

import re
from collections.abc import Sequence

from labemf.files.stamps import COMPACT, DATE, STAMP

MISSING = {"", "nan", "na", "n/a", "#n/a", "null", "-", "--", "---", "----", "–", "—"}
MISSING |= {"over", "overflow", "overload", "ovfl", "ol"}
"""What stands for a reading that was not taken, in lower case."""

_LONGEST_VALUE = 100
_NUMBER = r"'?[-+−–‑‒]?\s*[.,]?\d(?:[\d.,:'’]|\s\d{3})*(?:[eE][-+]?\d+)?"
_PLAIN_NUMBER = re.compile(_NUMBER)
_VALUE = re.compile(rf"{_NUMBER}(?:\s*[^\W\d]{{0,4}}(?:/[^\W\d]{{1,3}})?|\s*[%°]C?)|{DATE}", re.I)
_COMMENT = re.compile(r"\s*#(?!N/A|[A-Z/0]+[!?]|\d)")
_LETTER = re.compile(r"[^\W\d_eE]|[eE](?![-+]?\d)|(?<![\d.])[eE]")
_WORD = re.compile(r"[^\W\d_]{2}")
_SUMMARY = re.compile(
    r"(mean|average|avg|median|min(imum)?|max(imum)?|sum|total|range|count|std|sd|rsd|cv|sem"
    r"|st(andar)?d?\.? ?dev(iation)?|slope|intercept|mittel(wert)?|summe|moyenne|media|promedio)"
    r"( value)?[.:]?",
    re.IGNORECASE,
)


def is_number(cell: str) -> bool:
    """Tell whether a cell is a bare number: digits, with any sign, separators and exponent."""
    return len(cell) <= _LONGEST_VALUE and bool(_PLAIN_NUMBER.fullmatch(cell.strip()))


def is_value(cell: str) -> bool:
    """Tell whether a cell is a number with or without a short unit, or a date or a time."""
    cell = " ".join(cell[: _LONGEST_VALUE + 1].split())
    patterns = (_VALUE, STAMP, COMPACT) if 0 < len(cell) <= _LONGEST_VALUE else ()
    return any(pattern.fullmatch(cell) for pattern in patterns)


def is_wordy(cell: str) -> bool:
    """Tell whether a cell has a word in it, and so is more than a mistyped number."""
    return bool(_WORD.search(cell)) and not is_value(cell) and cell.lower() not in MISSING


def has_letters(row: Sequence[str]) -> bool:
    """Tell whether a row has letters outside its values, as a header must."""
    return any(_LETTER.search(cell) and not is_value(cell) for cell in row)


def count_of_numbers(row: Sequence[str]) -> int:
    """Count the numbers in a row, even if it was split at the wrong delimiter."""
    return sum(is_number(part) for cell in row for part in re.split(r"[,;|\s]+", cell[:1000]))


def is_comment(row: Sequence[str]) -> bool:
    """Tell whether a row begins with #, other than as #N/A, #DIV/0! or a sample's #12 does."""
    return bool(row and _COMMENT.match(row[0]))


def has_values(row: Sequence[str]) -> bool:
    """Tell whether any cell of a row is a value. Those in a comment do not count."""
    return not is_comment(row) and any(map(is_value, row))


def is_summary(row: Sequence[str]) -> bool:
    """Tell whether a row's first filled cell is a word such as Mean or StdDev."""
    return bool(_SUMMARY.fullmatch(next((cell for cell in row if cell), "")))
