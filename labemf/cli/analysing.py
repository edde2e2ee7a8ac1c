"""The command that works out all the results of runs, tables and the library's entries."""

from labemf.cli import options
from labemf.files.typed import names_in


def analyse(
    sources: options.Sources,
    correct_drift: options.CorrectDrift = False,
    slope: options.Slope = None,
    u_slope: options.USlope = None,
    selectivity: options.Interfering = None,
    uncertainty: options.Uncertainty = None,
    free: options.Free = None,
    salt: options.SensedSalt = None,
    parameters: options.ParameterFile = None,
    temperature: options.TableTemperature = None,
    solvent: options.SolventName = None,
    density: options.Density = None,
    permittivity: options.Permittivity = None,
    aphi: options.Aphi = None,
    read: options.Read = None,
    library: options.LibraryUrl = None,
    json: options.Json = False,
    cosolvent_molar_mass: options.CosolventMolarMass = None,
    species: options.Species = None,
) -> None:
    """Calibrations, Harned coefficients, fits and checks, from a run or from tables."""
    from labemf import analysis
    from labemf.cli import printing

    options.declare(species)
    settings = options.settings_from(
        parameters=parameters,
        library=library,
        solvent=solvent,
        selectivity=selectivity,
        uncertainty=uncertainty,
        correct_drift=correct_drift,
        slope_mV=slope,
        u_slope_mV=u_slope,
        free=names_in(free),
        density_g_per_mL=density,
        permittivity=permittivity,
        aphi=aphi,
        cosolvent_g_per_mol=cosolvent_molar_mass,
    )
    if len(sources) == 1 and sources[0].is_dir() and temperature is None:
        from labemf import runs

        printing.run_result(runs.analyse(sources[0], settings), json)
    else:
        readings = options.readings_from(sources, temperature, salt, read, library, solvent=solvent)
        printing.results(analysis.analyse(readings, settings), json)
