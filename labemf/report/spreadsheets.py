"""Results as CSV and as xlsx."""

import csv
import io
import json
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from labemf.analysis.rows import NESTED_KEYS
from labemf.files.text import write_bytes

Points = Sequence[Mapping[str, Any]]
UNPRINTABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f]")  # XML cannot hold these


def flat(points: Points) -> list[dict[str, Any]]:
    """Give each point a row and each salt a column, in the form that labemf reads back."""
    salts = dict.fromkeys(salt for point in points for salt in point["molality"])
    keys = dict.fromkeys(
        key
        for point in points
        for key, value in point.items()
        if not isinstance(value, dict | list | None)
    )
    nested = [key for key in NESTED_KEYS if any(point.get(key) for point in points)]
    return [
        {f"m_{s}": point["molality"].get(s, 0.0) for s in salts}
        | {key: point.get(key) for key in keys}
        | {key: json.dumps(point[key]) if point.get(key) else None for key in nested}
        for point in points
    ]


def write_points(path: Path, points: Points) -> Path:
    """Write points, with the keys that `--json` gives them, as CSV that labemf reads back."""
    return write_bytes(path, as_csv(points))


def as_csv(points: Points) -> bytes:
    """Return the points as CSV, with a row for each."""
    return csv_of(_with_headers(flat(points)))


def _with_headers(rows: Sequence[Mapping[str, Any]]) -> list[list[Any]]:
    return [list(rows[0]), *(list(row.values()) for row in rows)] if rows else []


def csv_of(rows: Sequence[Sequence[Any]]) -> bytes:
    """Return rows as CSV. Text that a spreadsheet would run as a formula gets an apostrophe."""
    text = io.StringIO()
    writer = csv.writer(text)
    for row in rows:
        writer.writerow(
            f"'{v}" if isinstance(v, str) and v.lstrip().startswith(tuple("=+-@")) else v
            for v in row
        )
    # Without the mark, Excel takes the file to be in the computer's code page.
    return text.getvalue().encode("utf-8" if text.getvalue().isascii() else "utf-8-sig")


def as_xlsx(result: Mapping[str, Any]) -> bytes:
    """Return a workbook with a sheet for the points, and one for each kind of result."""

    def plain(table: Points) -> list[dict[str, Any]]:
        return [
            {k: v for k, v in row.items() if not isinstance(v, dict | list | tuple)}
            for row in table
        ]

    sheets = {
        "Points": flat(result["points"]),
        **{name.capitalize(): plain(result[name]) for name in ("calibrations", "harned", "checks")},
        "Fits": [
            {key: fit[key] for key in ("temperature_C", "solvent", "pair", "simulated")}
            | {"parameter": name, "value": estimate["value"], "u": estimate["u"]}
            for fit in result["fits"]
            for name, estimate in fit["parameters"].items()
        ],
        "Notes": [
            {"note": note}
            for note in (
                result["title"],
                *(["Simulated."] if result["simulated"] else []),
                *result["warnings"],
                *(note["text"] for note in result["notes"]),
            )
        ],
    }
    return xlsx_of({name: _with_headers(rows) for name, rows in sheets.items()})


def xlsx_of(sheets: Mapping[str, Sequence[Sequence[Any]]]) -> bytes:
    """Return a workbook from each sheet's name and rows. No text becomes a formula."""
    import openpyxl

    book, file = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.worksheets[0])
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append([UNPRINTABLE.sub(" ", v) if isinstance(v, str) else v for v in row])
        for cell in (cell for cells in sheet.iter_rows() for cell in cells):
            if isinstance(cell.value, str):
                cell.data_type = "s"  # and not a formula
    book.save(file)
    return file.getvalue()
