"""What a plan will take: time, the operator's presence, and stocks."""

import math
from dataclasses import dataclass, field

from labemf.protocol.contents import Stock, name_of
from labemf.protocol.durations import laid_out, stints_of
from labemf.protocol.equipment import Equipment
from labemf.protocol.reservoirs import for_a_repeat_mL, reserves_mL
from labemf.protocol.schema import Protocol
from labemf.protocol.steps import Add, Fill, Plan, Prime
from labemf.protocol.weighing import Bottle, bottles, g_per_mol, solid_of

_PRIMING_ML = 50.0  # one cylinder of a large burette
_SPARE = 1.1  # times what is needed, for spills and for what stays in the bottle


@dataclass(frozen=True)
class Made:
    """What a `[[stock]]` says of a stock that stands ready. An assayed one has no grams."""

    u_molality: dict[str, float] | None
    """The standard uncertainty of each solute's molality in mol/kg, or None if none is stated."""
    weighed_g: dict[str, float]
    """The grams of each solid as it stands on the shelf, and then of the water."""
    volume_mL: float | None
    """The volume that those grams make, in mL, or None for an assayed stock."""


@dataclass(frozen=True)
class Recipe:
    """How to make enough of one stock for a run."""

    name: str
    """The stock's name, as in "1 mol/kg NaCl"."""
    molality: dict[str, float]
    """The molality of each solute in mol/kg. These are the real ones once it is `made`."""
    volume_mL: float
    """The volume to make, in mL, with some to spare."""
    weigh_g: dict[str, float]
    """The grams of each solid as it stands on the shelf, with any water of crystallisation."""
    solvent_g: float
    """The grams of solvent to add, beyond what a hydrate brings."""
    solvents_g: dict[str, float] = field(default_factory=dict)
    """The same grams, split into water and the co-solvent."""
    nominal: dict[str, float] = field(default_factory=dict)
    """The molalities that it is made for, in mol/kg."""
    made: Made | None = None
    """What the protocol says of the stock if it stands ready, and otherwise None."""
    needed_mL: float = 0.0
    """The volume that the run needs, in mL, with nothing to spare."""

    @property
    def what(self) -> str:
        """What is to be made, as in "500 mL of 1 mol/kg NaCl"."""
        name = name_of(self.nominal) or self.name
        return f"{self.volume_mL:.0f} mL of {name}" if self.solvent_g else self.name

    @property
    def how(self) -> str:
        """What is to be weighed, as a sum of grams."""
        parts = [f"{grams:.3f} g {solid}" for solid, grams in self.weigh_g.items()]
        parts += [f"{grams:.2f} g {liquid}" for liquid, grams in self.solvents_g.items()]
        return " + ".join(parts)


@dataclass(frozen=True)
class Appointment:
    """When a step is likely to begin and to end, from the start of the run."""

    at_s: float
    """When the step begins, in seconds from the start of the run."""
    operator: bool
    """Whether a person is needed for it."""
    text: str
    """The step in words."""
    end_s: float = 0.0
    """When it ends, in seconds from the start of the run."""
    waited_s: float = 0.0
    """The seconds that it waits for the operator's hours, before `at_s`."""


def timetable(
    protocol: Protocol,
    plan: Plan,
    equipment: Equipment | None = None,
    *,
    pace: float = 1.0,
    start_s: float | None = None,
) -> tuple[list[Appointment], float]:
    """When each step is likely to begin, and when the last will end.

    The cell waits `pace` times as long as is usual. With the time of the week at which the run
    starts, visits keep to the operator's hours.
    """
    equipment = equipment or Equipment()
    stints = stints_of(plan.steps, protocol.cell.salt, protocol.equilibrium, equipment)
    times = laid_out(stints, pace, equipment.hours, start_s)
    appointments = [
        Appointment(at_s, equipment.needs_operator(step), str(step), end_s, waited_s)
        for step, (waited_s, at_s, end_s) in zip(plan.steps, times, strict=True)
    ]
    return appointments, appointments[-1].end_s


def recipes(protocol: Protocol, plan: Plan) -> list[Recipe]:
    """Return a recipe for each stock: enough to run, prime and keep a reserve, and a tenth more."""
    needed: dict[str, tuple[Stock, float]] = {}
    in_reserve_mL = reserves_mL(plan.steps)
    if protocol.repeat_failed:
        for name, mL in for_a_repeat_mL(plan.steps).items():
            in_reserve_mL[name] = in_reserve_mL.get(name, 0.0) + mL
    for step in plan.steps:
        if isinstance(step, Fill | Add | Prime):
            name = step.stock.name
            so_far_mL = needed[name][1] if name in needed else in_reserve_mL.get(name, 0.0)
            volume_mL = _PRIMING_ML if isinstance(step, Prime) else step.volume_mL
            needed[name] = step.stock, so_far_mL + volume_mL
    return [_recipe(protocol, stock, needed_mL) for stock, needed_mL in needed.values()]


def _recipe(protocol: Protocol, stock: Stock, needed_mL: float) -> Recipe:
    volume_mL = 10.0 * math.ceil(_SPARE * needed_mL / 10)
    solids = {solid_of(solute, protocol): m for solute, m in stock.molality.items()}
    weigh_g = {
        solid: m * volume_mL * stock.solvent_kg_per_mL * g_per_mol(solid)
        for solid, m in solids.items()
    }
    solvent_g = round(volume_mL * stock.density_g_per_mL - sum(weigh_g.values()), 4)
    shares = stock.solvent.mass_fractions if solvent_g else {}
    solvents_g = {liquid: share * solvent_g for liquid, share in shares.items()}
    bottle = _bottle_of(stock, protocol)
    return Recipe(
        stock.name,
        stock.molality,
        volume_mL,
        weigh_g,
        solvent_g,
        solvents_g,
        nominal=stock.molality | bottle.entry.nominal if bottle else stock.molality,
        made=_made(bottle, stock, protocol) if bottle else None,
        needed_mL=needed_mL,
    )


def _bottle_of(stock: Stock, protocol: Protocol) -> Bottle | None:
    """The one that has given the stock its real molality, if any has."""
    salts = {salt: stock.molality[salt] for salt in stock.salts}
    for bottle in bottles(protocol):
        entry = bottle.entry
        told_of = stock.molality if entry.is_one_bottle else salts
        if (entry.is_weighed or entry.real_molality) and bottle.molality == told_of:
            return bottle
    return None


def _made(bottle: Bottle, stock: Stock, protocol: Protocol) -> Made:
    u_molality = {solute: bottle.u_relative * m for solute, m in bottle.molality.items()}
    entry = bottle.entry
    if entry.solvent_g is None:
        return Made(u_molality if bottle.u_relative else None, {}, None)
    weighed_g = {solid_of(solute, protocol): entry.solids_g[solute] for solute in stock.molality}
    weighed_g[str(stock.solvent)] = entry.solvent_g
    return Made(u_molality, weighed_g, sum(weighed_g.values()) / stock.density_g_per_mL)
