"""The latest raw traffic with the instruments, so that a bug report can be replayed as a test."""

import json
from collections import deque
from contextlib import suppress
from pathlib import Path

FILE_NAME = "traffic.jsonl"
_MOST_BYTES, _LINES_AT_ONCE = 2_000_000, 50


class Traffic:
    """It fills one file, renames that to `.old`, and starts again. Its failures stop nothing."""

    def __init__(self) -> None:
        self.folder: Path | None = None
        self._unsaved: deque[tuple[str, str, bytes]] = deque(maxlen=2000)

    def note(self, role: str, way: str, data: bytes) -> None:
        self._unsaved.append((role, way, data))
        if len(self._unsaved) >= _LINES_AT_ONCE:
            self.save()

    def save(self) -> None:
        if self.folder is None:
            return
        path = self.folder / FILE_NAME
        lines = [
            json.dumps([role, way, data.decode("latin-1")]) + "\n"
            for role, way, data in self._unsaved
        ]
        self._unsaved.clear()
        with suppress(OSError):
            if path.exists() and path.stat().st_size > _MOST_BYTES:
                path.replace(path.with_suffix(".old"))
            with path.open("a", encoding="utf-8") as file:
                file.writelines(lines)


def transcript(path: Path, role: str) -> list[tuple[bytes | None, bytes | None]]:
    """One instrument's commands and replies, as `pymeasure.test.expected_protocol` takes them."""
    pairs: list[tuple[bytes | None, bytes | None]] = []
    for whose, way, text in map(json.loads, path.read_text(encoding="utf-8").splitlines()):
        if whose == role and way == ">":
            pairs.append((text.encode("latin-1"), None))
        elif whose == role and way == "<":
            command = pairs.pop()[0] if pairs and pairs[-1][1] is None else None
            pairs.append((command, text.encode("latin-1")))
    return pairs
