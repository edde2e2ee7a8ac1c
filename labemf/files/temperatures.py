"""A table's temperatures, and a warning where it may state some that were not taken."""

import re
from contextlib import suppress
from dataclasses import replace

import numpy as np

from labemf.errors import InputError
from labemf.files.headers import FACTORS
from labemf.files.hints import NO_COLUMN
from labemf.files.table import Column, Table
from labemf.thermo import Array
from labemf.thermo.constants import HIGHEST_C, LOWEST_C, ZERO_C

ISOTHERM_SPAN_C = 1.0
"""Rows of a table that agree within this are at one temperature."""

_WITHOUT_STRAYS = (2, 98)  # percentiles
_IN_TITLE = re.compile(
    r"(?:\btemp\w*\W{1,6}|\bT ?[=:] ?)(\d{1,3}(?:[.,]\d+)?)|(\d\d?(?:[.,]\d+)?) ?(?:°|deg\.? ?)C\b",
    re.IGNORECASE,
)


def temperatures_C(table: Table) -> Array | None:
    """Read each row's temperature in °C, with NaN for a gap. None if no column has them."""
    if (column := _column(table)) is None:
        return None
    values, unit = _in_celsius(table, column)
    table.take(column, "temperature", unit)
    return values


def warn_of_other_temperatures(table: Table, taken_C: float) -> None:
    """Warn if the title or an unused column states another temperature than the one taken."""
    if table.hints.T_column == NO_COLUMN:
        return
    for column in table.holding("temperature"):
        with suppress(InputError):
            values = _in_celsius(table, column)[0]
            if (known := values[np.isfinite(values)]).size and _differs(known.mean(), taken_C):
                table.warn(
                    f"{taken_C:g} °C is used, though {column.name!r} has {known.mean():.4g} °C. "
                    f'To use that, give --read "T_column={column.name}".'
                )
    for found in _IN_TITLE.finditer(table.title):
        stated = float((found[1] or found[2]).replace(",", "."))
        stated_C = stated - ZERO_C if stated > HIGHEST_C else stated
        if LOWEST_C <= stated_C <= HIGHEST_C and _differs(stated_C, taken_C):
            table.warn(
                f"{taken_C:g} °C is used, though the title says {found[0]!r}. To use that, give "
                f"--temperature {stated_C:g}."
            )


def moved_C(table: Table) -> float:
    """Return the range of a log's temperatures, without a few strays. It is 0 if it has none."""
    with suppress(InputError):
        if column := _column(table):
            values = _in_celsius(table, column)[0]
            if (known := values[np.isfinite(values)]).size:
                return float(np.ptp(np.percentile(known, _WITHOUT_STRAYS)))
    return 0.0


def _differs(one_C: float, other_C: float) -> bool:
    return bool(abs(one_C - other_C) > ISOTHERM_SPAN_C)


def _column(table: Table) -> Column | None:
    """Find the column of temperatures.

    A bare T or t counts if its values could be temperatures, and do not just keep rising.
    """
    if table.hints.T_column or any(one.header.named for one in table.candidates("temperature")):
        return table.find("temperature")
    for column in table.columns:
        if column.header.text in ("T", "t") and not column.header.unit:
            with suppress(InputError):
                values = _in_celsius(table, column)[0]
                known = values[~np.isnan(values)]
                rises = len(known) > 1 and (np.diff(known) >= 0).all()
                is_a_time = rises and 2 * len(np.unique(known)) > len(known)
                in_range = known.size and LOWEST_C <= known.min() <= known.max() <= HIGHEST_C
                if in_range and not (is_a_time and np.ptp(known) > ISOTHERM_SPAN_C):
                    return column
    return None


def _in_celsius(table: Table, column: Column) -> tuple[Array, str]:
    """Return a column in °C, and the unit that it was in.

    Without a unit, values that no liquid water has in °C are taken as kelvin.
    """
    unit = column.header.unit or next(iter(column.units_after), "")
    unit = "°f" if unit == "f" else unit
    column = replace(column, header=replace(column.header, unit=unit))
    is_known = not unit or unit in FACTORS["temperature"]
    values = table.numbers(column, "temperature" if is_known else "number", gaps=True)
    if unit == "k" or (not unit and (values[~np.isnan(values)] > LOWEST_C + ZERO_C).all()):
        return values - ZERO_C, "K"
    if unit == "°f":
        return (values - 32) / 1.8, "°F"
    if not is_known:
        raise InputError(
            f"{table.name}, column {column.name}: {unit} is not a unit of temperature. Convert it "
            f"to °C, or give --read T_column={NO_COLUMN}."
        )
    return values, "°C"
