"""The latest raw traffic with the instruments, so that a bug report can be replayed as a test."""

import json
import math
import time
from collections import deque
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

FILE_NAME = "traffic.jsonl"
_MOST_BYTES, _MOST_UNSAVED = 2_000_000, 2000
_LINES_AT_ONCE, _SOONEST_S = 50, 1.0  # a rehearsal has that many lines in a hundredth of the time


class Traffic:
    """The log of all that is sent and received.

    It fills one file, renames that to `.old`, and starts again. Its failures stop nothing.
    """

    def __init__(self) -> None:
        self.folder: Path | None = None
        self._unsaved: deque[tuple[str, str, bytes]] = deque(maxlen=_MOST_UNSAVED)
        self._saved_at = -math.inf

    def note(self, role: str, way: str, data: bytes) -> None:
        """Keep one line. `way` is ">" for a command, "<" for a reply and "!" for a timeout."""
        self._unsaved.append((role, way, data))
        lines = len(self._unsaved)
        is_due = lines >= _LINES_AT_ONCE and time.monotonic() - self._saved_at >= _SOONEST_S
        if is_due or lines == _MOST_UNSAVED:
            self.save()

    def save(self) -> None:
        """Append the lines that are kept to the file, once a `folder` is set."""
        if self.folder is None:
            return
        path = self.folder / FILE_NAME
        lines = [_line(*one) for one in self._unsaved]
        self._unsaved.clear()
        self._saved_at = time.monotonic()
        with suppress(OSError):
            if path.exists() and path.stat().st_size > _MOST_BYTES:
                path.replace(path.with_suffix(".old"))
            with path.open("a", encoding="utf-8") as file:
                file.writelines(lines)


@lru_cache(maxsize=64)  # the commands are the same few, over and over
def _line(role: str, way: str, data: bytes) -> str:
    return json.dumps([role, way, data.decode("latin-1")]) + "\n"


def transcript(path: Path, role: str) -> list[tuple[bytes | None, bytes | None]]:
    """Return one role's commands and replies, as `pymeasure.test.expected_protocol` takes them."""
    pairs: list[tuple[bytes | None, bytes | None]] = []
    for whose, way, text in map(json.loads, path.read_text(encoding="utf-8").splitlines()):
        if whose == role and way == ">":
            pairs.append((text.encode("latin-1"), None))
        elif whose == role and way == "<":
            command = pairs.pop()[0] if pairs and pairs[-1][1] is None else None
            pairs.append((command, text.encode("latin-1")))
    return pairs
