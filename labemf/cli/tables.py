"""The commands that reduce one kind of table."""

from pathlib import Path
from typing import Annotated

import typer

from labemf.cli import options
from labemf.cli.options import (
    Json,
    LibraryUrl,
    Model,
    ParameterFile,
    Read,
    SensedSalt,
    TableTemperature,
    Uncertainty,
)
from labemf.errors import InputError

Table = Annotated[Path, typer.Argument(help="Columns m_SALT or I_SALT, E_mV and optionally gamma.")]
Limit = Annotated[float | None, typer.Option(help="Fit only the rows within this limit.")]


def calibrate(
    table: Table,
    salt: SensedSalt = None,
    min_molality: Limit = None,
    max_molality: Limit = None,
    model: Model = "pitzer",
    parameters: ParameterFile = None,
    temperature: TableTemperature = None,
    uncertainty: Uncertainty = None,
    read: Read = None,
    json: Json = False,
    species: options.Species = None,
) -> None:
    """E0 and the slope of an electrode pair, from readings in one salt."""
    from labemf import analysis
    from labemf.cli import printing
    from labemf.report import summaries

    options.declare(species)
    settings = options.settings_from(model, parameters, uncertainty=uncertainty)
    readings = options.readings_from([table], temperature, salt, read)
    limits = min_molality or 0.0, float("inf") if max_molality is None else max_molality
    for result in analysis.calibrations(readings, settings, limits):
        printing.line_fit(result, summaries.of_calibration(result), json)


def harned(
    tables: options.Sources,
    slope: options.Slope = None,
    u_slope: options.USlope = None,
    gamma_pure: Annotated[
        float | None,
        typer.Option(
            help="γ± of the pure salt. Default: the model's.", min=1e-9, callback=options.finite
        ),
    ] = None,
    selectivity: options.Interfering = None,
    correct_drift: options.CorrectDrift = False,
    uncertainty: Uncertainty = None,
    salt: SensedSalt = None,
    model: Model = "pitzer",
    parameters: ParameterFile = None,
    temperature: TableTemperature = None,
    read: Read = None,
    library: LibraryUrl = None,
    json: Json = False,
    species: options.Species = None,
) -> None:
    """γ± and the Harned coefficient, from mixtures of one ionic strength."""
    from labemf import analysis
    from labemf.cli import printing
    from labemf.report import summaries

    options.declare(species)
    settings = options.settings_from(
        model,
        parameters,
        library=library,
        selectivity=selectivity,
        uncertainty=uncertainty,
        slope_mV=slope,
        u_slope_mV=u_slope,
        gamma_pure=gamma_pure,
        correct_drift=correct_drift,
    )
    readings = options.readings_from(tables, temperature, salt, read, library)
    for result in analysis.titrations(readings, settings):
        printing.line_fit(result, summaries.of_harned(result), json)


def selectivity(
    calibration: Annotated[Path, typer.Argument(help="Readings in the electrodes' own salt.")],
    table: Annotated[Path, typer.Argument(help="Readings in a salt of the interfering ion.")],
    model: Model = "pitzer",
    temperature: TableTemperature = None,
    read: Read = None,
    json: Json = False,
    species: options.Species = None,
) -> None:
    """A selectivity coefficient, by separate solutions."""
    from labemf import analysis
    from labemf.analysis.readings import read_as_json, warnings_of_reading
    from labemf.cli import printing
    from labemf.report import summaries

    options.declare(species)
    settings = options.settings_from(model)
    own, other = (options.readings_from([p], temperature, None, read) for p in (calibration, table))
    latest_first = analysis.calibrations(own, settings)[::-1]
    line = min(latest_first, key=lambda one: abs(one.points[0].reading.aim_C - other[0].aim_C))
    try:
        result = analysis.selectivity(line, other, settings.model_for(other))
    except InputError as error:
        raise InputError(f"{table}: {error}") from error
    of_reading = warnings_of_reading([*own, *other])  # these name their file already
    of_line = [f"{calibration}: {one}" for one in line.warnings if one not in of_reading]
    warnings = of_reading + of_line + result.warnings
    if json:
        printing.emit(
            result.as_json() | {"read": read_as_json([*own, *other]), "warnings": warnings}
        )
    else:
        printing.summary(summaries.of_selectivity(result))
        printing.accounts([*own, *other])
        printing.mark(result.simulated)
    printing.warn(warnings)
