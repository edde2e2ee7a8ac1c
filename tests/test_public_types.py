"""Whatever a public call of the bench's packages hands back has a public name."""

import dataclasses
import importlib
import inspect
import pkgutil
import typing
from collections.abc import Iterator
from functools import cached_property

import pytest

import labemf

OWN = ("labemf", "labemf_drivers", "labemf_sim")
CHECKED = [
    "labemf.acquisition",
    "labemf.bench",
    "labemf.equilibrium",
    "labemf.protocol",
    "labemf.runs",
    "labemf_drivers",
    "labemf_sim",
]


def exported_by(name: str) -> list[object]:
    module = importlib.import_module(name)
    found = [getattr(module, one) for one in getattr(module, "__all__", [])]
    for one in list(found):
        if inspect.ismodule(one):
            found += exported_by(one.__name__)
    return found


def classes_in(annotation: object) -> Iterator[type]:
    origin = typing.get_origin(annotation) or annotation
    if inspect.isclass(origin) and origin.__module__.partition(".")[0] in OWN:
        yield origin
    for argument in typing.get_args(annotation):
        yield from classes_in(argument)


def returned_by(public: object) -> Iterator[object]:
    """The annotations of a function's result, or of a class's methods, properties and fields."""
    if isinstance(public, property):
        public = public.fget
    elif isinstance(public, cached_property):
        public = public.func
    if inspect.isfunction(public):
        yield public.__annotations__.get("return")
    elif inspect.isclass(public):
        for name, member in vars(public).items():
            if not name.startswith("_") and not inspect.isclass(member):
                yield from returned_by(member)
        if dataclasses.is_dataclass(public):
            yield from (field.type for field in dataclasses.fields(public))
        yield from (field.annotation for field in getattr(public, "model_fields", {}).values())


@pytest.mark.parametrize("package", CHECKED)
def test_the_types_of_results_are_exported(package):
    packages = [
        f"labemf.{one.name}"
        for one in pkgutil.iter_modules(labemf.__path__)
        if one.name not in ("__main__", "cli", "gui")
    ]
    public = {id(one) for name in (*packages, *OWN) for one in exported_by(name)}
    hidden = {
        f"{kind.__module__}.{kind.__name__}"
        for one in exported_by(package)
        for annotation in returned_by(one)
        for kind in classes_in(annotation)
        if id(kind) not in public
    }
    assert not hidden, " ".join(sorted(hidden))
