"""From a file's schema to the fields of its form, and between typed text and values."""

import math
import re
import types
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from labemf.files.numbers import typed_number
from labemf.gui.wording import chemical
from labemf.thermo import Pitzer

_UNIT = re.compile(r"_((?:mV|mL|g)_per_\w+|min|mL|mV|mm|kPa|g|s|C)$")
_IN_MOL_PER_KG = ("molality", "ionic_strength", "solubility")
_SYMBOLS = {name: chemical(name) for name in Pitzer.names}
_PARAMETERS = {symbol: name for name, symbol in _SYMBOLS.items()}


@dataclass(frozen=True)
class Field:
    """One key of a file, as a form shows it.

    `kind` is the type of its value, or of each value if it has `many`.
    """

    key: str
    label: str
    unit: str
    kind: Any
    many: bool
    required: bool
    default: Any
    example: str
    description: str

    @classmethod
    def of(cls, key: str, info: FieldInfo) -> "Field":
        """Describe the key of a schema, with the unit that its name ends in."""
        ending = found[1] if (found := _UNIT.search(key)) else ""
        label = info.title or key.removesuffix(f"_{ending}").replace("_", " ").capitalize()
        unit = ending.replace("_per_", "/").replace("C", "°C")
        if key.endswith(_IN_MOL_PER_KG):
            unit = "mol/kg"
        kind = _bare(info.annotation)
        many = get_origin(kind) is list
        example = info.examples[0] if info.examples else ""
        if key == "fit":
            example = chemical(example)
        return cls(
            key=key,
            label=label,
            unit=unit,
            kind=_bare(get_args(kind)[0]) if many else kind,
            many=many,
            required=info.is_required(),
            default=None if info.is_required() else info.get_default(call_default_factory=True),
            example=f"as in {example}" if example else "",
            description=info.description or "",
        )

    @property
    def choices(self) -> tuple[Any, ...]:
        """The values that it may have, if there is a fixed list of them."""
        return get_args(self.kind) if get_origin(self.kind) is Literal else ()

    @property
    def tables(self) -> list[type[BaseModel]]:
        """The schemas that it may follow, if it is a table."""
        kinds = get_args(self.kind) or [self.kind]
        return [kind for kind in kinds if isinstance(kind, type) and issubclass(kind, BaseModel)]

    def value_of(self, typed: str) -> Any:
        """Return the typed value. What is not understood stays text, for the file's check."""
        if not (typed := typed.strip()):
            return None
        if get_origin(self.kind) is dict:
            pairs = (part.partition("=") for part in re.split(r"\s*;\s*|,\s+", typed) if part)
            return {name.strip(): _number(value) for name, _, value in pairs}
        if self.kind not in (int, float):
            if self.key.endswith("termination"):
                return typed.replace(r"\r", "\r").replace(r"\n", "\n")
            return self._texts(typed) if self.many else typed
        if not self.many:
            return _number(typed)
        # Without a decimal point anywhere, a comma between digits is a decimal comma.
        between = r"[;,\s]+" if "." in typed else r"[;\s]+|,\s+|,$"
        values = [_number(part) for part in re.split(between, typed) if part]
        return values[0] if len(values) == 1 and self.key != "channels" else values

    def text_of(self, value: Any) -> str:
        """Write a value as its field shows it, with Greek letters for the parameters to fit."""
        if self.key == "fit" and isinstance(value, list):
            value = [_with_name(str(one), _SYMBOLS) for one in value]
        return text_of(value)

    def _texts(self, typed: str) -> list[str]:
        between = r"\s*;\s*" if self.key == "command" else r"\s*;\s*|,\s+"
        texts = [one for one in re.split(between, typed) if one]
        return [_with_name(one, _PARAMETERS) for one in texts] if self.key == "fit" else texts


def fields_of(schema: type[BaseModel]) -> list[Field]:
    """Describe each key of a schema, in the schema's order."""
    return [Field.of(key, info) for key, info in schema.model_fields.items()]


def text_of(value: Any) -> str:
    """Write a value as it would be typed, with semicolons between the parts of a list."""
    if isinstance(value, Mapping):
        return "; ".join(f"{name}={text_of(one)}" for name, one in value.items())
    if isinstance(value, list):
        return "; ".join(map(text_of, value))
    if isinstance(value, float):
        return f"{value:.15g}"
    return "" if value is None else str(value).replace("\r", r"\r").replace("\n", r"\n")


def _with_name(parameter: str, names: Mapping[str, str]) -> str:
    name, bracket, species = parameter.partition("(")
    return names.get(name, name) + bracket + species


def _number(typed: str) -> int | float | str:
    if math.isnan(value := typed_number(typed)):
        return typed
    return int(value) if re.fullmatch(r"\s*-?\d{1,15}\s*", typed) else value


def _bare(kind: Any) -> Any:
    """Without its annotations, and without `| None`."""
    if get_origin(kind) is Annotated:
        return _bare(get_args(kind)[0])
    if get_origin(kind) in (Union, types.UnionType) and type(None) in get_args(kind):
        return _bare(get_args(kind)[0])
    return kind
