"""The commands that need no bench: they work on molalities and on tables."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from labemf.cli.options import (
    Aphi,
    Density,
    Json,
    LibraryUrl,
    Model,
    ParameterFile,
    Permittivity,
    Read,
    SensedSalt,
    SolventName,
    TableTemperature,
    Temperature,
    chosen_model,
    finite,
    numbers_by_name,
)
from labemf.errors import InputError
from labemf.files.hints import Hints
from labemf.report import words

if TYPE_CHECKING:
    from labemf.analysis import Reading

Table = Annotated[Path, typer.Argument(help="Columns m_SALT or I_SALT, E_mV and optionally gamma.")]
Limit = Annotated[float | None, typer.Option(help="Fit only the rows within this limit.")]


def gamma(
    solutes: Annotated[
        list[str] | None, typer.Argument(metavar="SALT=M...", help="In mol/kg, as in NaCl=1.0.")
    ] = None,
    table: Annotated[Path | None, typer.Option(help="A column of molalities per salt.")] = None,
    model: Model = "pitzer",
    parameters: ParameterFile = None,
    temperature: Temperature = 25.0,
    solvent: SolventName = None,
    density: Density = None,
    permittivity: Permittivity = None,
    aphi: Aphi = None,
    library: LibraryUrl = None,
    read: Read = None,
    json: Json = False,
) -> None:
    """Activity coefficients, osmotic coefficient and water activity from a model."""
    from labemf.analysis.tables import read_compositions
    from labemf.cli import printing

    if bool(solutes) == bool(table):
        raise InputError("labemf gamma: give either salts, as in NaCl=1.0, or --table FILE.")
    molality = (
        read_compositions(table, Hints.of(read))
        if table
        else numbers_by_name(solutes or [], "NaCl=1.0")
    )
    chosen = chosen_model(model, parameters, solvent, density, permittivity, aphi, library)
    printing.activities(chosen.activities(molality, temperature), json)


def calibrate(
    table: Table,
    salt: SensedSalt = None,
    min_molality: Limit = None,
    max_molality: Limit = None,
    model: Model = "pitzer",
    parameters: ParameterFile = None,
    temperature: TableTemperature = None,
    read: Read = None,
    json: Json = False,
) -> None:
    """E0 and the slope of an electrode pair, from readings in one salt."""
    from labemf import analysis
    from labemf.cli import printing

    readings, salt = _read(table, salt, temperature, read)
    low, high = min_molality or 0.0, float("inf") if max_molality is None else max_molality
    readings = [reading for reading in readings if low <= reading.molality[salt] <= high]
    with _blaming(table):
        result = analysis.calibrate(readings, salt, chosen_model(model, parameters))
    printing.line_fit(result, words.of_calibration(result), json)


def harned(
    tables: Annotated[list[Path], typer.Argument(help="One table per ionic strength.")],
    slope: Annotated[
        float | None, typer.Option(help="mV per unit of ln a. Default: Nernst's.", callback=finite)
    ] = None,
    u_slope: Annotated[
        float | None, typer.Option(help="Its standard uncertainty.", min=0, callback=finite)
    ] = None,
    gamma_pure: Annotated[
        float | None,
        typer.Option(help="γ± of the pure salt. Default: the model's.", min=1e-9, callback=finite),
    ] = None,
    selectivity: Annotated[
        list[str] | None, typer.Option(metavar="ION=K", help="Correct for an interfering ion.")
    ] = None,
    salt: SensedSalt = None,
    model: Model = "pitzer",
    parameters: ParameterFile = None,
    temperature: TableTemperature = None,
    read: Read = None,
    json: Json = False,
) -> None:
    """γ± and the Harned coefficient, from mixtures of one ionic strength."""
    from labemf import analysis, thermo
    from labemf.cli import printing
    from labemf.thermo.species import CHARGES

    if slope == 0:
        raise InputError("--slope: cannot be zero. Give mV per unit of ln a, about 25.7 for NaCl.")
    if gamma_pure and len(tables) > 1:
        raise InputError("--gamma-pure: holds for one ionic strength. Give one table with it.")
    interfering = numbers_by_name(selectivity or [], "NO3=0.001")
    for ion, K in interfering.items():
        if ion not in CHARGES or K < 0:
            raise InputError(f"--selectivity: {ion}={K:g} will not do. Write it as in NO3=0.001.")
    chosen, results = chosen_model(model, parameters), []
    for table in tables:
        readings, sensed = _read(table, salt, temperature, read)
        known = analysis.Slope(
            slope or thermo.nernst_slope_mV(sensed, readings[0].aim_C), u_slope or 0.0
        )
        given = known if slope or u_slope is not None else None
        with _blaming(table):
            results.append(
                analysis.harned(readings, sensed, chosen, given, gamma_pure, interfering)
            )
    for result in analysis.with_maxwell(results, chosen):
        printing.line_fit(result, words.of_harned(result), json)


def selectivity(
    calibration: Annotated[Path, typer.Argument(help="Readings in the electrodes' own salt.")],
    table: Annotated[Path, typer.Argument(help="Readings in a salt of the interfering ion.")],
    model: Model = "pitzer",
    temperature: TableTemperature = None,
    read: Read = None,
    json: Json = False,
) -> None:
    """A selectivity coefficient, by separate solutions."""
    from labemf import analysis
    from labemf.cli import printing

    (own, salt), (other, _) = (
        _read(path, None, temperature, read) for path in (calibration, table)
    )
    with _blaming(calibration):
        line = analysis.calibrate(own, salt, chosen_model(model))
    with _blaming(table):
        result = analysis.selectivity(line, other, chosen_model(model))
    if json:
        printing.emit(vars(result))
    else:
        print(f"K({result.ion}, {result.interfering_ion}) from {result.n} readings")
        print(f"  at equal activity   {words.plus_minus(result.K, result.u_K or 0)}")
        print(f"  at equal potential  {words.number(result.K_equal_potential, '.4g')}")
    printing.warn(result.warnings)


def _read(
    table: Path, salt: str | None, temperature_C: float | None, read: list[str] | None
) -> tuple[list["Reading"], str]:
    from labemf import analysis, thermo

    sensed = thermo.parse_salt(salt).formula if salt else None
    readings = analysis.read_readings(table, temperature_C, sensed, Hints.of(read))
    return readings, sensed or next(iter(readings[0].molality))


@contextmanager
def _blaming(table: Path) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{table}: {error}") from error
