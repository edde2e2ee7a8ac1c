"""Results as CSV and as xlsx."""

import csv
import io
import re
from collections.abc import Mapping, Sequence
from typing import Any

Points = Sequence[Mapping[str, Any]]
UNPRINTABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f]")  # XML cannot hold these


def flat(points: Points) -> list[dict[str, Any]]:
    """A row per point and a column per salt, in the form that labemf reads back."""
    salts = dict.fromkeys(salt for point in points for salt in point["molality"])
    keys = dict.fromkeys(
        key
        for point in points
        for key, value in point.items()
        if not isinstance(value, dict | list | None)
    )
    return [
        {f"m_{s}": p["molality"].get(s, 0.0) for s in salts} | {key: p.get(key) for key in keys}
        for p in points
    ]


def as_csv(points: Points) -> bytes:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front."""
    rows, text = flat(points), io.StringIO()
    writer = csv.writer(text)
    for row in [list(rows[0]), *(row.values() for row in rows)] if rows else []:
        writer.writerow(
            f"'{v}" if isinstance(v, str) and v.lstrip().startswith(tuple("=+-@")) else v
            for v in row
        )
    # Without the mark, Excel takes the file to be in the computer's code page.
    return text.getvalue().encode("utf-8" if text.getvalue().isascii() else "utf-8-sig")


def as_xlsx(result: Mapping[str, Any]) -> bytes:
    import openpyxl

    def plain(table: Points) -> list[dict[str, Any]]:
        return [
            {k: v for k, v in row.items() if not isinstance(v, dict | list | tuple)}
            for row in table
        ]

    book, file = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.worksheets[0])
    sheets = {
        "Points": flat(result["points"]),
        **{name.capitalize(): plain(result[name]) for name in ("calibrations", "harned", "checks")},
        "Notes": [
            {"note": note}
            for note in (
                result["title"],
                *["Simulated."] * result["simulated"],
                *result["warnings"],
                *(note["text"] for note in result["notes"]),
            )
        ],
    }
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in [list(rows[0]), *(row.values() for row in rows)] if rows else []:
            sheet.append([UNPRINTABLE.sub(" ", v) if isinstance(v, str) else v for v in row])
        for cell in (cell for cells in sheet.iter_rows() for cell in cells):
            if isinstance(cell.value, str):
                cell.data_type = "s"  # and not a formula
    book.save(file)
    return file.getvalue()
