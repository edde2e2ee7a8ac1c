"""Options that several commands share."""

import glob
import math
import os
import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from labemf.errors import InputError
from labemf.files.examples import shipped
from labemf.files.ids import short_id
from labemf.files.typed import numbers_by_name, solvent_named

if TYPE_CHECKING:
    from labemf import thermo
    from labemf.analysis import Reading, Settings
    from labemf.library import Library
    from labemf.runs import Planned, Simulation
    from labemf.runs.pacing import Precedent


def finite(value: float | None) -> float | None:
    """Refuse an option's value if it is NaN or infinite."""
    if value is not None and not math.isfinite(value):
        raise typer.BadParameter("give a finite number.")
    return value


def example_names(incomplete: str) -> list[str]:
    """Return the examples and the TOML files that begin so, for the shell's completion."""
    folder = Path(incomplete + "x").parent  # the x makes "protocols/" a name within that folder
    own = map(str, folder.glob("*.toml"))
    return [name for name in (*shipped(), *own) if name.startswith(incomplete)]


Json = Annotated[bool, typer.Option("--json", help="Print the result as JSON, and nothing else.")]
ProtocolName = Annotated[
    str,
    typer.Argument(
        help="A TOML file, or an example such as nacl-nano3.", autocompletion=example_names
    ),
]
BenchName = Annotated[str | None, typer.Option(help="The file that describes your bench.")]
Like = Annotated[
    Path | None,
    typer.Option(
        help="An earlier run of this cell, whose waits to expect: a folder, or library:ID. "
        "Default: on a real bench, the library's latest."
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
    typer.Option(
        help="In °C: that of a table which states none, or which of a run's to take.",
        min=-20,
        max=100,
        callback=finite,
    ),
]
Read = Annotated[
    list[str] | None,
    typer.Option(
        metavar="KEY=VALUE",
        help="Settles what a table leaves open: E_column, time_column, m_column, T_column, E_unit, "
        "time_unit, m_unit, decimal, dates, sheet, table or salt. For a log's steps: drift, and "
        "their compositions, as in m_NaCl=0.01,0.1,1.",
    ),
]
SensedSalt = Annotated[
    str | None,
    typer.Option(help="The salt that the electrodes sense. Default: the first column's."),
]
ParameterFile = Annotated[
    list[str] | None,
    typer.Option(
        "--parameters",
        help="To add or override: a CSV file, or library:NAME. Of several, the later overrides.",
    ),
]
LibraryUrl = Annotated[
    str | None,
    typer.Option(
        envvar="LABEMF_LIBRARY", help="A file or a PostgreSQL URL. Default: in your data folder."
    ),
]
SolventName = Annotated[
    str | None, typer.Option(metavar="NAME=FRACTION", help="By mass, as in methanol=0.4.")
]
Sources = Annotated[
    list[Path],
    typer.Argument(
        help="Tables, folders of runs, library:ID, library:NaCl+KCl or library:all.",
        show_default=False,
    ),
]
Slope = Annotated[
    float | None,
    typer.Option(
        help="mV per unit of ln a. Default: a calibration's, or Nernst's.", callback=finite
    ),
]
USlope = Annotated[
    float | None, typer.Option(help="The slope's standard uncertainty.", min=0, callback=finite)
]
Interfering = Annotated[
    list[str] | None, typer.Option(metavar="ION=K", help="Correct for an interfering ion.")
]
Uncertainty = Annotated[
    list[str] | None,
    typer.Option(metavar="KEY=SIZE", help="The size of an error, as in filling_mV=0.1."),
]
Free = Annotated[
    str | None,
    typer.Option(help="As in slope,beta0,theta(Cl,NO3). Default: what the data can fix."),
]
Across = Annotated[
    list[str] | None,
    typer.Option(
        metavar="temperature|solvent",
        help="Fit functions of temperature, or one set for all compositions of the solvent.",
    ),
]
Aphi = Annotated[float | None, typer.Option(help="The solvent's Debye-Hückel slope.")]
Density = Annotated[float | None, typer.Option(help="The solvent's, in g/mL.")]
Permittivity = Annotated[float | None, typer.Option(help="The solvent's relative permittivity.")]
CosolventMolarMass = Annotated[
    float | None, typer.Option(help="In g/mol, of a co-solvent that labemf does not ship.")
]
Species = Annotated[
    list[str] | None,
    typer.Option(
        metavar="NAME=MASS[:CHARGE]",
        help="Declare a solute or an ion, with g/mol, as in sucrose=342.30 or Me4N=74.15:+1.",
    ),
]


def declare(species: list[str] | None) -> None:
    """Declare the species of --species. Call it before reading anything that may name them."""
    from labemf.thermo import ThermoError
    from labemf.thermo.declarations import declare_from

    try:
        declare_from(";".join(species or []))
    except ThermoError as error:
        raise InputError(f"--species: {error}") from error


def settings_from(
    model: str = "pitzer",
    parameters: list[str] | None = None,
    *,
    library: str | None = None,
    solvent: str | None = None,
    selectivity: list[str] | None = None,
    uncertainty: list[str] | None = None,
    fix: list[str] | None = None,
    **as_they_are: Any,
) -> "Settings":
    """Make the settings of an analysis from the options as they were typed."""
    from labemf import thermo
    from labemf.analysis import Settings

    return Settings(
        model=model,
        parameters=own_parameters(parameters, thermo.model(model), library),
        solvent=solvent_named(solvent),
        selectivity=numbers_by_name(selectivity or [], "NO3=0.001"),
        uncertainties=numbers_by_name(uncertainty or [], "filling_mV=0.1"),
        fixed=numbers_by_name(fix or [], "slope=25.4"),
        **as_they_are,
    )


def readings_from(
    sources: Iterable[Path],
    temperature_C: float | None = None,
    salt: str | None = None,
    read: list[str] | None = None,
    library: str | None = None,
    or_gamma: bool = False,
    solvent: str | None = None,
) -> list["Reading"]:
    """Read tables, folders of runs and parts of the library, one after the other.

    The temperature and the `solvent` narrow a selection of the library.
    """
    from labemf.analysis import Hints, read_readings
    from labemf.analysis.readings import IN_LIBRARY
    from labemf.analysis.series import at_temperature

    readings = []
    for source in expanded(sources):
        if str(source).startswith(IN_LIBRARY):
            name = str(source).removeprefix(IN_LIBRARY)
            readings += _library(library).selection(name, solvent_named(solvent), temperature_C)
        elif source.is_dir():
            from labemf import runs

            readings += at_temperature(runs.readings(source), temperature_C)
        else:
            hints, on_progress = Hints.of(read), progress_of(source)
            readings += read_readings(
                source, temperature_C, salt, hints, or_gamma=or_gamma, on_progress=on_progress
            )
    return readings


def progress_of(path: Path) -> Callable[[float], None]:
    """Return a function that says on standard error when another tenth of a file is read."""
    told = {0}

    def tell(share: float) -> None:
        if (tenths := int(10 * share)) not in told:
            told.add(tenths)
            print(f"Reading {path}: {10 * tenths} %", file=sys.stderr, flush=True)

    return tell


def title_of(readings: "list[Reading]", library: str | None) -> str:
    """Join the titles of the sources: citations for the library's, and names for the others."""
    from labemf.analysis.readings import IN_LIBRARY

    sources = {reading.source_file: reading.source_name for reading in readings}
    if any(source.startswith(IN_LIBRARY) for source in sources):
        titles = {
            IN_LIBRARY + short_id(entry["id"]): entry["title"] for entry in _library(library).runs()
        }
        sources = {source: titles.get(source) or name for source, name in sources.items()}
    return "; ".join(dict.fromkeys(sources.values()))


def expanded(sources: Iterable[Path]) -> list[Path]:
    """Put in the files that each * or ? stands for, which the shells of Windows leave as typed."""
    found = []
    for source in sources:
        matches = [] if source.exists() else sorted(glob.glob(str(source)))  # noqa: PTH207
        found += [Path(match) for match in matches] or [source]
    return found


def _library(address: str | None) -> "Library":
    from labemf.library import Library

    return Library(_address(address))


def _address(of_library: str | None) -> str | None:
    return of_library or os.environ.get("LABEMF_LIBRARY")


def own_parameters(
    sources: list[str] | None, model: "thermo.Model", library: str | None
) -> list["thermo.Parameter"]:
    """Read those of --parameters, from files or from sets in the library."""
    if not sources:
        return []
    from labemf.library.choices import parameters_from

    each = (parameters_from(source, model, _library(library)) for source in sources)
    return list({one.key: one for parameters in each for one in parameters}.values())


def precedent_from(
    planned: "Planned", like: Path | None, bench: str | None, library: str | None
) -> "Precedent | None":
    """Return the pace of the run that --like names or, on a real bench, of the library's latest."""
    from labemf.runs import pacing

    if like:
        return pacing.required_precedent(readings_from([like], library=library), planned, like)
    return pacing.usual_precedent(planned, bench, _address(library)) if bench else None


def simulation_from(seed: int | None, assignments: list[str] | None) -> "Simulation":
    """Make the simulator's settings from --seed and from each KEY=VALUE of --sim-set."""
    import tomllib

    from labemf.runs import Simulation

    settings: dict[str, Any] = {"seed": seed or 0}
    for key, _, value in (assignment.partition("=") for assignment in assignments or []):
        try:
            settings[key.strip()] = tomllib.loads(f"value = {value}")["value"]
        except tomllib.TOMLDecodeError:
            settings[key.strip()] = value.strip()
    return Simulation.of(settings, "--sim-set")
