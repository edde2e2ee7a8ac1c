"""The reference of commands, from their own help texts."""

import inspect
from collections.abc import Iterator
from typing import Any

import typer
from markup import literal, table

from labemf.cli.app import app


def all_commands() -> dict[str, Any]:
    """Each command by the words that call it, such as "library fit"."""
    return dict(_below(typer.main.get_command(app), ""))


def page() -> str:
    """The Markdown of the page."""
    parts = ["# Commands\n", "`labemf COMMAND --help` prints the same in a terminal.\n"]
    for name, command in all_commands().items():
        parts += [
            f"## {name}\n",
            literal(inspect.cleandoc(command.help or "")) + "\n",
            table(["Argument or option", "Default", "Meaning"], map(_row, command.params)),
        ]
    return "\n".join(parts)


def _below(group: Any, prefix: str) -> Iterator[tuple[str, Any]]:
    for name, command in group.commands.items():
        if hasattr(command, "commands"):
            yield from _below(command, f"{prefix}{name} ")
        else:
            yield prefix + name, command


def _row(parameter: Any) -> list[str]:
    if parameter.param_type_name == "argument":
        typed = parameter.metavar or parameter.name.upper() + ("..." if parameter.nargs < 0 else "")
    else:
        typed = ", ".join([*parameter.opts, *parameter.secondary_opts])
        if not parameter.is_flag:
            typed += f" {parameter.metavar or 'VALUE'}"
    meaning = parameter.help.removesuffix(".") + "." if parameter.help else ""
    if parameter.multiple:
        meaning += " It may be given more than once."
    if parameter.envvar:
        meaning += f" The variable `{parameter.envvar}` sets it too."
    return [f"`{typed}`", _default(parameter), meaning]


def _default(parameter: Any) -> str:
    if parameter.required:
        return "required"
    is_shown = type(parameter.default) in (int, float, str) and parameter.default != ""
    return f"`{parameter.default}`" if is_shown else ""
