"""Markdown that the reference's pages share."""

import re
from collections.abc import Iterable, Sequence

_CODE_SPAN = re.compile(r"(`[^`]*`)")
_BRACKET = re.compile(r"\[(?![^]]*\]\(#)")  # unless it opens a link within the page


def literal(text: str) -> str:
    """Text from the code, escaped so that it makes no tag, and no link to another page."""
    parts = _CODE_SPAN.split(text)
    parts[::2] = [_BRACKET.sub(r"\\[", part.replace("<", "&lt;")) for part in parts[::2]]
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
