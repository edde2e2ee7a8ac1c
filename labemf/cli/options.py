"""Options that several commands share."""

import math
import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from labemf.errors import InputError
from labemf.files.examples import shipped
from labemf.files.numbers import typed_number

if TYPE_CHECKING:
    from labemf import thermo
    from labemf.runs import Simulation


def finite(value: float | None) -> float | None:
    if value is not None and not math.isfinite(value):
        raise typer.BadParameter("give a finite number.")
    return value


def example_names(incomplete: str) -> list[str]:
    """For the shell's completion."""
    own = map(str, Path(incomplete + "x").parent.glob("*.toml"))
    return [name for name in (*shipped(), *own) if name.startswith(incomplete)]


Json = Annotated[bool, typer.Option("--json", help="Print the result as JSON, and nothing else.")]
ProtocolName = Annotated[
    str,
    typer.Argument(
        help="A TOML file, or an example such as nacl-nano3.", autocompletion=example_names
    ),
]
Folder = Annotated[Path, typer.Argument(help="The folder of a run.")]
CorrectDrift = Annotated[
    bool, typer.Option("--correct-drift", help="Take off the drift between the pure-salt readings.")
]
Seed = Annotated[int | None, typer.Option(help="Which simulated cell. Default: 0.")]
SimSet = Annotated[
    list[str] | None,
    typer.Option(metavar="KEY=VALUE", help="Change the simulation, as in noise_mV=0.05."),
]
Model = Annotated[str, typer.Option(help="The activity model.")]
Temperature = Annotated[float, typer.Option(help="In °C.", min=-20, max=100, callback=finite)]
TableTemperature = Annotated[
    float | None,
    typer.Option(help="In °C. Default: the table's own, or 25.", min=-20, max=100, callback=finite),
]
Read = Annotated[
    list[str] | None,
    typer.Option(
        metavar="KEY=VALUE",
        help="Settles what a table leaves open: E_unit, time_unit, decimal, dates, sheet, "
        "E_column or time_column.",
    ),
]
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
        numbers[name] = typed_number(number) if name else math.nan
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


def simulation_from(seed: int | None, assignments: list[str] | None) -> "Simulation":
    import tomllib

    from labemf.runs import Simulation

    settings: dict[str, Any] = {"seed": seed or 0}
    for key, _, value in (assignment.partition("=") for assignment in assignments or []):
        try:
            settings[key.strip()] = tomllib.loads(f"value = {value}")["value"]
        except tomllib.TOMLDecodeError:
            settings[key.strip()] = value.strip()
    return Simulation.of(settings, "--sim-set")
