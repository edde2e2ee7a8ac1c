"""The reference of the Python API: all that a package lists in `__all__`, as its source has it."""

import ast
import copy
import importlib
import inspect
import pkgutil
import sys
from collections.abc import Iterator, Sequence
from functools import cache
from types import ModuleType

from markup import literal, table

import labemf

_ENTRY_POINTS = ("cli", "gui", "__main__")  # they are started, not called from scripts
_Function = ast.FunctionDef | ast.AsyncFunctionDef
_LONGEST_LINE = 88


def packages() -> list[ModuleType]:
    """Those that have public names."""
    inner = [one.name for one in pkgutil.iter_modules(labemf.__path__)]
    names = [f"labemf.{name}" for name in inner if name not in _ENTRY_POINTS]
    modules = map(importlib.import_module, [*names, "labemf_drivers", "labemf_sim"])
    return [module for module in modules if getattr(module, "__all__", None)]


def page(package: ModuleType) -> str:
    """The Markdown of one package's page."""
    parts = [f"# {package.__name__}\n", _prose(inspect.getdoc(package))]
    for name in package.__all__:
        parts += [f"## `{name}`\n", *_described(package, name)]
    return "\n".join(parts)


@cache
def member_docstrings(kind: type) -> dict[str, str]:
    """The docstring of each field and property of a class that has one, inherited ones too."""
    found = {}
    for definition in reversed(_definitions(kind)):
        found |= {name: meaning for name, _, meaning in _assignments(definition.body) if meaning}
        for member in definition.body:
            is_property = isinstance(member, _Function) and _is_property(member)
            if is_property and (meaning := ast.get_docstring(member)):
                found[member.name] = meaning
    return found


def _described(package: ModuleType, name: str, level: int = 3) -> Iterator[str]:
    value = getattr(package, name)
    if inspect.ismodule(value):
        yield _prose(inspect.getdoc(value))
        for node in _tree(value.__name__).body:
            if isinstance(node, ast.ClassDef | _Function) and not node.name.startswith("_"):
                yield f"{'#' * level} `{name}.{node.name}`\n"
                yield from _described(value, node.name, level + 1)
    elif inspect.isclass(value) and (own := _definitions(value)):
        yield from _of_class(own)
    elif callable(value) and isinstance(node := _definition(value), _Function):
        yield from _of_function(node)
    else:
        yield from _of_constant(package, name)


def _of_class(definitions: Sequence[ast.ClassDef]) -> Iterator[str]:
    """`definitions` are of the class and then of its bases, whose members it lists too."""
    node = definitions[0]
    bases = ", ".join(map(ast.unparse, node.bases))
    yield _code(f"class {node.name}({bases})" if bases else f"class {node.name}")
    yield _prose(ast.get_docstring(node))
    fields, methods = {}, {}
    for definition in reversed(definitions):
        for name, declared, meaning in _assignments(definition.body):
            inherited = fields.get(name, ("", "", ""))[2]
            fields[name] = (f"`{name}`", declared and f"`{declared}`", meaning or inherited)
        for member in definition.body:
            if isinstance(member, _Function) and not _is_setter(member):
                methods[member.name] = member
    public_fields = [row for name, row in fields.items() if not name.startswith("_")]
    yield table(["Field", "Type and default", "Meaning"], public_fields)
    for name, method in methods.items():
        if name in ("__init__", "__call__") or not name.startswith("_"):
            yield from _of_function(method)


def _is_property(node: _Function) -> bool:
    return any(ast.unparse(decorator).endswith("property") for decorator in node.decorator_list)


def _is_setter(node: _Function) -> bool:
    return any(ast.unparse(decorator).endswith(".setter") for decorator in node.decorator_list)


def _of_function(node: _Function) -> Iterator[str]:
    head = copy.copy(node)
    head.body = [ast.Pass()]
    signature = ast.unparse(head).removesuffix(":\n    pass")
    yield _code(_wrapped(signature))
    yield _prose(ast.get_docstring(node))


def _wrapped(signature: str) -> str:
    """A long signature is broken after commas."""
    lines = [""]
    for piece in signature.replace(", ", ", \0").split("\0"):
        if lines[-1] and len(lines[-1].rpartition("\n")[2]) + len(piece) > _LONGEST_LINE:
            lines.append("        ")
        lines[-1] += piece
    return "\n".join(line.rstrip() for line in lines)


def _of_constant(package: ModuleType, name: str) -> Iterator[str]:
    """A constant or an alias does not know its module, so those that hold it are searched."""
    value = getattr(package, name)
    for module_name, module in list(sys.modules.items()):
        if _is_ours(module_name) and name in vars(module) and vars(module)[name] is value:
            for assigned, declared, meaning in _assignments(_tree(module_name).body):
                if assigned == name:
                    separator = " " if declared.startswith("=") else ": "
                    yield _code(_wrapped(name + separator + declared))
                    yield _prose(meaning)
                    return
    yield _prose(inspect.getdoc(value))


def _assignments(body: Sequence[ast.stmt]) -> Iterator[tuple[str, str, str]]:
    """Each name that is assigned, with its type and value, and the docstring that follows it."""
    for node, following in zip(body, [*body[1:], None], strict=False):
        match node:
            case ast.AnnAssign(target=ast.Name(id=name)):
                declared = ast.unparse(node).removeprefix(f"{name}: ")
            case ast.Assign(targets=[ast.Name(id=name)]):
                declared = f"= {ast.unparse(node.value)}"
            case _:
                continue
        match node.value, following:
            case _, ast.Expr(value=ast.Constant(value=str(docstring))):
                yield name, declared, inspect.cleandoc(docstring)
            case ast.Call(func=ast.Name(id="Field"), keywords=keywords), _:  # of pydantic
                given = {keyword.arg: keyword.value for keyword in keywords}
                meaning = getattr(given.get("description"), "value", "")
                yield name, declared.partition(" = Field(")[0], str(meaning)
            case _:
                yield name, declared, ""


def _definitions(kind: type) -> list[ast.ClassDef]:
    nodes = map(_definition, kind.__mro__)
    return [node for node in nodes if isinstance(node, ast.ClassDef)]


def _definition(value: object) -> ast.stmt | None:
    """The statement that defines a class or a function of this project."""
    module_name, name = getattr(value, "__module__", ""), getattr(value, "__name__", None)
    if not _is_ours(module_name) or name is None:
        return None
    named = [node for node in _tree(module_name).body if getattr(node, "name", None) == name]
    return named[-1] if named else None  # overloads come before the function itself


def _is_ours(module_name: str) -> bool:
    return module_name.startswith("labemf")


@cache
def _tree(module_name: str) -> ast.Module:
    return ast.parse(inspect.getsource(sys.modules[module_name]))


def _code(text: str) -> str:
    return f"```python\n{text}\n```\n"


def _prose(docstring: str | None) -> str:
    return f"{literal(docstring)}\n" if docstring else ""
