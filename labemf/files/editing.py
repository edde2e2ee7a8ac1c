"""Changing a TOML file's values, and leaving its comments and its order as they are."""

from collections.abc import Mapping, Sequence
from copy import deepcopy
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import Table

from labemf.errors import InputError

Place = tuple[str | int, ...]
"""The keys and indices that lead to a value. A lone table also counts as a list of one."""


class Document:
    """A TOML text that can be edited. `name` stands for it in an error."""

    def __init__(self, text: str, name: str) -> None:
        self._cleared: tuple[Place, str] | None = None  # and the text before that
        try:
            self._root = tomlkit.parse(text)
        except (TOMLKitError, RecursionError) as error:
            raise InputError(
                f"{name}: is not valid TOML: {error}. Mend it in an editor."
            ) from error

    @property
    def text(self) -> str:
        """The document as it now stands, with its comments."""
        return self._root.as_string()

    def get(self, place: Place) -> Any:
        """Return the value at that place in plain Python types, or None if it is not there."""
        value = self._find(place)
        return value.unwrap() if hasattr(value, "unwrap") else value

    def count(self, place: Place) -> int:
        """Return the length of the list at that place: 1 for a lone value, and 0 for none."""
        value = self._find(place)
        return len(value) if isinstance(value, list) else int(value is not None)

    def set(self, place: Place, value: Any) -> None:
        """Put a value at that place, or delete it with None.

        A value that is cleared and typed anew keeps its line and its comment.
        """
        if self._cleared and self._cleared[0] == place:
            self._root = tomlkit.parse(self._cleared[1])
        scalar = not isinstance(self._find(place), Mapping) and isinstance(place[-1], str)
        self._cleared = (place, self.text) if value is None and scalar else None
        parent, key = self._find(place[:-1]), place[-1]
        if value is not None and not isinstance(parent, Mapping):
            self.set(place[:-1], {key: value})
        elif value is not None:
            nested = isinstance(value, Mapping) and len(place) > 1
            parent[key] = _inline(value) if nested else value
        elif isinstance(key, int) and self.count(place[:-1]) == 1:
            self.set(place[:-1], None)
        elif self._find(place) is not None:
            del parent[key]

    def append(self, key: str, table: Mapping[str, Any]) -> None:
        """Add one more `[[key]]` table."""
        self._cleared, tables = None, self._root.get(key)
        if not isinstance(tables, list):
            tables = tomlkit.aot()
            if isinstance(lone := self._root.pop(key, None), Mapping):
                tables.append(lone)
            tables.append(dict(table))
            self._root[key] = tables
        else:
            tables.append(dict(table))

    def rearrange(self, key: str, copies: Sequence[tuple[int, Mapping[str, Any]]]) -> None:
        """Make the `[[key]]` tables anew: each a copy of the one at an index, with those values."""
        tables = tomlkit.aot()
        for index, values in copies:
            old = self._find((key, index))
            table = deepcopy(old) if isinstance(old, Table) else tomlkit.item(old.unwrap())
            table.update(values)
            tables.append(table)
        self._cleared, self._root[key] = None, tables

    def _find(self, place: Place) -> Any:
        value: Any = self._root
        for part in place:
            if isinstance(part, int):
                many = value if isinstance(value, list) else [value]
                value = many[part] if part < len(many) else None
            else:
                value = value.get(part) if isinstance(value, Mapping) else None
        return value


def _inline(values: Mapping[str, Any]) -> Any:
    table = tomlkit.inline_table()
    table.update(values)
    return table
