"""What is really so in a simulated cell: activities, solvents and the stocks on the shelf."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import pairwise
from random import Random
from typing import Any

from labemf import thermo
from labemf.analysis.series import BETWEEN_STOCKS
from labemf.bench.simulated import Chemistry, Liquid, Simulation
from labemf.errors import InputError
from labemf.protocol import Fill, Measure, Plan, Protocol, Stock, exchanges
from labemf.protocol.steps import begins_filling
from labemf.runs.true_parameters import nominal_model, true_parameters
from labemf.thermo.constants import GAS_CONSTANT, ZERO_C
from labemf.thermo.species import CHARGES

_BORN_RADII_NM = (0.1, 0.18)
# Synthetic: the relative fall per kelvin in water and in an alcohol, and linear in between.
_PERMITTIVITY_FALL_PER_K = (0.0046, 0.0061)
_DENSITY_FALL_PER_K = (0.00034, 0.0011)

_Refill = tuple[Mapping[str, float], Mapping[str, float], bool]


def true_model(
    protocol: Protocol, simulation: Simulation, parameters: Sequence[thermo.Parameter] = ()
) -> thermo.Model:
    """The model that the simulated cell follows in water, for the salts of this protocol."""
    named = (
        getattr(series, key, None) for series in protocol.series for key in ("salt", "second_salt")
    )
    return _model_of(protocol, simulation, parameters, filter(None, named))


def true_solvent(given: Mapping[str, Any], temperature_C: float) -> thermo.Solvent:
    """The solvent with these fields, with what was given of it taken to that temperature.

    Density and permittivity fall exponentially, by a rule that is the simulator's own.
    """
    solvent = thermo.Solvent(**given)
    given_at_C = given.get("given_at_C", 25.0)

    def factor(fall_per_K: tuple[float, float]) -> float:
        in_water, in_alcohol = fall_per_K
        fall = in_water + solvent.mass_fraction * (in_alcohol - in_water)
        return math.exp(-fall * (temperature_C - given_at_C))

    density, permittivity = factor(_DENSITY_FALL_PER_K), factor(_PERMITTIVITY_FALL_PER_K)
    aphi = thermo.aphi_from(density, permittivity, temperature_C)
    aphi /= thermo.aphi_from(1, 1, given_at_C)
    factors = {"density_g_per_mL": density, "permittivity": permittivity, "aphi": aphi}
    scaled = {name: given[name] * by for name, by in factors.items() if given.get(name)}
    if scaled:
        scaled["given_at_C"] = temperature_C
    return replace(solvent, **scaled)


def true_activities(
    protocol: Protocol, simulation: Simulation, parameters: Sequence[thermo.Parameter] = ()
) -> Callable[[Mapping[str, float], float, thermo.Solvent], thermo.Activities]:
    """A function of molalities, °C and the true solvent, which takes water's parameters."""
    model_of = cache(partial(_model_of, protocol, simulation, parameters))

    def activities(
        molality: Mapping[str, float], temperature_C: float, solvent: thermo.Solvent
    ) -> thermo.Activities:
        true = model_of(tuple(molality)).parameters
        return thermo.Pitzer(true, solvent).activities(molality, temperature_C)

    return activities


def true_chemistry(
    protocol: Protocol,
    plan: Plan,
    simulation: Simulation,
    parameters: Sequence[thermo.Parameter] = (),
) -> Chemistry:
    """All that the simulator is told. The transfer to a mixed solvent is synthetic: Born's.

    Of the user's `parameters`, the cell follows those of declared ions.
    """
    salt, activities_in = (
        thermo.parse_salt(protocol.cell.salt),
        true_activities(protocol, simulation, parameters),
    )
    try:
        for salts in {tuple(s.molality) for s in plan.steps if isinstance(s, Measure)}:
            nominal_model(parameters).activities(dict.fromkeys(salts, 0.0))
    except thermo.ThermoError as error:
        raise InputError(f"This protocol cannot be simulated. {error}") from error

    @cache  # the cell asks at whole hundredths of a kelvin
    def medium(temperature_C: float, **given: Any) -> tuple[thermo.Solvent, float]:
        solvent = true_solvent(given, temperature_C)
        born = thermo.born_gibbs_kJ_per_mol(salt.formula, solvent, _BORN_RADII_NM, temperature_C)
        return solvent, 1000 * born / (salt.nu * GAS_CONSTANT * (temperature_C + ZERO_C))

    def activities(
        molality: Mapping[str, float], temperature_C: float, given: Mapping[str, Any]
    ) -> dict[str, float]:
        solvent, transfer = medium(temperature_C, **given)
        result = activities_in(molality, temperature_C, solvent)
        return {
            ion: float(result.molality_species[ion]) * math.exp(ln_gamma + transfer)
            for ion, ln_gamma in result.ln_gamma_species.items()
        }

    return Chemistry(
        (salt.cation, salt.anion),
        dict(CHARGES),
        thermo.molar_mass_g_per_mol,
        activities,
        protocol.cell.channels or ("pair", "pair"),
        true_liquid=partial(_true_liquid, protocol, simulation.spelled_out()),
        same_series=partial(_same_series, _planned_refills(plan)),
    )


def _model_of(
    protocol: Protocol,
    simulation: Simulation,
    parameters: Sequence[thermo.Parameter],
    solutes: Iterable[str],
) -> thermo.Model:
    values = true_parameters((protocol.cell.salt, *solutes), simulation, parameters)
    if neutral := protocol.neutral:
        salt = thermo.parse_salt(protocol.cell.salt)
        values[f"lambda({neutral.name},{salt.cation})"] = neutral.synthetic_lambda
        if neutral.synthetic_zeta:
            values[f"zeta({neutral.name},{salt.cation},{salt.anion})"] = neutral.synthetic_zeta
    return nominal_model(parameters).with_values(values)


def _true_liquid(protocol: Protocol, flaws: Simulation, label: Liquid) -> Liquid:
    """What is in the bottle with this label. A solid is pure, and is weighed."""
    if Stock(dict(label.molality), label.density_g_per_mL).is_solid:
        return label

    def off(what: str, error: float | None) -> float:
        return Random(f"{flaws.seed} {what} of {_name(label)}").lognormvariate(0, error or 0.0)

    molality = {solute: m * off(solute, flaws.assay_error) for solute, m in label.molality.items()}
    assayed = replace(label, molality=molality)
    if not flaws.density_error:
        return assayed
    density = _tabulated_g_per_mL(protocol, assayed) or label.density_g_per_mL
    return replace(assayed, density_g_per_mL=density * off("density", flaws.density_error))


def _tabulated_g_per_mL(protocol: Protocol, liquid: Liquid) -> float | None:
    """At 25 °C. A neutral solute adds its molar volume to that of the salt solution."""
    if liquid.solvent.get("mass_fraction"):
        return None
    neutral, salts = protocol.neutral, dict(liquid.molality)
    neutral_mL = salts.pop(neutral.name, 0.0) * neutral.volume_mL_per_mol if neutral else 0.0
    try:
        salt_solution_mL = _grams_per_kg(salts) / thermo.density_g_per_mL(salts)
    except thermo.ThermoError:
        return None
    return _grams_per_kg(liquid.molality) / (salt_solution_mL + neutral_mL)


def _grams_per_kg(molality: Mapping[str, float]) -> float:
    return 1000 + sum(m * thermo.molar_mass_g_per_mol(solute) for solute, m in molality.items())


def _planned_refills(plan: Plan) -> list[_Refill]:
    """The molalities of each two fillings in a row, and whether they are within one series."""
    fillings: list[tuple[Mapping[str, float], int]] = []
    molality = None
    for index, step in enumerate(plan.steps):
        if isinstance(step, Fill):
            molality = step.stock.molality
        elif begins_filling(step):
            molality = exchanges.contents_of(exchanges.filling_at(plan.steps, index)).molality
        elif isinstance(step, Measure) and molality is not None:
            fillings.append((molality, step.group))
            molality = None
    return [(old, new, one == other) for (old, one), (new, other) in pairwise(fillings)]


def _same_series(planned: Sequence[_Refill], old: Liquid, new: Liquid) -> bool:
    """A refill that was not planned keeps to its series if the ionic strength stays."""
    if old.solvent != new.solvent:
        return False
    found = [same for a, b, same in planned if _alike(a, old.molality) and _alike(b, new.molality)]
    if found:
        return any(found)
    before, after = (
        float(thermo.ionic_strength(one.molality)) if one.molality else 0.0 for one in (old, new)
    )
    return math.isclose(before, after, rel_tol=BETWEEN_STOCKS)


def _alike(one: Mapping[str, float], other: Mapping[str, float]) -> bool:
    allowed = BETWEEN_STOCKS * sum(one.values())
    return all(abs(one.get(s, 0) - other.get(s, 0)) <= allowed for s in {*one, *other})


def _name(label: Liquid) -> str:
    """What tells one bottle from another. Its typed density does not."""
    solutes = " + ".join(f"{m:.6g} {solute}" for solute, m in sorted(label.molality.items()))
    return f"{solutes} in {thermo.Solvent(**label.solvent)}"
