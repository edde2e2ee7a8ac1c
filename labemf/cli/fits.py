"""The command that fits models."""

import re
from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from labemf.cli import options
from labemf.errors import InputError
from labemf.files.hints import Hints
from labemf.report import words

if TYPE_CHECKING:
    from labemf import thermo


def fit(
    tables: Annotated[
        list[Path], typer.Argument(help="Tables of E_mV or of gamma, or run folders.")
    ],
    model: Annotated[
        str, typer.Option(help="The activity model, or 'all' to compare them.")
    ] = "pitzer",
    free: Annotated[str | None, typer.Option(help="As in E0,slope,beta0,theta(Cl,NO3).")] = None,
    fix: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=VALUE", help="As in slope=25.4 or Cphi(NaCl)=0."),
    ] = None,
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
    json: options.Json = False,
) -> None:
    """Fit a model's parameters to potentials or to tabulated γ±."""
    from labemf import thermo
    from labemf.analysis.comparison import compare
    from labemf.cli import printing
    from labemf.thermo.fitting import usual_parameters

    fixed = options.numbers_by_name(fix or [], "slope=25.4")
    E0_mV, slope_mV = fixed.pop("E0", None), fixed.pop("slope", None)
    datasets = _datasets(
        tables, salt and thermo.parse_salt(salt).formula, temperature, slope_mV, Hints.of(read)
    )
    asked = (
        None
        if free is None
        else re.findall(r"(?:[^,()]|\((?:[^()]|\(\w*\))*\))+", free.replace(" ", ""))
    )
    if model == "all" and (plot or save or parameters or fixed):
        raise InputError(
            "--model all: goes without --plot, --save, --parameters and fixed parameters."
        )

    def fitted(name: str) -> thermo.Fit:
        chosen = options.chosen_model(name, parameters, solvent, density, permittivity, aphi)
        chosen = chosen.with_values(fixed, datasets[0].temperature_C)
        names = asked or []
        if asked is None or model == "all":
            held = {key.partition("(")[0] for key in fixed}
            names = [*names, *(n for n in usual_parameters(chosen, datasets) if n not in held)]
            names += ["slope"] * (slope_mV is None and any(path.is_dir() for path in tables))
        return thermo.fit(chosen, datasets, names, E0_mV)

    if model == "all":
        results, skipped = compare(fitted)
        if not results:
            raise InputError(skipped[0])
        for result in results if json else ():
            printing.emit(_keys(result))
        if not json:
            printing.table(words.fits_table(results))
        printing.warn(skipped)
        return
    result = fitted(model)
    if save:
        from labemf.files.parameters import write_parameters

        write_parameters(save, result.fitted)
    if plot:
        from labemf.report import charts, figures

        figures.save(figures.drawn(charts.of_fit(result, datasets, pitzer_kim=True)), plot)
    show(result, json)


def show(result: "thermo.Fit", as_json: bool) -> None:
    from labemf.cli import printing

    if as_json:
        printing.emit(_keys(result))
    else:
        estimates = result.parameters.values()
        printing.table(
            {
                "Parameter": list(result.parameters),
                "Value": [f"{one.value:.6g}" for one in estimates],
                "u": [words.number(one.u, ".2g") or "?" for one in estimates],
            }
        )
        print(
            f"\n{result.n} points, RMS {result.rms_mV:.3f} mV, {result.rms_ln_gamma:.4f} in ln γ±"
        )
    printing.warn(result.warnings)


def _keys(result: "thermo.Fit") -> dict[str, Any]:
    return {key: getattr(result, key) for key in ("rms_mV", "rms_ln_gamma", "n", "warnings")} | {
        "model": result.model.name,
        "parameters": {name: asdict(estimate) for name, estimate in result.parameters.items()},
        "covariance": result.covariance.tolist(),
        "residuals_mV": [residuals.tolist() for residuals in result.residuals_mV],
    }


def _datasets(
    paths: list[Path],
    salt: str | None,
    temperature_C: float | None,
    slope_mV: float | None,
    hints: Hints,
) -> list["thermo.Dataset"]:
    from labemf.analysis import read_dataset

    datasets: list[thermo.Dataset] = []
    for path in paths:
        if path.is_dir():
            from labemf import runs

            found = runs.analyse(path).datasets()
        else:
            found = [read_dataset(path, temperature_C, salt, hints)]
        for dataset in found:
            taken = any(dataset.name == other.name for other in datasets)
            name = f"{dataset.name} {len(datasets) + 1}" if taken else dataset.name
            datasets.append(replace(dataset, name=name, slope_mV=slope_mV or dataset.slope_mV))
    return datasets
