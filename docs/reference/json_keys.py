"""The reference of JSON keys, found by running each command on a small example."""

import contextlib
import json
import os
import shlex
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from unittest import mock

from commands import all_commands
from markup import table
from typer.testing import CliRunner

from labemf.cli.app import app

_FILES = {
    "small.toml": """
        cell = { salt = "NaCl", start_volume_mL = 200, max_volume_mL = 500 }
        equilibrium = { interval_s = 20 }
        series = [
            { kind = "calibration", molality = [0.1, 0.4, 1.0] },
            { kind = "titration", second_salt = "NaNO3", ionic_strength = 1.0, points = 3 },
        ]""",
    "more.toml": 'series = [{ kind = "log", molality = 0.5 }]',
    "bench.toml": "".join(f'{role}.driver = "manual"\n' for role in ("voltmeter", "bath", "doser")),
    "calibration.csv": "m_NaCl,E_mV\n0.1,161.3\n0.2,193.0\n0.4,226.1\n0.7,252.2\n1.0,269.6\n",
    "foreign.csv": "m_NaNO3,E_mV\n0.4,160.0\n0.7,185.0\n1.0,200.0\n",
    "trace.csv": "time_s,E_mV\n" + "".join(f"{10 * i},{100 + i % 3 / 100}\n" for i in range(120)),
}

# In this order, since later ones use what earlier ones made. ENTRY is the table added last.
_EXAMPLES = """
plan small.toml --sim-set layout=automatic
run small.toml --sim --seed 1 --out run
tell run extend more.toml
resume run
status run
status
analyse run
analyse calibration.csv
report calibration.csv --out report
export run --format csv --out points.csv
doctor --bench bench.toml
settle trace.csv
gamma NaCl=1
calibrate calibration.csv
harned run
selectivity calibration.csv foreign.csv
fit run
table run
library sync run
library fit NaCl NaNO3 --simulated --name example
library plot NaCl NaNO3 --simulated --out system.svg
library export --out library.csv
library add calibration.csv --citation example
library list
library show
library correct ENTRY --citation other --reason example
library withdraw ENTRY --reason example
library withdraw ENTRY --undo --reason example
library replace ENTRY foreign.csv --reason example
library history
""".strip().splitlines()

_INTRODUCTION = """# JSON keys

These are the keys that each command printed with `--json` when it was run on a small example.
`points[].E_mV` is the key `E_mV` of each item in the list `points`. Keys that name a salt, a
parameter or a source of error follow the input, and a key that is null or an empty list here may
hold more for other input. [Python use](../python.md#from-other-programs) gives the units and the
exit status, and the [glossary](../glossary.md) explains the terms.
"""

_TYPES = {
    bool: "true or false",
    int: "number",
    float: "number",
    str: "text",
    list: "list",
    dict: "object",
    type(None): "null",
}


def page() -> str:
    """The Markdown of the page. Raises if a command has `--json` and no example."""
    for name, command in all_commands().items():
        has_json = any("--json" in parameter.opts for parameter in command.params)
        if has_json and not any(f"{line} ".startswith(f"{name} ") for line in _EXAMPLES):
            raise LookupError(f"labemf {name} has --json. Add an example to {Path(__file__).name}.")
    parts = [_INTRODUCTION]
    first_with: dict[frozenset[str], str] = {}
    for line, printed in _run_examples().items():
        types = types_by_key(printed)
        first = first_with.setdefault(frozenset(types), line)
        parts.append(f"## {line}\n")
        if first == line:
            rows = [(f"`{key}`", ", ".join(sorted(names))) for key, names in types.items()]
            parts.append(table(["Key", "Type"], rows))
        else:
            parts.append(f"The keys are those of `{first}`.\n")
    return "\n".join(parts)


def types_by_key(printed: dict[str, Any]) -> dict[str, set[str]]:
    """Every key at any depth, with the types that its values have."""
    types = defaultdict(set)
    for path, value in _nested(printed, ""):
        types[path.removeprefix(".")].add(_TYPES[type(value)])
    return dict(types)


def _nested(value: Any, path: str) -> Iterator[tuple[str, Any]]:
    if isinstance(value, dict):
        for key, inner in value.items():
            yield f"{path}.{key}", inner
            yield from _nested(inner, f"{path}.{key}")
    elif isinstance(value, list):
        for item in value:
            yield from _nested(item, f"{path}[]")


def _run_examples() -> dict[str, dict[str, Any]]:
    """In a temporary folder with a library of its own, so that the user's is not touched."""
    printed, entry = {}, ""
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for name, text in _FILES.items():
            Path(name).write_text(text, encoding="utf-8")
        own = {"LABEMF_LIBRARY": str(Path(folder, "library.sqlite")), "XDG_STATE_HOME": folder}
        with mock.patch.dict(os.environ, own):
            for line in _EXAMPLES:
                printed[line] = _run(line.replace("ENTRY", entry))
                if line.startswith("library add"):
                    entry = printed[line]["id"]
    return printed


def _run(line: str) -> dict[str, Any]:
    result = CliRunner().invoke(app, [*shlex.split(line), "--json"], catch_exceptions=False)
    if result.exit_code:
        raise RuntimeError(f"labemf {line} failed: {result.output}")
    return json.loads(result.stdout.splitlines()[0])
