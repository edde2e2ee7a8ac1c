"""Rows of cells, from text with any of the usual delimiters or from a workbook."""

import csv
import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from itertools import count
from pathlib import Path

from labemf.errors import InputError
from labemf.files.text import MOST_TABLE_BYTES

Rows = Iterator[tuple[int, list[str]]]
"""Rows of cells, each after the number of its line."""

DELIMITERS = ("\t", ";", ",", "|", "  ", " ")  # the last two stand for runs of spaces
BROKEN = ["\0"]
"""What stands for a row whose quotes make no sense. It passes for a title, but not for data."""

_CHUNK = 1 << 16
# In a header, a unit or a formula belongs to the word before it.
_WORD = re.compile(r'"[^"]*"|(?:[mI] (?=[A-Z]\w*[A-Z]))?\S+(?: [(\[][^)\]]*[)\]]| / \S+)?')


def lines_of(text: str) -> Iterator[str]:
    """Yield the lines of a text, without making a second copy of a large one."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + _CHUNK) + 1 or len(text)
        yield from io.StringIO(text[start:end])
        start = end


def text_rows(text: str, delimiter: str, name: str) -> Rows:
    """Yield each row's line number, from 1, and its cells. `name` is the file's, for an error.

    A delimiter of one space splits into words, and one of two spaces at every wider gap.
    """
    if delimiter == "  ":
        yield from enumerate((re.split(r"\s{2,}", line.strip()) for line in lines_of(text)), 1)
    elif delimiter == " ":
        for number, line in enumerate(lines_of(text), 1):
            words = _WORD.findall(line.lstrip("#") if number == 1 else line)
            yield number, [word.strip('"') for word in words]
    else:
        reader = csv.reader(lines_of(text), delimiter=delimiter, skipinitialspace=True, strict=True)
        while True:
            begins = reader.line_num + 1
            try:
                row = next(reader)
            except StopIteration:
                return
            except csv.Error as error:
                if reader.line_num > begins or "limit" in str(error):
                    raise InputError(
                        f"{name}, line {begins}: a quote is left open. Close it."
                    ) from error
                row = BROKEN
            yield begins, row


def is_workbook(data: bytes) -> bool:
    """Tell whether the bytes begin as a zip archive does, which an xlsx file is."""
    return data.startswith(b"PK\x03\x04")


def workbook_rows(data: bytes, path: Path) -> dict[str, Rows]:
    """Return the rows of each visible sheet, by its name. A formula gives its last value."""
    import openpyxl

    def broken(error: Exception) -> InputError:
        return InputError(f"{path}: is not a readable xlsx file ({error}). Save it as xlsx or CSV.")

    def rows(name: str) -> Rows:
        try:
            (sheet := book[name]).reset_dimensions()
            yield from zip(count(1), (list(map(_text, row)) for row in sheet.values))
        except Exception as error:
            raise broken(error) from error

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(part.file_size for part in archive.infolist()) > MOST_TABLE_BYTES:
                raise ValueError(f"it unpacks to over {MOST_TABLE_BYTES // 10**6} MB")
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    except Exception as error:  # its parsers raise a dozen kinds
        raise broken(error) from error
    return {
        sheet.title: rows(sheet.title)
        for sheet in book.worksheets
        if sheet.sheet_state == "visible"
    }


def _text(value: object) -> str:
    if isinstance(value, float):
        text = repr(value)
        return text if "e" in text else f"{text}e0"  # so its point is never in doubt
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return "" if value is None else str(value)
