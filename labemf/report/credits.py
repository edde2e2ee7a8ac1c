"""What a report must name: the cell and its reagents, and the source of all that it assumed."""

import tomllib
from collections import defaultdict
from collections.abc import Mapping
from pathlib import PurePath
from typing import Any

from labemf import thermo
from labemf.analysis import Reading, Results
from labemf.analysis.readings import accounts_of, molalities
from labemf.analysis.series import salts_in, split
from labemf.report.words import Summary
from labemf.thermo.mixture import Mixture
from labemf.thermo.temperature_terms import parent_of

_NOT_STATED = "not stated"
_OF_THE_METHOD = {
    "Aφ of water": "Archer & Wang 1990, J. Phys. Chem. Ref. Data 19, 371",
    "The reduction of titrations, the second salt's α and the mixing rule": (
        "Haghtalab 1990, Ph.D. thesis, McGill University"
    ),
}
_DENSITIES = "Laliberté 2009, J. Chem. Eng. Data 54, 1725"


def of_experiment(results: Results, provenance: Mapping[str, Any]) -> Summary:
    """Name the cell, the files that were read and whatever a run's protocol says of its setup.

    Electrodes, operator and reagents that the protocol leaves out are listed as not stated.
    """
    protocol = tomllib.loads(provenance.get("protocol", ""))
    cell, values = protocol.get("cell", {}), {}
    for salt in dict.fromkeys(reading.salt for reading in results.readings):
        sensed = thermo.parse_salt(salt)
        values[f"Cell for {salt}"] = (
            f"{sensed.anion} electrode | solution | {sensed.cation} electrode"
        )
    for account in accounts_of(results.readings):
        values[f"The file {PurePath(account.file).name}"] = str(account)
    if not protocol:
        return Summary("The experiment", values)
    pressure = protocol.get("pressure_kPa")
    values |= {
        "Cation electrode": cell.get("cation_electrode_name") or _NOT_STATED,
        "Anion electrode": cell.get("anion_electrode_name") or _NOT_STATED,
        "Operator": protocol.get("operator") or _NOT_STATED,
        "Pressure": f"{pressure:g} kPa" if pressure else "ambient, not measured",
    }
    reagents = protocol.get("reagent", [])
    for reagent in reagents if isinstance(reagents, list) else [reagents]:
        lot, purity = reagent.get("lot"), reagent.get("purity")
        told = [
            reagent.get("supplier"),
            lot and f"lot {lot}",
            purity and f"mass fraction {purity:g}",
        ]
        values[f"Reagent {reagent['name']}"] = ", ".join(filter(None, told)) or _NOT_STATED
    if not reagents:
        values["Reagents"] = _NOT_STATED
    return Summary("The experiment", values)


def of_origins(results: Results) -> Summary:
    """Say what each run or table holds, under the name that the rest of the report gives it."""
    by_name: dict[str, list[Reading]] = defaultdict(list)
    for reading in results.readings:
        by_name[reading.source_name].append(reading)
    values = {}
    for name, own in by_name.items():
        molality = molalities(own)
        strength = thermo.ionic_strength(molality)
        span = " to ".join(dict.fromkeys(f"{end:.3g}" for end in (strength.min(), strength.max())))
        values[name] = f"{' with '.join(salts_in(molality))}, I = {span} mol/kg, {len(own)} points"
    return Summary("Runs and tables", values)


def of_sources(results: Results) -> Summary:
    """List each parameter that was assumed and not fitted, with its source."""
    solutions = {Mixture.of(molalities(one.readings)).species for one in split(results.readings)}
    fitted = {one.key for condition in results.fits for one in condition.fit.fitted}
    by_source: dict[str, list[str]] = defaultdict(list)
    for parameter in results.model.parameters.values():
        is_read = parent_of(parameter.name) in results.model.names
        if is_read and any(map(parameter.bears_on, solutions)) and parameter.key not in fitted:
            by_source[parameter.source or "given by the user"].append(
                f"{parameter.key} = {parameter.value:.5g}"
            )
    values = {", ".join(keys): source for source, keys in by_source.items()} | _OF_THE_METHOD
    if any(reading.gamma for reading in results.readings):
        values["γ± in calibrations"] = "the tables' own column gamma"
    if any(reading.preparation for reading in results.readings):
        values["Densities of stocks that state none"] = _DENSITIES
    return Summary(f"What was assumed, in the {results.model.name} model at 25 °C", values)
