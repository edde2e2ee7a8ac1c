"""Consoles that cannot print γ get it spelt out, and those that are gone are let be."""

import codecs
import errno
import io
import os
import sys
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from typing import Any, TextIO, cast

_GONE = (errno.EPIPE, errno.EIO, errno.EBADF, errno.EINVAL)  # the last is Windows's broken pipe
_SPELT = {
    "α": "alpha", "β": "beta", "γ": "gamma", "θ": "theta", "λ": "lambda", "φ": "phi", "ψ": "psi",
    "±": "+/-", "−": "-", "–": "-", "°": "deg ", "·": ".", "×": "x", "²": "^2", "“": '"', "”": '"',
}  # fmt: skip


def spell_out_what_cannot_be_printed() -> None:
    """Make standard output and error write "gamma" where their encoding lacks γ, and so on."""
    codecs.register_error("labemf", _spelt)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="labemf")


def _spelt(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    letter = error.object[error.start]
    bare = unicodedata.normalize("NFKD", letter).encode("ascii", "ignore").decode()
    return _SPELT.get(letter, bare or "?"), error.start + 1


class Forgiving:
    """A stream that drops what is written once its reader has gone, and then `is_lost`."""

    def __init__(self, stream: TextIO | None) -> None:
        self._stream, self.is_lost = stream or io.StringIO(), False

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def as_file(self) -> TextIO:
        """Itself, for whatever takes a text file."""
        return cast(TextIO, self)

    def write(self, text: str) -> int:
        """Write the text, or drop it if the reader has gone. Return its length either way."""
        with self._forgiving():
            self._stream.write(text)
        return len(text)

    def flush(self) -> None:
        """Flush the stream, unless its reader has gone."""
        with self._forgiving():
            self._stream.flush()

    @contextmanager
    def _forgiving(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            if error.errno not in _GONE:
                raise
            self.is_lost = True
            # Python flushes the stream again as it exits, and a failure would change its status.
            with suppress(OSError), open(os.devnull, "wb") as nowhere:  # noqa: PTH123
                os.dup2(nowhere.fileno(), self._stream.fileno())


@contextmanager
def forgiving_output() -> Iterator[None]:
    """Within this, printing to a closed terminal or a broken pipe is no error."""
    output, errors = Forgiving(sys.stdout), Forgiving(sys.stderr)
    with redirect_stdout(output.as_file()), redirect_stderr(errors.as_file()):
        yield
    output.flush()
    errors.flush()
