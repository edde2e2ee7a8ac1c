"""A protocol and a cell's contents, in the terms of the analysis."""

import dataclasses
import math
from collections.abc import Sequence

from labemf import thermo
from labemf.analysis import Portion, Preparation, Reading, Setup
from labemf.protocol import Contents, Measure, Protocol, Step
from labemf.protocol.schema import WeighedSolid
from labemf.thermo.mixture import Mixture


def setup_of(
    protocol: Protocol, steps: Sequence[Step], parameters: Sequence[thermo.Parameter]
) -> Setup:
    """Return the protocol's set-up, with those `parameters` that bear on these steps' solutions."""
    solutes = {s for step in steps if isinstance(step, Measure) for s in step.molality}
    species = Mixture.of(dict.fromkeys(solutes, 0.0)).species
    return Setup(
        salt=protocol.cell.salt,
        names_solvent=True,
        selectivity=protocol.cell.selectivity,
        channels=tuple(protocol.cell.channels),
        pH=protocol.cell.pH,
        temperature_tolerance_C=protocol.equilibrium.temperature_tolerance_C,
        fit=tuple(protocol.fit),
        parameters=tuple(one for one in parameters if one.bears_on(species)),
        uncertainties=protocol.stated_uncertainties,
    )


def solution_for(
    step: Measure,
    contents: Contents,
    protocol: Protocol,
    open_s: float,
    before: dict[str, float],
    by_dosers: bool,
) -> Reading:
    """A reading without a potential. `open_s` and `before` are as in a `Preparation`.

    `by_dosers` is whether those mixed the filling.
    """
    return Reading(
        molality=dict.fromkeys(step.molality, 0.0) | contents.molality,
        E_mV=math.nan,
        temperature_C=step.temperature_C,
        series=step.series,
        curve=step.curve,
        solvent=_with_its_temperature(contents.solvent, protocol),
        group=step.group,
        preparation=Preparation(_portions(contents, by_dosers), open_s, before),
    )


def _portions(contents: Contents, by_dosers: bool) -> tuple[Portion, ...]:
    portions: dict[str, Portion] = {}
    present = contents.molality.keys()
    for number, (stock, volume_mL) in enumerate(contents.pours):
        if stock.molality.keys() <= present:
            earlier = portions.get(stock.name) or Portion(stock.name, stock.molality, 0.0)
            was_dosed = by_dosers and number >= contents.left_over
            portions[stock.name] = dataclasses.replace(
                earlier,
                solvent_g=earlier.solvent_g + 1000 * stock.solvent_kg_per_mL * volume_mL,
                u_relative=stock.u_relative or None,
                doses=earlier.doses + 1 if was_dosed else earlier.doses,
            )
    return tuple(portions.values())


def _with_its_temperature(solvent: thermo.Solvent, protocol: Protocol) -> thermo.Solvent:
    """A plan of release 0.1.0 does not say at which temperature the properties were given."""
    solids: Sequence[WeighedSolid] = [s for s in protocol.series if isinstance(s, WeighedSolid)]
    planned = [protocol.solvent_of(series) for series in solids]
    alike = (one for one in planned if dataclasses.replace(one, given_at_C=25.0) == solvent)
    return solvent if solvent in planned else next(alike, solvent)
