"""The number in a line that a meter has printed for people to read."""

import re

from labemf_drivers.errors import InstrumentError

_MINUS = re.compile("\xe2\x88\x92|\xe2\x80\x93|[\x96−–]")  # also UTF-8 and cp1252 read as Latin-1
_NOT_A_READING = re.compile(
    r"(?i)(?<![a-z])(slope|slp|offset|zero|asym\w*|drift|limit|rel|e[0o°])(?![a-z])"
    r"( ?\d:| ?\([^)]*\))?[\s.:=(+-]*$"
)
_PER_SOMETHING = re.compile(r"(?i)\s*(m?V)?(\s*/\s*(p[HX]|dec|min|s\b|h\b|K\b|°)|/[a-z]| per\b)")
_GROUPED = re.compile(r"([+-]?[1-9])([,.' ])(\d{3}(?!\2)[.,]\d+)")
_PLAIN = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d{1,3})?")


class Ambiguous(InstrumentError):
    """A line can be read as two different numbers."""

    cure = "Give a pattern that also matches what stands just before the number."

    def __init__(self, line: str, cure: str | None = None) -> None:
        super().__init__(f"the line {line[:80]!r} can be read as more than one number", cure)


def number_in(line: str, pattern: re.Pattern[str], thousandths: bool) -> float | None:
    """The first reading that the pattern's first group finds, or None if the line has none.

    Where the pattern begins with that group, a sign, a thousands digit or a label in front of it
    counts too. `thousandths` says whether three digits after a comma can be decimals.
    """
    for found in pattern.finditer(_MINUS.sub("-", line)):
        if not found[1]:
            continue
        text, before = found[1].strip(), found.string[: found.start(1)]
        if _PER_SOMETHING.match(found.string, found.end(1)):
            continue
        if not before[found.start() :].strip():
            if _NOT_A_READING.search(before):
                continue
            text = _with_its_front(text, before, line)
        if exponent := re.match(r"[eE][+-]\d+", found.string[found.end(1) :]):
            text += exponent[0]
        text = re.sub(r"^([+-])\s+", r"\1", text)
        if not thousandths and re.fullmatch(r"[+-]?[1-9],\d{3}", text):
            raise Ambiguous(line, "If that is a decimal comma, set resolution_mV = 0.001.")
        if grouped := _GROUPED.fullmatch(text):
            text = grouped[1] + grouped[3]
        if _PLAIN.fullmatch(text):
            return float(text.replace(",", "."))
    return None


def _with_its_front(text: str, before: str, line: str) -> str:
    """The number with the thousands and the sign that stand at the end of `before`."""
    if text[:1] in "+-":
        return text
    if re.match(r"\d{3}[.,]", text):
        if re.search(r"(?<![\w.,:/])[12] $|(^|[\s=:+-])\d\d+[,.']$|,\d,$", before):
            raise Ambiguous(line)  # thousands, or the field before
        if thousands := re.search(r"(?<![\w.,])\d[,.']$", before):
            text, before = thousands[0] + text, before[: thousands.start()]
    if re.search(r"\w - $", before):
        raise Ambiguous(line)  # a minus, or a dash after a label
    return f"-{text}" if re.search(r"(?<!-)-\s*$", before) else text
