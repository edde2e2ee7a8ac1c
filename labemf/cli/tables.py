"""The commands that need no bench: they work on molalities and on tables."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from labemf.cli import options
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
    Uncertainty,
)
from labemf.errors import InputError
from labemf.files.hints import Hints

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
    cosolvent_molar_mass: options.CosolventMolarMass = None,
    species: options.Species = None,
) -> None:
    """Activity coefficients, osmotic coefficient and water activity from a model."""
    from labemf import analysis, thermo
    from labemf.cli import printing

    if bool(solutes) == bool(table):
        raise InputError("labemf gamma: give either salts, as in NaCl=1.0, or --table FILE.")
    options.declare(species)
    liquid = thermo.Solvent.by_name_alone(options.solvent_named(solvent) or "water")
    liquid = thermo.Solvent(
        liquid.alcohol, liquid.mass_fraction, density, permittivity, aphi, temperature
    )
    chosen = thermo.model(model, liquid)
    chosen = chosen.with_fitted(options.own_parameters(parameters, chosen, library), temperature)
    if cosolvent_molar_mass is not None:
        chosen = chosen.in_solvent(
            replace(chosen.solvent, cosolvent_g_per_mol=cosolvent_molar_mass)
        )
    chosen.solvent.require_aphi()
    molality = (
        analysis.read_compositions(table, Hints.of(read))
        if table
        else options.numbers_by_name(solutes or [], "NaCl=1.0")
    )
    result = chosen.activities(molality, temperature)
    printing.activities(result, chosen.u_from_covariance(molality, temperature), json)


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
    from labemf.cli import printing
    from labemf.report import summaries

    options.declare(species)
    settings = options.settings_from(model)
    own, other = (options.readings_from([p], temperature, None, read) for p in (calibration, table))
    line = analysis.calibrations(own, settings)[-1]
    try:
        result = analysis.selectivity(line, other, settings.model_for(other))
    except InputError as error:
        raise InputError(f"{table}: {error}") from error
    if json:
        printing.emit(result.as_json())
    else:
        printing.summary(summaries.of_selectivity(result))
        printing.mark(result.simulated)
    printing.warn(result.warnings)
