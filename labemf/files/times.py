"""A column of times as seconds: elapsed, by the clock, or with dates."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date

import numpy as np

from labemf.errors import InputError
from labemf.files.hints import either
from labemf.files.table import Column, Table
from labemf.thermo import Array

_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_NAMED = rf"(?:{'|'.join(_MONTHS)})[a-z]*\.?"
_DATE = (
    rf"\d{{1,4}}[-/.]\d\d?[-/.]\d{{1,4}}|\d\d?[- ]{_NAMED}[- ]\d{{2,4}}|{_NAMED} \d\d?,? \d{{4}}"
)
STAMP = re.compile(
    rf"(?<![\d:])(?:(?P<date>{_DATE})[T ,;\t]+)?"
    r"(?P<first>\d{1,4}):(?P<second>[0-5]\d)(?::(?P<third>[0-5]\d))?(?P<part>\.\d+|,\d+$)?"
    r"(?:\s?(?P<half>[ap])\.?m\b\.?)?(?:\s?(?:Z|UTC)|\s?(?P<zone>[+-]\d\d):?(?P<zone_min>\d\d)\b)?",
    re.IGNORECASE | re.ASCII,
)
_DAY_S = 86400.0


def seconds(table: Table) -> Array:
    dates, clock = table.find("date"), table.find("time")
    column = clock or dates or table.column("time")
    if ":" not in column.cells[0]:
        return table.numbers(column, "time")
    cells: Iterable[str] = column.cells
    if dates and clock and (first := STAMP.fullmatch(_plain(clock.cells[0]))) and not first["date"]:
        cells = (
            f"{day.removesuffix(' 00:00:00')} {time}"
            for day, time in zip(dates.cells, clock.cells, strict=True)
        )
    days: dict[str | None, int] = {}
    day_numbers, time_s, unit_s = np.empty(len(table), int), np.empty(len(table)), 3600.0
    for row, cell in enumerate(cells):
        if not (stamp := STAMP.fullmatch(_plain(cell))):
            raise table.refusal(column, row, "is not a time" + ", or has no date" * bool(dates))
        day_numbers[row] = days.setdefault(stamp["date"], len(days))
        unit_s = (
            3600.0
            if stamp["third"] or stamp["half"] or stamp["date"]
            else _first_unit_s(table, column, stamp)
        )
        time_s[row] = _of_day_s(stamp, unit_s)
    if None not in days:
        return _dated(table, [str(day) for day in days], day_numbers, time_s)
    if len(days) > 1:
        row = int(np.argmax(day_numbers == days[None]))
        raise table.refusal(column, row, "has no date, though others have")
    return _unwound(table, time_s, _DAY_S if unit_s == 3600 else 3600.0)


def _plain(cell: str) -> str:
    return cell if cell.isascii() else " ".join(cell.split())


def _first_unit_s(table: Table, column: Column, stamp: re.Match[str]) -> float:
    """Of a time with two fields, such as 12:30."""
    unit = table.hints.time_unit or column.header.unit
    if unit.startswith("h"):
        return 3600.0
    if unit.startswith("m") or stamp["part"]:
        return 60.0
    raise InputError(
        f"{table.name}: {stamp[0]} may be hours and minutes, or minutes and seconds. "
        "Say which with --read time_unit=h or min."
    )


def _of_day_s(stamp: re.Match[str], unit_s: float) -> float:
    first, part = int(stamp["first"]), float((stamp["part"] or "0").replace(",", "."))
    if stamp["half"]:
        first = first % 12 + 12 * (stamp["half"] in "pP")
    time_s = unit_s * (first + int(stamp["second"]) / 60)
    time_s += int(stamp["third"]) + part if stamp["third"] else part * unit_s / 60
    if zone := stamp["zone"]:
        time_s -= 3600 * int(zone) + 60 * int(zone[0] + stamp["zone_min"])
    return round(time_s, 6)


def _unwound(table: Table, time_s: Array, turn_s: float) -> Array:
    """A clock begins again at midnight, and one of minutes and seconds on the hour."""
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
    """Where the dates can be read in two ways, only one of them may leave no day without data."""
    if len(dates) == 1:
        return time_s
    readings: set[tuple[int, ...]] = set()
    for order in [table.hints.dates] if table.hints.dates else ["dmy", "mdy"]:
        with suppress(ValueError):
            days = np.array([_day(text, order) for text in dates])
            readings.add(tuple((days - days.min()).tolist()))
    unbroken = [days for days in readings if np.diff(sorted(days)).max() <= 1]
    if len(likely := unbroken or list(readings)) != 1 or (
        not unbroken and _may_be_ymd(table, dates)
    ):
        raise InputError(
            f"{table.name}: it is not clear how to read dates such as {dates[0]}. "
            f"Say so with {either('dates')}."
        )
    return np.asarray(time_s + _DAY_S * np.array(likely[0])[numbers])


def _may_be_ymd(table: Table, dates: list[str]) -> bool:
    return not table.hints.dates and not re.search(r"\d{4}", dates[0])


def _day(text: str, order: str) -> int:
    parts = re.findall(r"\d+|[a-z]+", text.lower())
    if name := next((part for part in parts if part.isalpha()), None):
        order = "mdy" if parts[0] == name else "dmy"
        parts[parts.index(name)] = str(_MONTHS.index(name[:3]) + 1)
    field = dict(zip("ymd" if len(parts[0]) == 4 else order, map(int, parts), strict=True))
    return date(field["y"] + 2000 * (field["y"] < 100), field["m"], field["d"]).toordinal()
