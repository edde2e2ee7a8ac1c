"""Consoles that cannot print γ get it spelt out."""

import codecs
import io
import sys
import unicodedata

_SPELT = {
    "α": "alpha", "β": "beta", "γ": "gamma", "θ": "theta", "λ": "lambda", "φ": "phi", "ψ": "psi",
    "±": "+/-", "−": "-", "–": "-", "°": "deg ", "·": ".", "×": "x", "²": "^2", "“": '"', "”": '"',
}  # fmt: skip


def spell_out_what_cannot_be_printed() -> None:
    codecs.register_error("labemf", _spelt)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="labemf")


def _spelt(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    letter = error.object[error.start]
    bare = unicodedata.normalize("NFKD", letter).encode("ascii", "ignore").decode()
    return _SPELT.get(letter, bare or "?"), error.start + 1
