"""From bytes on disk to text and back, in the one place that knows about encodings."""

import codecs
import os
import re
from contextlib import suppress
from pathlib import Path

from labemf.errors import InputError

MOST_TABLE_BYTES, _MOST_TOML_BYTES = 1_000_000_000, 1_000_000
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = ["cp932", "gb18030", "cp949", "cp950", *(f"cp125{n}" for n in range(9))]
_BYTES_TO_JUDGE_BY = 200
_ZEROS_OF_UTF_16 = 1 / 8  # of the bytes: ASCII in UTF-16 has half, and UTF-8 has none


def read_text(path: Path) -> str:
    """Read a protocol or a bench file, with any unbreakable spaces made plain."""
    return decoded(read_bytes(path, _MOST_TOML_BYTES), path).replace("\xa0", " ")


def read_bytes(path: Path, at_most: int) -> bytes:
    """Read a whole file. Raises InputError if that fails, or if it has over `at_most` bytes."""
    try:
        size = path.stat().st_size
        too_large = size > at_most
        if not too_large:
            with path.open("rb") as file:
                data = file.read(size or at_most + 1)  # a pipe does not know its size
            too_large = len(data) > at_most
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check the path.") from error
    if too_large:
        raise InputError(
            f"{path}: is over the limit of {at_most // 10**6} MB. Is it the right file?"
        )
    return data


def decoded(data: bytes, path: Path) -> str:
    """Decode a file in whatever encoding it has, with every line ending in a plain newline."""
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path}: is an old or a locked Office file. Save it as xlsx or CSV.")
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), "utf-8")
    start = data[:_BYTES_TO_JUDGE_BY]
    if encoding == "utf-8" and start.count(0) > _ZEROS_OF_UTF_16 * len(start):
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        text = data.decode(_code_page(data), "replace") if encoding == "utf-8" else "\0?"
    if "\0" in (text := text.rstrip("\0\x1a")):
        raise InputError(f"{path}: is not a text file. Save it as UTF-8 text.")
    return text.replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n")


def _code_page(data: bytes) -> str:
    """Guess the code page of a text that is not UTF-8.

    Numbers, keys and formulas are ASCII, so a wrong guess can only spoil free text.
    """
    if data.startswith(codecs.BOM_UTF8):
        return "utf-8"
    words = b" ".join(re.findall(rb"[^\s,;]*[\x80-\xff][^\s,;]*", data[:20_000]))
    if not re.search(rb"[\x80-\xff]{3}", words):  # accents, rather than another script
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(words, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"


def write_bytes(path: Path, content: bytes) -> Path:
    """Write a file whole or not at all, and return its path. Raises InputError on failure.

    A file that was there is kept until its successor is on disk.
    """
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


def make_folder(path: Path) -> Path:
    """Make a folder and its parents if need be, and return it. Raises InputError on failure."""
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be made ({error.strerror}). Choose another.") from error
    return path
