"""How a kind of JSON object is described, and how what was printed is matched with that."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, Literal, get_args, get_origin

from python_api import member_docstrings

_TYPES = {
    bool: "true or false",
    int: "number",
    float: "number",
    str: "text",
    list: "list",
    dict: "object",
    type(None): "null",
}


@dataclass(frozen=True, eq=False)
class Shape:
    """One kind of JSON object, such as a point or a calibration."""

    title: str
    """The heading of its section."""
    classes: Sequence[type] = ()
    """Those from which it is made. A key means what their field of the same name does."""
    meanings: Mapping[str, str] = field(default_factory=dict)
    """The meaning of each key that has no such field, or that holds something else."""
    holds: Mapping[str, "Shape"] = field(default_factory=dict)
    """The shape of each key's object, or of those in its list."""
    by_name: Mapping[str, "Shape | None"] = field(default_factory=dict)
    """The keys whose objects are keyed by the input's own names, such as those of its salts.

    Each has the shape of those objects' values, or None if they are numbers or texts.
    """
    extends: "Shape | None" = None
    """The shape whose keys it has too."""
    seldom: Sequence[str] = ()
    """Fields of its classes that are keys too, though no example prints them."""
    about: str = ""
    """What is said above its table."""

    def meaning_of(self, key: str) -> str | None:
        """Return the meaning of one of its own keys, or None if it has no such key."""
        if key in self.meanings:
            return self.meanings[key]
        return next((like(one, key) for one in self.classes if key in member_docstrings(one)), None)

    def owner_of(self, key: str) -> "Shape | None":
        """Return the shape that explains a key: itself, or one that it extends.

        Only `meanings` takes a key over, since a class may have another thing of the same name.
        """
        if key not in self.meanings and self.extends and (owner := self.extends.owner_of(key)):
            return owner
        return self if self.meaning_of(key) else None

    def parts(self) -> Iterator["Shape"]:
        """Yield the shapes that it extends or holds."""
        yield from filter(None, (self.extends, *self.holds.values(), *self.by_name.values()))


def like(kind: type, member: str) -> str:
    """Return the docstring of a field or a property in JSON's terms, with any fixed values."""
    meaning = member_docstrings(kind)[member].replace(". None ", ". It is None ")
    meaning = re.sub(r"\bNone\b", "null", meaning)
    declared = {one.name: one.type for one in fields(kind)}.get(member)
    if get_origin(declared) is Literal:
        values = ", ".join(f'"{value}"' for value in get_args(declared))
        return f"{meaning} It is one of {values}."
    return meaning


class Findings:
    """The keys that were printed for each shape, with the types that their values had."""

    def __init__(self) -> None:
        self.types: dict[Shape, dict[str, set[str]]] = defaultdict(lambda: defaultdict(set))
        self.faults: list[str] = []
        """A sentence for each key that its shape does not explain."""

    def take(self, printed: Mapping[str, Any], shape: Shape) -> None:
        """Note the keys of one object, and of all the objects within it."""
        for key, value in printed.items():
            if (owner := shape.owner_of(key)) is None:
                self.faults.append(f"{shape.title}: the key {key!r} has no meaning.")
                continue
            self.types[owner][key].add(_TYPES[type(value)])
            for inner in _objects_in(value):
                self._take_inner(inner, owner, key)

    def unprinted(self, shapes: Sequence[Shape]) -> list[str]:
        """Return a sentence for each key that these shapes describe and that was never printed."""
        faults = []
        for shape in shapes:
            if shape not in self.types:
                faults.append(f"{shape.title}: no example prints such an object.")
                continue
            for key in dict.fromkeys([*shape.meanings, *shape.holds, *shape.by_name]):
                if key not in self.types[shape]:
                    faults.append(f"{shape.title}: no example prints the key {key!r}.")
            for key in shape.seldom:
                if not shape.meaning_of(key):
                    faults.append(f"{shape.title}: its classes have no field {key!r}.")
        return faults

    def _take_inner(self, inner: Mapping[str, Any], owner: Shape, key: str) -> None:
        if key in owner.holds:
            self.take(inner, owner.holds[key])
        elif key not in owner.by_name:
            self.faults.append(f"{owner.title}: the object under {key!r} has no shape.")
        elif of_values := owner.by_name[key]:
            for value in inner.values():
                self.take(value, of_values)


def _objects_in(value: Any) -> list[dict[str, Any]]:
    items = value if isinstance(value, list) else [value]
    return [item for item in items if isinstance(item, dict)]
