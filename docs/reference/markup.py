"""Markdown that the reference's pages share."""

import re
from collections.abc import Iterable, Sequence

_CODE_SPAN = re.compile(r"(`[^`]*`)")


def literal(text: str) -> str:
    """Text from the code, escaped so that nothing outside backticks becomes a link or a tag."""
    parts = _CODE_SPAN.split(text)
    parts[::2] = [part.replace("<", "&lt;").replace("[", r"\[") for part in parts[::2]]
    return "".join(parts)


def table(headers: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """A table with a blank line after it, or nothing if there are no rows."""
    body = [_row(row) for row in rows]
    if not body:
        return ""
    return "\n".join([_row(headers), "|---" * len(headers) + "|", *body]) + "\n"


def _row(cells: Sequence[str]) -> str:
    escaped = []
    for cell in cells:
        parts = _CODE_SPAN.split(literal(" ".join(cell.split())))
        parts[::2] = [part.replace("|", r"\|") for part in parts[::2]]
        escaped.append("".join(parts))
    return f"| {' | '.join(escaped)} |"
