"""The command that gives a model's activity coefficients."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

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
    SolventName,
    TableTemperature,
)
from labemf.errors import InputError
from labemf.files.hints import Hints
from labemf.files.typed import numbers_by_name, solvent_named
from labemf.report import words

if TYPE_CHECKING:
    from labemf.analysis import Solutions
    from labemf.thermo import Array
    from labemf.thermo import Model as ActivityModel

_OF_THE_SOLUTION = {
    "osmotic_coefficient": "φ",
    "water_activity": "water activity",
    "ionic_strength": "I, mol/kg",
}


def gamma(
    solutes: Annotated[
        list[str] | None, typer.Argument(metavar="SALT=M...", help="In mol/kg, as in NaCl=1.0.")
    ] = None,
    table: Annotated[Path | None, typer.Option(help="A column of molalities per salt.")] = None,
    model: Model = "pitzer",
    parameters: ParameterFile = None,
    temperature: TableTemperature = None,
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
    import numpy as np

    from labemf import analysis, thermo

    if bool(solutes) == bool(table):
        raise InputError("labemf gamma: give either salts, as in NaCl=1.0, or --table FILE.")
    options.declare(species)
    own = options.own_parameters(parameters, thermo.model(model), library)  # may declare more
    liquid = thermo.Solvent.by_name_alone(solvent_named(solvent) or "water")
    if table:
        solutions = analysis.read_solutions(table, Hints.of(read), liquid)
    else:
        typed = numbers_by_name(solutes or [], "NaCl=1.0")
        solutions = analysis.Solutions({solute: np.array([m]) for solute, m in typed.items()})
    rows_at = solutions.by_temperature(25.0 if temperature is None else temperature)
    if temperature is not None and list(rows_at) != [temperature]:
        raise InputError(f"{table}: states its own temperatures. Leave out --temperature.")
    if len(rows_at) > 1 and (density or permittivity or aphi):
        raise InputError(
            f"{table}: has several temperatures, and one Aφ, density or permittivity cannot hold "
            "for them all. Make a table for each."
        )
    liquid = thermo.Solvent(
        liquid.alcohol, liquid.mass_fraction, density, permittivity, aphi, next(iter(rows_at))
    )
    published = thermo.model(model, liquid)
    rows: dict[int, dict[str, Any]] = {}
    for temperature_C, places in rows_at.items():
        chosen = published.with_fitted(own, temperature_C)
        if cosolvent_molar_mass is not None:
            chosen = chosen.in_solvent(
                replace(chosen.solvent, cosolvent_g_per_mol=cosolvent_molar_mass)
            )
        chosen.solvent.require_aphi()
        molality = {solute: m[places] for solute, m in solutions.molality.items()}
        rows.update(zip(places.tolist(), _rows(chosen, molality, temperature_C), strict=True))
    _show([rows[place] for place in range(len(rows))], solutions, json)


def _rows(
    model: "ActivityModel", molality: "dict[str, Array]", temperature_C: float
) -> list[dict[str, Any]]:
    """The keys of each solution. `u_ln_gamma` follows from fitted parameters' covariance."""
    result = model.activities(molality, temperature_C)
    by_salt = {"ln_gamma": result.ln_gamma}
    if u := model.u_from_covariance(molality, temperature_C):
        by_salt["u_ln_gamma"] = u
    rows = []
    for place in range(len(result.ionic_strength)):
        row: dict[str, Any] = {
            key: {salt: float(column[place]) for salt, column in columns.items()}
            for key, columns in by_salt.items()
        }
        for key in _OF_THE_SOLUTION:
            column = getattr(result, key)
            row[key] = None if column is None else float(column[place])
        rows.append(row | {"temperature_C": temperature_C, "warnings": result.warnings})
    return rows


def _show(rows: list[dict[str, Any]], solutions: "Solutions", as_json: bool) -> None:
    import numpy as np

    from labemf.cli import printing

    account = solutions.account
    of_file = account.warnings if account else []
    if as_json:
        read = {"read": [account.as_json()]} if account else {}
        for row in rows:
            printing.emit(row | read | {"warnings": of_file + row["warnings"]})
    else:
        columns: dict[str, list[float]] = {}
        if solutions.temperature_C is not None:
            columns["t, °C"] = [row["temperature_C"] for row in rows]
        for salt in rows[0]["ln_gamma"]:
            values = [row["ln_gamma"][salt] for row in rows]
            columns |= {f"ln γ± {salt}": values, f"γ± {salt}": np.exp(values).tolist()}
            if salt in rows[0].get("u_ln_gamma", ()):
                columns[f"u(ln γ±) {salt}"] = [row["u_ln_gamma"][salt] for row in rows]
        columns |= {header: [row[key] for row in rows] for key, header in _OF_THE_SOLUTION.items()}
        printing.table({name: [words.number(x, ".5f") for x in xs] for name, xs in columns.items()})
        if account:
            print(f"\n{account}")
    printing.warn(dict.fromkeys([*of_file, *(text for row in rows for text in row["warnings"])]))
