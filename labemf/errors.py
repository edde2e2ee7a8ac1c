"""The two ways in which a command ends early on purpose."""

import difflib
from collections.abc import Iterable

__all__ = ["InputError", "RunStopped", "SettingError"]


class InputError(ValueError):
    """Bad input. The message names the place, the cause and the cure."""


class SettingError(InputError):
    """Bad input in one key or table of a TOML file.

    `path` leads to it, and `cause` is the message without the place.
    """

    def __init__(self, place: str, path: tuple[str | int, ...], cause: str) -> None:
        super().__init__(f"{place}: {cause}")
        self.path, self.cause = path, cause


class RunStopped(Exception):
    """A run cannot go on for now. The message says why, and what to do about it."""


def suggestion(typed: str, known: Iterable[str]) -> str:
    """The cure for a name that is not known."""
    by_lower_case = {name.lower(): name for name in known}
    if near := difflib.get_close_matches(typed.lower(), by_lower_case, n=1, cutoff=0.5):
        return f"Did you mean {by_lower_case[near[0]]!r}?"
    return f"Choose from: {', '.join(by_lower_case.values())}."
