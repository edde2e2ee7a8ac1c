"""The command that fits models."""

from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from labemf.cli import options
from labemf.errors import InputError
from labemf.files.typed import names_in
from labemf.report import words

if TYPE_CHECKING:
    from labemf.analysis import Fitted, Pull, Reading, Settings, Study

ModelOrAll = Annotated[str, typer.Option(help="The activity model, or 'all' to compare them.")]
Fix = Annotated[
    list[str] | None, typer.Option(metavar="NAME=VALUE", help="As in slope=25.4 or Cphi(NaCl)=0.")
]
Plot = Annotated[Path | None, typer.Option(help="Draw the fit in this .png, .svg or .pdf.")]
Save = Annotated[Path | None, typer.Option(help="Write a file for --parameters.")]


def fit(
    tables: options.Sources,
    model: ModelOrAll = "pitzer",
    free: options.Free = None,
    fix: Fix = None,
    across: options.Across = None,
    u_slope: options.USlope = None,
    selectivity: options.Interfering = None,
    uncertainty: options.Uncertainty = None,
    salt: options.SensedSalt = None,
    parameters: options.ParameterFile = None,
    temperature: options.TableTemperature = None,
    solvent: options.SolventName = None,
    density: options.Density = None,
    permittivity: options.Permittivity = None,
    aphi: options.Aphi = None,
    plot: Plot = None,
    save: Save = None,
    read: options.Read = None,
    library: options.LibraryUrl = None,
    json: options.Json = False,
    cosolvent_molar_mass: options.CosolventMolarMass = None,
    species: options.Species = None,
) -> None:
    """Fit a model's parameters to potentials or to tabulated γ±."""
    options.declare(species)
    settings = options.settings_from(
        "pitzer" if model == "all" else model,
        parameters,
        library=library,
        solvent=solvent,
        selectivity=selectivity,
        uncertainty=uncertainty,
        fix=fix,
        free=names_in(free),
        across=names_in(across) or (),
        u_slope_mV=u_slope,
        density_g_per_mL=density,
        permittivity=permittivity,
        aphi=aphi,
        cosolvent_g_per_mol=cosolvent_molar_mass,
        only_determined=save is not None,
    )
    readings = options.readings_from(
        tables, temperature, salt, read, library, or_gamma=True, solvent=solvent
    )
    if found := fit_and_write(readings, settings, model == "all", plot, save, json):
        show(found, json)


def fit_and_write(
    readings: list["Reading"],
    settings: "Settings",
    all_models: bool,
    plot: Path | None,
    save: Path | None,
    as_json: bool,
) -> "Study | None":
    """Fit, write any plot and parameter file, and return the fit for the caller to show.

    With `all_models` it prints their comparison instead, and returns None.
    """
    from labemf import analysis, report

    if all_models:
        if plot or save or settings.parameters or settings.fixed_in_model:
            raise InputError(
                "--model all: goes without --plot, --save, --parameters and fixed parameters."
            )
        _compare(readings, settings, as_json)
        return None
    found = analysis.study(readings, settings)
    if save:
        analysis.write_parameters(save, found.fitted.parameter_set)
    if plot:
        report.plot_fit(found.fitted, plot)
    return found


def show(found: "Study", as_json: bool, pulls: "Sequence[Pull] | None" = None) -> None:
    """Print a fit: its points or else the given `pulls`, its parameters and its warnings."""
    from labemf.cli import printing

    if as_json:
        more = {} if pulls is None else {"pulls": [asdict(pull) for pull in pulls]}
        printing.emit(found.as_json() | more)
    else:
        _print_tables(found, pulls)
        _print_parameters(found.fitted)
        printing.accounts(found.fitted.readings)
    printing.warn(found.warnings)


def _print_tables(found: "Study", pulls: "Sequence[Pull] | None") -> None:
    from labemf.report import paper_tables, tabular

    tables = [
        paper_tables.of_points(found.points) if pulls is None else paper_tables.of_pulls(pulls)
    ]
    if len(found.conditions) > 1:
        tables.append(paper_tables.of_conditions(found.conditions))
        tables.append(paper_tables.of_hydration(found.hydration))
    tables.append(paper_tables.of_enthalpies(found.enthalpies))
    if with_rows := [table for table in tables if table.rows]:
        print(tabular.as_text(with_rows))


def _print_parameters(fitted: "Fitted") -> None:
    from labemf.analysis.error_model import not_assessed
    from labemf.cli import printing
    from labemf.report import paper_tables
    from labemf.thermo.temperature_terms import is_derivative

    result, estimates = fitted.fit, fitted.parameters.values()
    values = ["not determined" if one.u is None else f"{one.value:.6g}" for one in estimates]
    uncertainties = [words.number(one.u, ".2g") for one in estimates]
    printing.table({"Parameter": list(result.parameters), "Value": values, "u": uncertainties})
    points = f"{result.n} {'simulated ' if fitted.simulated else ''}points"
    misses = f"RMS {result.rms_mV:.3f} mV, {result.rms_ln_gamma:.4f} in ln γ±"
    print(f"\n{points} in {fitted.solvent_name}, {misses}")
    if any(map(is_derivative, result.parameters)):
        print(paper_tables.FUNCTIONS_OF_TEMPERATURE)
    for origin in ("published", "given"):
        if keys := [key for key, one in fitted.kept.items() if one.origin == origin]:
            print(f"Kept at their {origin} values: {', '.join(keys)}")
    if left_out := not_assessed(fitted.error_model):
        print(f"Not assessed, and so not in u: {', '.join(left_out)}")


def _compare(readings: list["Reading"], settings: "Settings", as_json: bool) -> None:
    from labemf import analysis
    from labemf.cli import printing

    fits, skipped = analysis.compare(readings, settings)
    if not fits:
        raise InputError(skipped[0])
    if as_json:
        for fitted in fits:
            printing.emit(fitted.as_json())
    else:
        printing.table(words.fits_table([fitted.fit for fitted in fits]))
        printing.mark(fits[0].simulated)
    printing.warn(skipped)
