"""The command that fits models."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from labemf.cli import options
from labemf.errors import InputError
from labemf.report import words

if TYPE_CHECKING:
    from labemf.analysis import Fitted, Reading, Settings


def fit(
    tables: options.Sources,
    model: Annotated[
        str, typer.Option(help="The activity model, or 'all' to compare them.")
    ] = "pitzer",
    free: options.Free = None,
    fix: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=VALUE", help="As in slope=25.4 or Cphi(NaCl)=0."),
    ] = None,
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
    plot: Annotated[
        Path | None, typer.Option(help="Draw the fit in this .png, .svg or .pdf.")
    ] = None,
    save: Annotated[Path | None, typer.Option(help="Write a file for --parameters.")] = None,
    read: options.Read = None,
    library: options.LibraryUrl = None,
    json: options.Json = False,
) -> None:
    """Fit a model's parameters to potentials or to tabulated γ±."""
    from labemf import analysis, report

    settings = options.settings_from(
        "pitzer" if model == "all" else model,
        parameters,
        library=library,
        solvent=solvent,
        selectivity=selectivity,
        uncertainty=uncertainty,
        fix=fix,
        free=options.names_in(free),
        u_slope_mV=u_slope,
        density_g_per_mL=density,
        permittivity=permittivity,
        aphi=aphi,
        only_determined=save is not None,
    )
    if model == "all" and (plot or save or parameters or settings.fixed_in_model):
        raise InputError(
            "--model all: goes without --plot, --save, --parameters and fixed parameters."
        )
    readings = options.readings_from(tables, temperature, salt, read, library, or_gamma=True)
    if model == "all":
        _compare(readings, settings, json)
        return
    fitted = analysis.fit(readings, settings)
    if save:
        analysis.write_parameters(save, fitted.parameter_set)
    if plot:
        report.plot_fit(fitted, plot)
    show(fitted, json)


def show(fitted: "Fitted", as_json: bool) -> None:
    """A fit's parameters and warnings."""
    from labemf.analysis.error_model import not_assessed
    from labemf.cli import printing

    result = fitted.fit
    if as_json:
        printing.emit(fitted.as_json())
    else:
        estimates = result.parameters.values()
        printing.table(
            {
                "Parameter": list(result.parameters),
                "Value": [
                    "not determined" if one.u is None else f"{one.value:.6g}" for one in estimates
                ],
                "u": [words.number(one.u, ".2g") for one in estimates],
            }
        )
        points = f"{result.n} {'simulated ' if fitted.simulated else ''}points"
        misses = f"RMS {result.rms_mV:.3f} mV, {result.rms_ln_gamma:.4f} in ln γ±"
        print(f"\n{points} in {result.model.solvent}, {misses}")
        if published := [key for key, one in fitted.kept.items() if one.origin == "published"]:
            print(f"Kept at their published values: {', '.join(published)}")
        if left_out := not_assessed(fitted.error_model):
            print(f"Not assessed, and so not in u: {', '.join(left_out)}")
    printing.warn(fitted.warnings)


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
