"""A meter's own printout, which has no header: times and potentials among other things."""

import re
from collections.abc import Iterator
from itertools import chain, dropwhile, islice
from pathlib import Path

from labemf.errors import InputError
from labemf.files.sheets import Rows, lines_of
from labemf.files.stamps import STAMP

_NUMBER = r"(?<![\w.:/+\-−])(?:[+\-−] ?)?\d+(?:{}\d+)?(?:E[+-]\d+)?"
_POTENTIAL = r'({})(?:"?[ ,;\t]*"?(mV)\b(?!/)|([A-Z]?)VDC)'
_IN_COMMAS, _IN_TEXT = (
    re.compile(_POTENTIAL.format(_NUMBER.format(mark))) for mark in (r"\.", "[.,]")
)
_SECONDS = re.compile(r"(?<![\d.])\d+\.\d+(?=secs|SECS)")  # a Keithley's timestamp
_LONGEST_LINE, _ROWS_TO_JUDGE_BY = 1000, 1000
_MOSTLY_MISSING = 4  # rows for each potential
_MOST_DECIMAL_COMMAS = 3  # in a line; more of them must part its fields
_COMMA_FORMAT = re.compile(r",\s*mV|VDC")  # of meters that never write a decimal comma


def log_rows(text: str, path: Path, table_rows: int) -> Rows | None:
    """Pair each time in a printout with the potential that follows it.

    Returns None if the text is no such printout. A time and a potential in the title of a table
    with `table_rows` rows do not make it one.
    """
    rows = _rows(text, path)
    # Times before the first potential belong to the heading.
    first = list(dropwhile(lambda row: not row[1][1], islice(rows, _ROWS_TO_JUDGE_BY)))
    potentials = sum(bool(cells[1]) for _, cells in first)
    return chain(first, rows) if potentials and _MOSTLY_MISSING * potentials >= table_rows else None


def _rows(text: str, path: Path) -> Iterator[tuple[int, list[str]]]:
    waiting, channels, begun = None, set(), False
    for number, line in enumerate(lines_of(text), 1):
        line = line[:_LONGEST_LINE]
        if stamp := STAMP.search(line) or _SECONDS.search(line):
            if waiting:
                yield waiting[0], [waiting[1], ""]
            time = f"{stamp[0]} s" if stamp.re is _SECONDS else stamp[0]
            waiting = number, time
            line = line.replace(stamp[0], " ")
        commas_part_fields = line.count(",") > _MOST_DECIMAL_COMMAS or _COMMA_FORMAT.search(line)
        found = (_IN_COMMAS if commas_part_fields else _IN_TEXT).findall(line)
        if not found:
            continue
        channels.update(re.findall(r"\bCH-\d", line))
        if len({value for value, *_ in found}) > 1 or len(channels) > 1:
            raise InputError(
                f"{path}, line {number}: the log has several potentials. Keep those of one channel."
            )
        if waiting:
            value, unit, status = found[0]
            good = status in ("", "N")  # and not zero check or overflow
            yield number, [waiting[1], f"{value} {unit or 'V'}" if good else ""]
            waiting, begun = None, True
        elif begun:
            raise InputError(
                f"{path}, line {number}: has a potential without a time. Let the meter print both."
            )
    if waiting:
        yield waiting[0], [waiting[1], ""]
