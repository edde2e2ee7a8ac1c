"""Options that several commands share."""

import math
import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from labemf.errors import InputError

if TYPE_CHECKING:
    from labemf import thermo


def finite(value: float | None) -> float | None:
    if value is not None and not math.isfinite(value):
        raise typer.BadParameter("give a finite number.")
    return value


Json = Annotated[bool, typer.Option("--json", help="Print the result as JSON, and nothing else.")]
Model = Annotated[str, typer.Option(help="The activity model.")]
Temperature = Annotated[float, typer.Option(help="In °C.", min=-20, max=100, callback=finite)]
SensedSalt = Annotated[
    str | None,
    typer.Option(help="The salt that the electrodes sense. Default: the first column's."),
]
ParameterFile = Annotated[
    str | None,
    typer.Option("--parameters", help="To add or override: a CSV file, or library:NAME."),
]
LibraryUrl = Annotated[
    str | None,
    typer.Option(
        envvar="LABEMF_LIBRARY", help="A file or a PostgreSQL URL. Default: in your data folder."
    ),
]
SolventName = Annotated[
    str | None, typer.Option(metavar="ALCOHOL=FRACTION", help="By mass, as in methanol=0.4.")
]
Aphi = Annotated[float | None, typer.Option(help="The solvent's Debye-Hückel slope.")]
Density = Annotated[float | None, typer.Option(help="The solvent's, in g/mL.")]
Permittivity = Annotated[float | None, typer.Option(help="The solvent's relative permittivity.")]


def numbers_by_name(assignments: list[str], example: str) -> dict[str, float]:
    numbers: dict[str, float] = {}
    for assignment in assignments:
        name, _, number = assignment.rpartition("=")
        if name in numbers:
            raise InputError(f"{assignment}: {name} is given twice. Give it once.")
        try:
            numbers[name] = float(number.replace(",", ".") if name else "")
        except ValueError:
            numbers[name] = math.nan
        if not math.isfinite(numbers[name]):
            raise InputError(f"{assignment}: needs a name and a number. Write it as in {example}.")
    return numbers


def chosen_model(
    name: str,
    parameters: str | None = None,
    solvent: str | None = None,
    density: float | None = None,
    permittivity: float | None = None,
    aphi: float | None = None,
    library: str | None = None,
) -> "thermo.Model":
    from labemf import thermo

    alcohol, fraction = (
        numbers_by_name([solvent], "methanol=0.4").popitem() if solvent else (None, 0)
    )
    model = thermo.model(name, thermo.Solvent(alcohol, fraction, density, permittivity, aphi))
    return model.with_parameters(own_parameters(parameters, model, library))


def own_parameters(
    source: str | None, model: "thermo.Model", library: str | None
) -> list["thermo.Parameter"]:
    if source and source.startswith("library:"):
        from labemf.library import Library

        store = Library(library or os.environ.get("LABEMF_LIBRARY"))
        return store.parameters(source.removeprefix("library:"), model.name)
    if source:
        from labemf.files.parameters import read_parameters

        return read_parameters(Path(source), model)
    return []
