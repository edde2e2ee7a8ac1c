"""The commands that need no bench: they work on molalities and on tables."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from labemf.cli.options import Json, Model, SensedSalt, Temperature, finite
from labemf.errors import InputError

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
    temperature: Temperature = 25.0,
    json: Json = False,
) -> None:
    """Activity coefficients, osmotic coefficient and water activity from a model."""
    from labemf import thermo
    from labemf.analysis.readings import read_compositions
    from labemf.cli import printing

    if bool(solutes) == bool(table):
        raise InputError("labemf gamma: give either salts, as in NaCl=1.0, or --table FILE.")
    molality = read_compositions(table) if table else _typed(solutes or [])
    printing.activities(thermo.model(model).activities(molality, temperature), json)


def calibrate(
    table: Table,
    salt: SensedSalt = None,
    min_molality: Limit = None,
    max_molality: Limit = None,
    model: Model = "pitzer",
    temperature: Temperature = 25.0,
    json: Json = False,
) -> None:
    """E0 and the slope of an electrode pair, from readings in one salt."""
    from labemf import analysis, thermo
    from labemf.cli import printing

    readings, salt = _read(table, salt, temperature)
    low, high = min_molality or 0.0, float("inf") if max_molality is None else max_molality
    readings = [reading for reading in readings if low <= reading.molality[salt] <= high]
    with _blaming(table):
        result = analysis.calibrate(readings, salt, thermo.model(model))
    printing.calibration(result, json)


def harned(
    table: Table,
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
    salt: SensedSalt = None,
    model: Model = "pitzer",
    temperature: Temperature = 25.0,
    json: Json = False,
) -> None:
    """γ± and the Harned coefficient, from mixtures of one ionic strength."""
    from labemf import analysis, thermo
    from labemf.cli import printing

    readings, salt = _read(table, salt, temperature)
    if slope == 0:
        raise InputError("--slope: cannot be zero. Give mV per unit of ln a, about 25.7 for NaCl.")
    if slope is None and u_slope is not None:
        slope = thermo.nernst_slope_mV(salt, temperature)
    known = analysis.Slope(slope, u_slope or 0.0) if slope else None
    with _blaming(table):
        result = analysis.harned(readings, salt, thermo.model(model), known, gamma_pure)
    printing.harned(result, json)


def _read(table: Path, salt: str | None, temperature_C: float) -> tuple[list["Reading"], str]:
    from labemf import analysis, thermo

    sensed = thermo.parse_salt(salt).formula if salt else None
    readings = analysis.read_readings(table, temperature_C, sensed)
    return readings, sensed or next(iter(readings[0].molality))


def _typed(assignments: list[str]) -> dict[str, float]:
    molality: dict[str, float] = {}
    for assignment in assignments:
        solute, _, number = assignment.partition("=")
        if solute in molality:
            raise InputError(f"{assignment}: {solute} is given twice. Give it once.")
        try:
            molality[solute] = float(number.replace(",", "."))
        except ValueError:
            raise InputError(f"{assignment}: has no molality. Write it as in NaCl=1.0.") from None
    return molality


@contextmanager
def _blaming(table: Path) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{table}: {error}") from error
