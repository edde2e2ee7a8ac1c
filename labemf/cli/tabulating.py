"""The command that writes the tables of a paper."""

from pathlib import Path
from typing import Annotated

import typer

from labemf.cli import options
from labemf.errors import InputError, suggestion
from labemf.files.typed import names_in

_FORMATS = {".txt": "text", ".csv": "csv", ".xlsx": "xlsx", ".tex": "latex"}
_TABLES = ("points", "harned", "models", "conditions", "hydration", "joint", "enthalpy")


def table(
    sources: options.Sources,
    form: Annotated[
        str | None, typer.Option("--format", help="text, csv, xlsx or latex. Default: by --out.")
    ] = None,
    out: Annotated[Path | None, typer.Option(help="Default: standard output.")] = None,
    only: Annotated[str | None, typer.Option(help=f"One of: {', '.join(_TABLES)}.")] = None,
    model: options.Model = "pitzer",
    free: options.Free = None,
    across: options.Across = None,
    slope: options.Slope = None,
    u_slope: options.USlope = None,
    selectivity: options.Interfering = None,
    uncertainty: options.Uncertainty = None,
    salt: options.SensedSalt = None,
    parameters: options.ParameterFile = None,
    temperature: options.TableTemperature = None,
    solvent: options.SolventName = None,
    read: options.Read = None,
    library: options.LibraryUrl = None,
    json: options.Json = False,
    density: options.Density = None,
    permittivity: options.Permittivity = None,
    aphi: options.Aphi = None,
    cosolvent_molar_mass: options.CosolventMolarMass = None,
    species: options.Species = None,
) -> None:
    """Measured γ±, the solutions' properties and the coefficients, rounded for a paper."""
    form = form or _FORMATS.get(out.suffix.lower() if out else ".txt", "text")
    for option, value, known in (("--format", form, _FORMATS.values()), ("--only", only, _TABLES)):
        if value and value not in known:
            raise InputError(f"{option}: {value!r} is not known. {suggestion(value, known)}")
    if form == "xlsx" and not out:
        raise InputError("--format xlsx: needs a file. Add --out FILE.xlsx.")
    from labemf import analysis
    from labemf.cli import printing
    from labemf.cli.outputs import refuse_to_overwrite, wrote
    from labemf.files.text import write_bytes
    from labemf.report import tabular
    from labemf.report.paper_tables import paper_tables

    refuse_to_overwrite(out, sources)
    options.declare(species)
    settings = options.settings_from(
        model,
        parameters,
        library=library,
        solvent=solvent,
        selectivity=selectivity,
        uncertainty=uncertainty,
        slope_mV=slope,
        u_slope_mV=u_slope,
        free=names_in(free),
        across=names_in(across) or (),
        density_g_per_mL=density,
        permittivity=permittivity,
        aphi=aphi,
        cosolvent_g_per_mol=cosolvent_molar_mass,
    )
    readings = options.readings_from(
        sources, temperature, salt, read, library, or_gamma=True, solvent=solvent
    )
    joint = analysis.study(readings, settings) if settings.across else None
    found = paper_tables(analysis.analyse(readings, settings, prefer_calibration=False), joint)
    if not only and (form == "csv" or not found.tables):  # a CSV file holds one table
        only = "points"
    if only and only not in found.tables:
        given = ", ".join(found.tables) or "none"
        raise InputError(f"These readings give no table {only!r}. They give: {given}.")
    tables = [found.tables[only]] if only else list(found.tables.values())
    content = tabular.written(tables, form, found.warnings)
    if out:
        wrote(write_bytes(out, content), json, found.warnings)
        return
    if json:
        printing.emit(found.keys)
    else:
        print(content.decode("utf-8-sig"), end="")
    printing.warn(found.warnings)
