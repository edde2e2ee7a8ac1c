"""What was taken from a file, and what was not."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

_MOST_NAMED = 6


@dataclass(frozen=True)
class Account:
    """What was taken from a file, and what was not. It goes with every result from that file."""

    file: str
    """The name of the file, as messages give it."""
    columns: dict[str, str]
    """By what it was taken for, such as "potential" or "NaCl", the name of each column."""
    units: dict[str, str]
    """By the same keys, the unit that the column was taken to be in, if it has one."""
    passed_over: list[str]
    """In words, the rows and columns of numbers that were not used."""
    warnings: list[str]
    """A sentence for each thing that the reader had to guess or to leave out."""

    def as_json(self) -> dict[str, Any]:
        """Return the fields in plain JSON types, less the warnings, which the result has."""
        return {key: value for key, value in asdict(self).items() if key != "warnings"}

    def __str__(self) -> str:
        taken = [
            f"{role} from {name!r}" + (f" ({self.units[role]})" if role in self.units else "")
            for role, name in self.columns.items()
        ]
        left = f" Passed over: {'; '.join(self.passed_over)}." if self.passed_over else ""
        return f"Read {', '.join(taken)}.{left}"


def listed(names: Sequence[object]) -> str:
    """Join names as in "3, 4 and 7". Of many, only the first few are given."""
    texts = [str(name) for name in names[:_MOST_NAMED]]
    if len(names) > _MOST_NAMED:
        texts.append(f"{len(names) - _MOST_NAMED:,} more")
    return " and ".join(filter(None, [", ".join(texts[:-1]), texts[-1]]))


def numbered(noun: str, names: Sequence[object]) -> str:
    """Join a noun and its numbers, as in "line 3" or "lines 3 and 4"."""
    return f"{noun}{'s' if len(names) > 1 else ''} {listed(names)}"
