"""A user's own model parameters, as a CSV file like those that ship with labemf."""

import csv
import dataclasses
import io
from collections.abc import Iterable
from pathlib import Path

from labemf import thermo
from labemf.errors import InputError, suggestion
from labemf.files.layout import read_table
from labemf.files.text import write_bytes

_MOST_ROWS = 100_000
_REQUIRED = ("parameter", "species", "value")
_TERMS = [f"a{i}" for i in range(1, 6)]
_OPTIONAL = ["max_molality", "rms_ln_gamma", *_TERMS]


def read_parameters(path: Path, model: thermo.Model) -> list[thermo.Parameter]:
    table = read_table(path, _REQUIRED, _MOST_ROWS)
    texts = {name: table.column(name).cells.tolist() for name in _REQUIRED}
    texts["source"] = table.texts("source")
    for name in ("value", *_OPTIONAL):
        if column := table.find(name):
            numbers = table.numbers(column, gaps=name != "value").tolist()
            texts[name] = [repr(number).replace("nan", "") for number in numbers]
    parameters = []
    for index, line in enumerate(table.lines):
        row = {name: cells[index] for name, cells in texts.items()}
        try:
            if row["parameter"] not in model.names:
                cure = suggestion(row["parameter"], model.names)
                raise thermo.ThermoError(
                    f"the {model.name} model has no {row['parameter']!r}. {cure}"
                )
            parameter = thermo.Parameter.from_row(row)
        except ValueError as error:
            raise InputError(f"{path}, line {line}: {error}") from error
        parameters.append(dataclasses.replace(parameter, source=parameter.source or path.name))
    return parameters


def write_parameters(path: Path, parameters: Iterable[thermo.Parameter]) -> None:
    if path.exists():
        raise InputError(f"{path}: is there already, and is not overwritten. Choose another name.")
    writer = csv.writer(text := io.StringIO())
    writer.writerow([*_REQUIRED, *_OPTIONAL, "source"])
    for one in parameters:
        name, _, species = one.key[:-1].partition("(")
        terms = one.temperature_terms or [None] * len(_TERMS)
        limits = (one.max_molality, one.rms_ln_gamma)
        writer.writerow([name, species.replace(",", " "), one.value, *limits, *terms, one.source])
    write_bytes(path, text.getvalue().encode("utf-8"))
