"""A column of times as seconds: elapsed, by the clock, or with dates."""

import re
from contextlib import suppress
from datetime import date
from functools import partial

import numpy as np

from labemf.errors import InputError
from labemf.files.clock import checked_times_s
from labemf.files.hints import either
from labemf.files.stamps import COMPACT, MONTHS, STAMP, NotAStamp, Stamps, read_stamps
from labemf.files.table import Column, Table
from labemf.thermo import Array

_DAY_S = 86400.0
_ROWS_AT_ONE_TIME = 10  # may be a burst of readings
_LATEST_HHMMSS = 235959
_LOST_AT_A_MINUTE = 40  # hhmmss jumps from 59 to 100
_FEWEST_HHMMSS = 3  # rows; it takes two intervals to see which reading of them is more even


def time_column(table: Table) -> Column | None:
    """Find the column of times or dates, or return None.

    A bare T counts only if no other column does, its values keep changing, and its unit is given.
    """
    named_T = (c for c in table.columns if c.header.text == "T" and table.hints.time_unit)
    bare = (c for c in named_T if 2 * np.count_nonzero(c.cells[1:] != c.cells[:-1]) > len(table))
    return table.find("time") or table.find("date") or next(bare, None)


def seconds(table: Table) -> Array:
    """Return the time of each row of a log in seconds, in the order of the file."""
    column = time_column(table) or table.column("time")
    if len(table) > _ROWS_AT_ONE_TIME and (column.cells == column.cells[0]).all():
        raise InputError(
            f"{table.name}: {column.name!r} is the same in every row, and so is not the time. "
            "Name that with --read time_column=NAME."
        )
    if ":" in column.cells[0]:
        time_s = _by_the_clock(table, column)
    elif (compact_s := _without_marks(table, column)) is not None:
        time_s = compact_s
    else:
        return checked_times_s(table, table.numbers(column, "time"), by_clock=False)
    table.take(column, "time", "clock time")
    if fractions := table.headed("fractional_seconds"):
        time_s = time_s + table.numbers(fractions, "number")
        table.take(fractions, "fractions of a second")
    return checked_times_s(table, time_s, by_clock=True)


def _by_the_clock(table: Table, column: Column) -> Array:
    dates, cells = table.find("date"), column.cells
    first = STAMP.fullmatch(" ".join(cells[0].split()))
    if dates and dates is not column and first and not first["date"]:
        days = np.strings.replace(dates.cells, " 00:00:00", "")  # as a workbook has them
        cells = np.strings.add(np.strings.add(days, " "), cells)
        table.take(dates, "date")
    try:
        stamps = read_stamps(cells, STAMP, partial(_first_unit_s, table, column))
    except NotAStamp as error:
        cause = "is not a time, or has no date" if dates else "is not a time"
        raise table.refusal(column, error.row, cause) from None
    return _from_stamps(table, column, stamps)


def _from_stamps(table: Table, column: Column, stamps: Stamps) -> Array:
    if None not in stamps.dates:
        dates = [str(day) for day in stamps.dates]
        return _dated(table, dates, stamps.date_numbers, stamps.of_day_s)
    if len(stamps.dates) > 1:
        row = int(np.argmax(stamps.date_numbers == stamps.dates.index(None)))
        raise table.refusal(column, row, "has no date, though others have")
    return _unwound(table, stamps.of_day_s, _DAY_S if stamps.first_unit_s == 3600 else 3600.0)


def _without_marks(table: Table, column: Column) -> Array | None:
    """Read times such as 20260702133100 or 133100, which could pass for seconds. Else None."""
    cells = column.cells
    if cells[0].endswith(".0e0"):  # as a workbook's numbers are spelt
        cells = np.strings.replace(cells, ".0e0", "")
    if COMPACT.fullmatch(cells[0]):
        try:
            return _from_stamps(table, column, read_stamps(cells, COMPACT, lambda _: 3600.0))
        except NotAStamp as error:
            raise table.refusal(column, error.row, "is not a date and a time") from None
    if len(cells) < _FEWEST_HHMMSS or len(cells[0]) not in (len("hmmss"), len("hhmmss")):
        return None
    if not np.strings.isdecimal(cells).all() or (np.strings.str_len(cells) > len("hhmmss")).any():
        return None
    written = cells.astype(int)
    if written.max() > _LATEST_HHMMSS:
        return None
    minutes, time_s = written // 100 % 100, written % 100
    of_day_s = 3600.0 * (written // 10_000) + 60 * minutes + time_s
    unevenness = [np.ptp(np.diff(np.unwrap(own, period=_DAY_S))) for own in (of_day_s, written)]
    is_more_even = unevenness[0] < unevenness[1] - _LOST_AT_A_MINUTE / 2
    if is_more_even and minutes.max() < 60 and time_s.max() < 60:
        return _unwound(table, of_day_s, _DAY_S)
    return None


def _first_unit_s(table: Table, column: Column, stamp: re.Match[str]) -> float:
    """Return the seconds that the 12 counts in a time such as 12:30."""
    unit = table.hints.time_unit or column.header.unit
    if unit.startswith("h"):
        return 3600.0
    if unit.startswith("m") or stamp["part"]:
        return 60.0
    raise InputError(
        f"{table.name}: {stamp[0]} may be hours and minutes, or minutes and seconds. "
        "Say which with --read time_unit=h or min."
    )


def _unwound(table: Table, time_s: Array, turn_s: float) -> Array:
    """Let the times run on where the clock begins again, which it does every `turn_s`."""
    if time_s.max() >= turn_s:
        return time_s
    unwound = np.unwrap(time_s, period=turn_s)
    if (np.diff(unwound) >= 0).all() or (np.diff(unwound) <= 0).all():
        return np.asarray(unwound)
    ordered = np.sort(time_s)
    gaps = np.diff(ordered, append=ordered[0] + turn_s)
    if gaps.max() <= turn_s / 2:
        raise InputError(
            f"{table.name}: its times are out of order and go round the clock. Add their dates."
        )
    return np.where(time_s > ordered[np.argmax(gaps)], time_s - turn_s, time_s)


def _dated(table: Table, dates: list[str], numbers: np.ndarray, time_s: Array) -> Array:
    """Add each row's day to its time of day.

    Where the dates can be read in two ways, the one that leaves no day without readings counts. If
    that does not decide, it raises InputError.
    """
    if len(dates) == 1:
        return time_s
    readings: set[tuple[int, ...]] = set()
    for order in [table.hints.dates] if table.hints.dates else ["dmy", "mdy"]:
        with suppress(ValueError):
            days = np.array([_day(text, order) for text in dates])
            readings.add(tuple((days - days.min()).tolist()))
    unbroken = [days for days in readings if np.diff(sorted(days)).max() <= 1]
    likely = unbroken or list(readings)
    if len(likely) != 1 or (not unbroken and _may_be_ymd(table, dates)):
        raise InputError(
            f"{table.name}: it is not clear how to read dates such as {dates[0]}. "
            f"Say so with {either('dates')}."
        )
    return np.asarray(time_s + _DAY_S * np.array(likely[0])[numbers])


def _may_be_ymd(table: Table, dates: list[str]) -> bool:
    return not table.hints.dates and not re.search(r"\d{4}", dates[0])


def _day(text: str, order: str) -> int:
    parts = re.findall(r"\d+|[a-z]+", text.lower())
    if parts[1:] == ["d"]:  # days since the start
        return int(parts[0])
    if text.isdecimal():
        parts, order = [text[:-4], text[-4:-2], text[-2:]], "ymd"
    if name := next((part for part in parts if part.isalpha()), None):
        order = "mdy" if parts[0] == name else "dmy"
        parts[parts.index(name)] = str(MONTHS.index(name[:3]) + 1)
    field = dict(zip("ymd" if len(parts[0]) == 4 else order, map(int, parts), strict=True))
    year = field["y"] + 2000 if field["y"] < 100 else field["y"]  # 26 stands for 2026
    return date(year, field["m"], field["d"]).toordinal()
