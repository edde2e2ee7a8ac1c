"""TOML files checked against a schema, with errors that name the place, cause and cure."""

import tomllib
from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError, model_validator

from labemf.errors import InputError, SettingError, suggestion

_Schema = TypeVar("_Schema", bound=BaseModel)

ONE_OR_MANY = BeforeValidator(lambda value: value if isinstance(value, list) else [value])


class Section(BaseModel):
    """A table of a TOML file."""

    model_config = ConfigDict(frozen=True, strict=True, allow_inf_nan=False, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _only_known_keys(cls, table: Any) -> Any:
        if isinstance(table, dict) and cls.model_config.get("extra") != "allow":
            refuse_unknown(table, cls.model_fields)
        return table


def refuse_unknown(keys: Iterable[str], known: Iterable[str]) -> None:
    """Raise ValueError for the first key that is not known, and suggest the nearest that is."""
    names = list(known)
    for key in keys:
        if key not in names:
            raise ValueError(f"unknown key {key!r}. {suggestion(key, names)}")


def parse_toml(text: str, schema: type[_Schema], name: str) -> _Schema:
    """Read TOML text into a schema. Raises InputError, which names `name` and the place in it."""
    try:
        table = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(
            f"{name}: is not valid TOML: {error}. "
            'Put text in "straight quotes", and write numbers with a decimal point.'
        ) from error
    try:
        return schema.model_validate(table)
    except ValidationError as error:
        raise located(error, table, name) from error


def located(error: ValidationError, table: Any, name: str) -> SettingError:
    """Turn pydantic's first complaint into one line that names the place, cause and cure."""
    first = error.errors()[0]
    place, path = [name], []
    for part in first["loc"]:  # it also holds names of types, which the file does not have
        if isinstance(table, list) and isinstance(part, int):
            place[-1] += f" {part + 1}"
            table = table[part]
        elif isinstance(table, dict) and part in table:
            place.append(str(part))
            table = table[part]
        elif isinstance(part, str):
            continue
        path.append(part)
    return SettingError(", ".join(place), tuple(path), _cause(first))


def _cause(error: Mapping[str, Any]) -> str:
    context = error.get("ctx", {})
    match error["type"]:
        case "value_error":
            return str(context["error"])
        case "missing":
            return f"{error['loc'][-1]!r} is missing. Add it."
        case "union_tag_not_found":
            return f"{context['discriminator']} is missing. Add it."
        case "union_tag_invalid":
            known = context["expected_tags"].replace("'", "").split(", ")
            return f"unknown kind {context['tag']!r}. {suggestion(context['tag'], known)}"
        case "model_type" | "model_attributes_type":
            return "must be a table. Write its name in [brackets], with its keys below."
    wanted = error["msg"].replace("Input should be", "Make it").replace("List should have", "Give")
    return f"{error['input']!r} will not do. {wanted.partition(' after validation')[0]}."
