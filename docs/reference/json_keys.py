"""The reference of JSON keys: those that the examples print, each with its meaning."""

from collections.abc import Iterable, Mapping

from commands import all_commands
from json_examples import Printed, run_examples
from json_meanings import BY_COMMAND
from json_shapes import Findings, Shape
from markdown.extensions.toc import slugify
from markup import literal, table

_INTRODUCTION = """# JSON keys

With `--json`, each command prints the object that this table names. Each object has a section
below. [Python use](../python.md#from-other-programs) gives the exit status, and the
[glossary](../glossary.md) explains the terms.

A key `u_x` is the standard uncertainty of `x`, in the same unit. The types are those that the keys
had in small examples. A key without a value there has one for other input, and any key may be null
where its meaning says so.
"""


def page() -> str:
    """The Markdown of the page. Raises if a command, a key or a meaning lacks its counterpart."""
    printed = run_examples()
    _require_examples(printed)
    return page_of(printed, BY_COMMAND)


def page_of(printed: Printed, by_command: Mapping[str, Shape]) -> str:
    """The page for what some examples printed. Raises LookupError unless the shapes fit that."""
    findings = Findings()
    for line, keys in printed.items():
        findings.take(keys, by_command[_form_of(line, by_command)])
    shapes = _with_their_parts(by_command.values())
    if faults := dict.fromkeys(findings.faults + findings.unprinted(shapes)):
        cure = "Mend json_meanings.py or json_examples.py, in docs/reference."
        raise LookupError("\n".join([*faults, cure]))
    commands = [(f"`{form}`", _link(shape)) for form, shape in by_command.items()]
    sections = [_section(shape, findings.types[shape]) for shape in shapes]
    return "\n".join([_INTRODUCTION, table(["Command", "It prints"], commands), *sections])


def _require_examples(printed: Printed) -> None:
    for name, command in all_commands().items():
        has_json = any("--json" in parameter.opts for parameter in command.params)
        if has_json and not any(f"{line} ".startswith(f"{name} ") for line in printed):
            raise LookupError(f"labemf {name} has --json. Add an example to json_examples.py.")


def _form_of(line: str, forms: Iterable[str]) -> str:
    """Of the forms that fit a command line, the longest. DIR stands for any one word."""
    typed = line.split()

    def fits(form: str) -> bool:
        command, *words = form.split()
        return command == typed[0] and all(
            len(typed) > 1 if word == "DIR" else word in typed for word in words
        )

    if not (fitting := list(filter(fits, forms))):
        raise LookupError(f"labemf {line}: say what it prints, in BY_COMMAND of json_meanings.py.")
    return max(fitting, key=len)


def _with_their_parts(shapes: Iterable[Shape]) -> list[Shape]:
    """Each shape once, followed by those that it is the first to extend or to hold."""
    found: list[Shape] = []

    def add(shape: Shape) -> None:
        if shape not in found:
            found.append(shape)
            for part in shape.parts():
                add(part)

    for shape in shapes:
        add(shape)
    return found


def _section(shape: Shape, types: Mapping[str, set[str]]) -> str:
    rows = []
    for key in dict.fromkeys([*types, *shape.seldom]):
        meaning = shape.meaning_of(key) or ""
        if inner := shape.holds.get(key) or shape.by_name.get(key):
            meaning += f" See {_link(inner)}."
        names = sorted(types.get(key, ()), key=lambda name: (name == "null", name))
        kind = " or ".join(names) if set(names) - {"null"} else "no value in the examples"
        rows.append((f"`{key}`", kind, meaning))
    about = literal(shape.about)
    if shape.extends:
        about = f"It has the keys of {_link(shape.extends)}, and those below. {about}".strip()
    keys = table(["Key", "Type", "Meaning"], rows)
    return f"## {shape.title}\n\n{about}\n\n{keys}"


def _link(shape: Shape) -> str:
    return f"[{shape.title}](#{slugify(shape.title, '-')})"
