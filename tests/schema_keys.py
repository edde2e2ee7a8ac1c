"""The keys of the protocol and bench files, and a check that a key has its effect."""

import json
from collections.abc import Callable
from copy import deepcopy
from dataclasses import dataclass
from typing import Any, get_args

import pytest
from pydantic import BaseModel


def keys_of(schema, prefix=""):
    """As in "cell.salt". A series is named with its kind, as in "series:titration.points"."""
    keys = set()
    for name, field in schema.model_fields.items():
        tables = _tables_in(field.annotation)
        if not tables:
            keys.add(prefix + name)
        for table in tables:
            kind = table.model_fields.get("kind")
            own_name = f"{name}:{get_args(kind.annotation)[0]}" if kind else name
            keys |= keys_of(table, f"{prefix}{own_name}.")
    return keys


def _tables_in(annotation):
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return [annotation]
    return [table for part in get_args(annotation) for table in _tables_in(part)]


def as_toml(file):
    return "".join(f"{key} = {_inline(value)}\n" for key, value in file.items())


def _inline(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f'"{key}" = {_inline(one)}' for key, one in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_inline, value)) + "]"
    return json.dumps(value)


def with_key(file, key, value):
    """A copy of a file's tables, with a key that is named as by `keys_of`.

    Of several tables with one name, the last gets it.
    """
    table = changed = deepcopy(file)
    *names, last = key.split(".")
    for name in names:
        table = table.setdefault(name.partition(":")[0], {})
        table = table[-1] if isinstance(table, list) else table
    table[last] = value
    return changed


@dataclass(frozen=True)
class Effect:
    """With `key` set to `value` in `file`, `observe` gives `expected`. Without, it does not."""

    key: str
    value: Any
    file: dict
    observe: Callable[[str], Any]
    expected: Any

    def check(self):
        assert self.observe(as_toml(with_key(self.file, self.key, self.value))) == self.expected
        assert self.observe(as_toml(self.file)) != self.expected, "it holds without the key too"


def each_of(effects):
    return pytest.mark.parametrize("effect", effects, ids=lambda effect: effect.key)
