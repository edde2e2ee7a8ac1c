"""What a user can tell the reader about a table that is ambiguous."""

from collections.abc import Iterable
from dataclasses import dataclass, fields

from labemf.errors import InputError, suggestion

_CHOICES = {
    "E_unit": ("mV", "V", "uV"),
    "time_unit": ("s", "ms", "min", "h", "d"),
    "decimal": ("point", "comma"),
    "dates": ("dmy", "mdy", "ymd"),
}


@dataclass(frozen=True)
class Hints:
    """What is left empty is taken from the file."""

    E_unit: str = ""
    time_unit: str = ""
    decimal: str = ""
    dates: str = ""
    sheet: str = ""
    E_column: str = ""
    time_column: str = ""

    def __post_init__(self) -> None:
        for key, choices in _CHOICES.items():
            if (value := getattr(self, key)) and value not in choices:
                raise InputError(
                    f"--read {key}: {value!r} is not known. {suggestion(value, choices)}"
                )

    @classmethod
    def of(cls, assignments: Iterable[str] | None) -> "Hints":
        """From texts such as `E_unit=V`."""
        known, given = [field.name for field in fields(cls)], {}
        for key, _, value in (one.partition("=") for one in assignments or ()):
            if key.strip() not in known or not value.strip():
                raise InputError(
                    f"--read: {key.strip()!r} needs to be KEY=VALUE. {suggestion(key, known)}"
                )
            given[key.strip()] = value.strip()
        return cls(**given)


def either(key: str) -> str:
    """The cure for an ambiguity."""
    *others, last = _CHOICES[key]
    return f"--read {key}={', '.join(others)} or {last}"
