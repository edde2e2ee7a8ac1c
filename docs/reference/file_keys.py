"""The reference of protocol and bench files, from the schemas that check them."""

import json
from collections.abc import Iterator
from typing import Any

from markup import table
from pydantic import BaseModel, TypeAdapter
from pydantic.json_schema import GenerateJsonSchema

from labemf.bench import BenchFile
from labemf.bench.catalogue import drivers_for, own_keys
from labemf.protocol import Protocol

Schema = dict[str, Any]
Row = tuple[str, str, str, str]

_HEADERS = ("Key", "Takes", "Default", "Meaning")
_TYPES = {"boolean": "true or false", "string": "text", "object": "table"}
_BOUNDS = {"exclusiveMinimum": ">", "minimum": "≥", "exclusiveMaximum": "<", "maximum": "≤"}


class _WithAllDefaults(GenerateJsonSchema):
    """pydantic leaves out a default that comes from a factory, as that of a list does."""

    def default_schema(self, schema: Any) -> Schema:
        if "default_factory" in schema:
            schema = {**schema, "default": schema["default_factory"]()}
        return super().default_schema(schema)


def protocol_page() -> str:
    """The Markdown of the page on protocols."""
    parts = [
        "# Protocol keys\n",
        "[Protocols](../protocols.md) explains these keys, and says where one value will do in "
        "place of a list. Molality and ionic strength are in mol/kg.\n",
    ]
    return "\n".join(parts + _sections(_tables_of(Protocol)))


def bench_page() -> str:
    """The Markdown of the page on bench files. What all instruments share is listed once."""
    tables = _tables_of(BenchFile)
    shared = [row for row in tables["[voltmeter]"] if row in tables["[bath]"]]
    own = {name: [row for row in rows if row not in shared] for name, rows in tables.items()}
    drivers = [
        (f"`{name}`", role, _keys_of_driver(driver))
        for role in ("meter", "bath", "doser", "balance")
        for name, driver in drivers_for(role).items()
    ]
    parts = [
        "# Bench keys\n",
        "[Instruments](../instruments.md) explains these keys, and those of each driver.\n",
        *_sections({"Top level": own.pop("Top level"), "Every instrument": shared} | own),
        "## Drivers\n",
        table(["Driver", "Role", "Keys of its own"], drivers),
    ]
    return "\n".join(parts)


def _sections(tables: dict[str, list[Row]]) -> list[str]:
    return [f"## {name}\n\n{table(_HEADERS, rows)}" for name, rows in tables.items() if rows]


def _keys_of_driver(driver: Any) -> str:
    keys = own_keys(driver).items()
    return ", ".join(f"`{key}` ({_takes(TypeAdapter(kind).json_schema())})" for key, kind in keys)


def _tables_of(model: type[BaseModel]) -> dict[str, list[Row]]:
    schema = model.model_json_schema(schema_generator=_WithAllDefaults)
    return dict(_tables(schema, schema["$defs"], "", "Top level"))


def _tables(
    schema: Schema, definitions: Schema, path: str, heading: str
) -> Iterator[tuple[str, list[Row]]]:
    """The rows of one TOML table, and then those of each table within it."""
    keys, required = schema["properties"], schema.get("required", ())
    if kind := keys.get("kind", {}).get("const"):
        heading += f" {kind}"
    yield heading, [_row(key, one, key in required) for key, one in keys.items()]
    for key, one in keys.items():
        inner = f"{path}.{key}".removeprefix(".")
        for name, is_list in _references(one):
            heading = f"[[{inner}]]" if is_list else f"[{inner}]"
            yield from _tables(definitions[name], definitions, inner, heading)


def _references(schema: Schema, is_list: bool = False) -> Iterator[tuple[str, bool]]:
    if "$ref" in schema:
        yield schema["$ref"].rpartition("/")[2], is_list
    if "items" in schema:
        yield from _references(schema["items"], is_list=True)
    for choice in _choices(schema):
        yield from _references(choice, is_list)


def _choices(schema: Schema) -> list[Schema]:
    choices = schema.get("anyOf") or schema.get("oneOf") or []
    return [choice for choice in choices if choice.get("type") != "null"]


def _row(key: str, schema: Schema, required: bool) -> Row:
    default = "required" if required else ""
    is_table = "$ref" in schema  # its keys show their own defaults
    if not is_table and schema.get("default") not in (None, "", [], {}):
        default = f"`{json.dumps(schema['default'], ensure_ascii=False)}`"
    return f"`{key}`", _takes(schema), default, schema.get("description", "")


def _takes(schema: Schema) -> str:
    if choices := _choices(schema):
        return " or ".join(dict.fromkeys(map(_takes, choices)))
    if "const" in schema or "enum" in schema:
        values = schema.get("enum") or [schema["const"]]
        return ", ".join(f"`{json.dumps(value)}`" for value in values)
    if "items" in schema:
        return f"list: {_takes(schema['items'])}"
    kind = schema.get("type", "object")
    bounds = [f"{sign} {schema[key]:g}" for key, sign in _BOUNDS.items() if key in schema]
    return f"{_TYPES.get(kind, kind)} {' and '.join(bounds)}".strip()
