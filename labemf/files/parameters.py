"""A user's own model parameters, as a CSV file like those that ship with labemf."""

import csv
import dataclasses
from collections.abc import Iterable
from pathlib import Path

from labemf import thermo
from labemf.errors import InputError, suggestion
from labemf.files.table import read_table

_TERMS = [f"a{i}" for i in range(1, 6)]
_OPTIONAL = ["max_molality", "rms_ln_gamma", *_TERMS]


def read_parameters(path: Path, model: thermo.Model) -> list[thermo.Parameter]:
    table = read_table(path)
    if missing := {"parameter", "species", "value"}.difference(table.headers):
        raise InputError(
            f"{path}: has no column {min(missing)}. It needs parameter, species and value."
        )
    given = [header for header in ("value", *_OPTIONAL) if header in table.headers]
    numbers = {header: table.numbers(header, gaps=header != "value").tolist() for header in given}
    parameters = []
    for index, (line, cells) in enumerate(zip(table.lines, table.rows, strict=True)):
        row = dict(zip(table.headers, cells, strict=False))
        row |= {
            header: repr(column[index]).replace("nan", "") for header, column in numbers.items()
        }
        try:
            if row["parameter"] not in model.names:
                cure = suggestion(row["parameter"], model.names)
                raise thermo.ThermoError(
                    f"the {model.name} model has no {row['parameter']!r}. {cure}"
                )
            parameter = thermo.Parameter.from_row({"source": ""} | row)
        except ValueError as error:
            raise InputError(f"{path}, line {line}: {error}") from error
        parameters.append(dataclasses.replace(parameter, source=parameter.source or path.name))
    return parameters


def write_parameters(path: Path, parameters: Iterable[thermo.Parameter]) -> None:
    try:
        with path.open("x", encoding="utf-8", newline="") as file:
            writer = csv.writer(file)
            writer.writerow(["parameter", "species", "value", *_OPTIONAL, "source"])
            for p in parameters:
                name, _, species = p.key[:-1].partition("(")
                terms = p.temperature_terms or [None] * len(_TERMS)
                limits = (p.max_molality, p.rms_ln_gamma)
                writer.writerow(
                    [name, species.replace(",", " "), p.value, *limits, *terms, p.source]
                )
    except OSError as error:
        raise InputError(
            f"{path}: cannot be written ({error.strerror}). Choose another."
        ) from error
