"""Times of day, with or without dates, read a whole column at once.

Cells that differ only in their digits have one shape. The pattern is matched once for each shape,
and the digits are then read from the same places in all its cells.
"""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from labemf.thermo import Array

MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_NAMED = rf"(?:{'|'.join(MONTHS)})[a-z]*\.?"
DATE = rf"\d{{1,4}}[-/.]\d\d?[-/.]\d{{1,4}}|\d\d?[- ]{_NAMED}[- ]\d{{2,4}}|{_NAMED} \d\d?,? \d{{4}}"
_DAYS = r"\d{1,3}d"  # since the start, as in 2d 03:15:00
STAMP = re.compile(
    rf"(?<![\d:])(?:(?P<date>{DATE}|{_DAYS})[T ,;\t]+)?"
    r"(?P<first>\d{1,4}):(?P<second>[0-5]\d)(?::(?P<third>[0-5]\d))?(?P<part>\.\d+|,\d+$)?"
    r"(?:\s?(?P<half>[ap])\.?m\b\.?)?(?:\s?(?:Z|UTC)|\s?(?P<zone>[+-]\d\d):?(?P<zone_min>\d\d)\b)?",
    re.IGNORECASE | re.ASCII,
)
COMPACT = re.compile(
    r"(?P<date>(?:19|20)\d\d[01]\d[0-3]\d|\d\d[01]\d[0-3]\d(?=[T_ -]?\d{6}\b))[T_ -]?"
    r"(?P<first>[0-2]\d)(?P<second>[0-5]\d)(?P<third>[0-5]\d)?(?P<part>[.,]\d+)?Z?",
    re.ASCII,
)
"""As in 20260702133100, which has no marks between its fields."""

_ROWS_AT_ONCE, _LONGEST_STAMP = 50_000, 60
_ZERO = ord("0")
_WEIGHTS = np.random.default_rng(0).random(_LONGEST_STAMP)  # to tell shapes apart by one number


class NotAStamp(ValueError):
    """A cell is not a time of day. `row` is its index in the column."""

    def __init__(self, row: int) -> None:
        self.row = row


@dataclass(frozen=True, eq=False)
class Stamps:
    """A column of times of day, with their dates taken apart from them."""

    dates: list[str | None]
    """Each date that occurs, as it was written. None stands for a cell without one."""
    date_numbers: np.ndarray
    """For each row, which of `dates` it has."""
    of_day_s: Array
    """For each row, the seconds since midnight."""
    first_unit_s: float
    """What the first field counts: 3600 for hours, or 60 for minutes."""


def read_stamps(
    cells: np.ndarray, pattern: re.Pattern[str], unit_of_two_s: Callable[[re.Match[str]], float]
) -> Stamps:
    """Read a column of times by `STAMP` or `COMPACT`. Raises `NotAStamp` for any other cell.

    `unit_of_two_s` gives the seconds that the first field of a time such as 12:30 counts.
    """
    dates: dict[str | None, int] = {}
    numbers, of_day_s, unit_s = np.empty(len(cells), int), np.empty(len(cells)), 3600.0
    for rows, letters in _by_shape(cells):
        if not (stamp := pattern.fullmatch(_text(letters[0]))):
            raise NotAStamp(int(rows[0]))
        in_hours = stamp["third"] or stamp["date"] or stamp.groupdict().get("half")
        unit_s = 3600.0 if in_hours else unit_of_two_s(stamp)
        of_day_s[rows] = _of_day_s(stamp, letters, unit_s)
        if np.isnan(of_day_s[rows]).any():
            raise NotAStamp(int(rows[np.isnan(of_day_s[rows]).argmax()]))
        written = letters[:, slice(*stamp.span("date"))]
        starts = np.flatnonzero(np.append(True, (written[1:] != written[:-1]).any(axis=1)))
        own = [dates.setdefault(_text(written[row]) or None, len(dates)) for row in starts]
        numbers[rows] = np.repeat(own, np.diff(starts, append=len(rows)))
    return Stamps(list(dates), numbers, of_day_s, unit_s)


def _by_shape(cells: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Yield some rows of one shape with their characters' codes, the earliest shape first."""
    for start in range(0, len(cells), _ROWS_AT_ONCE):
        part = cells[start : start + _ROWS_AT_ONCE]
        lengths = np.strings.str_len(part)
        if (width := max(1, int(lengths.max()))) > _LONGEST_STAMP:
            raise NotAStamp(start + int(lengths.argmax()))
        letters = _codes(part, width)
        shapes = np.where(letters - _ZERO < 10, _ZERO, letters) @ _WEIGHTS[:width]
        _, firsts, which = np.unique(shapes.round(6), return_index=True, return_inverse=True)
        for shape in np.argsort(firsts):
            rows = np.flatnonzero(which == shape)
            yield start + rows, letters[rows]


def _codes(cells: np.ndarray, width: int) -> np.ndarray:
    """Return a row of ASCII codes for each cell. A narrow space before AM becomes a plain one."""
    try:
        plain = cells.astype(f"S{width}")
    except UnicodeEncodeError:
        spaced = (" ".join(cell.split()).encode("ascii", "replace") for cell in cells.tolist())
        plain = np.array(list(spaced), f"S{width}")
    return plain.view(np.uint8).reshape(len(cells), width)


def _text(codes: np.ndarray) -> str:
    return codes.tobytes().rstrip(b"\0").decode("ascii", "replace")


def _of_day_s(stamp: re.Match[str], letters: np.ndarray, unit_s: float) -> Array:
    """Return each cell's seconds since midnight, or NaN if minutes or seconds are over 59."""
    groups = stamp.groupdict()

    def number(name: str, after: int = 0) -> Array:
        start, end = stamp.span(name) if groups.get(name) else (0, 0)
        digits = letters[:, start + after : end] - _ZERO
        return np.asarray(digits @ 10.0 ** np.arange(digits.shape[1])[::-1])

    first, second, third = number("first"), number("second"), number("third")
    part = number("part", after=1) / 10 ** (len(stamp["part"] or ".") - 1)
    if half := groups.get("half"):
        noon = 12 if half in "pP" else 0
        first = first % 12 + noon
    time_s = unit_s * (first + second / 60)
    time_s += third + part if stamp["third"] else part * unit_s / 60
    if zone := groups.get("zone"):
        sign = -1 if zone[0] == "-" else 1
        time_s -= sign * (3600 * number("zone", after=1) + 60 * number("zone_min"))
    return np.where((second < 60) & (third < 60), time_s.round(6), np.nan)
