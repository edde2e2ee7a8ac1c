"""From bytes on disk to text, in the one place that knows about encodings."""

import codecs
import os
from contextlib import suppress
from pathlib import Path

from labemf.errors import InputError

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def read_text(path: Path) -> str:
    """The file's text, with every line ending in a plain newline."""
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check the path.") from error
    text = _decode(data)
    if text is None or "\0" in text:
        raise InputError(f"{path}: is not a text file. Save it as UTF-8 text.")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _decode(data: bytes) -> str | None:
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    if encoding is None and b"\0" in data[:200]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    # Numbers, keys and formulas are ASCII, so the code page can only affect free text.
    for attempt in [encoding] if encoding else ["utf-8-sig", "cp1252", "latin-1"]:
        try:
            return data.decode(attempt)
        except UnicodeDecodeError:
            continue
    return None


def write_bytes(path: Path, content: bytes) -> Path:
    """Whole or not at all: a file that was there is kept until its successor is on disk."""
    unfinished = path.resolve().parent / f".{path.name}.{os.getpid()}"
    try:
        if path.exists() and not path.is_file():  # such as /dev/stdout
            path.write_bytes(content)
            return path
        with unfinished.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        unfinished.replace(path.resolve())
    except OSError as error:
        with suppress(OSError):
            unfinished.unlink()
        raise InputError(
            f"{path}: cannot be written ({error.strerror}). Close it in any other program, such "
            "as Excel, or choose another name."
        ) from error
    return path
