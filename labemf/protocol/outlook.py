"""What a plan will take: time, the operator's presence, and stocks."""

import math
from dataclasses import dataclass, field

from labemf import thermo
from labemf.protocol.contents import Stock
from labemf.protocol.durations import laid_out, stints_of
from labemf.protocol.equipment import Equipment
from labemf.protocol.reservoirs import for_a_repeat_mL, reserves_mL
from labemf.protocol.schema import Protocol
from labemf.protocol.steps import Add, Fill, Plan, Prime

_PRIMING_ML, _SPARE = 50.0, 1.1


@dataclass(frozen=True)
class Recipe:
    """`weigh_g` is by solid as it stands on the shelf; a hydrate's water counts as solvent."""

    name: str
    molality: dict[str, float]
    volume_mL: float
    weigh_g: dict[str, float]
    solvent_g: float
    solvents_g: dict[str, float] = field(default_factory=dict)
    """`solvent_g`, split into water and the co-solvent."""

    @property
    def what(self) -> str:
        return f"{self.volume_mL:.0f} mL of {self.name}" if self.solvent_g else self.name

    @property
    def how(self) -> str:
        parts = [f"{grams:.3f} g {solid}" for solid, grams in self.weigh_g.items()]
        parts += [f"{grams:.2f} g {liquid}" for liquid, grams in self.solvents_g.items()]
        return " + ".join(parts)


@dataclass(frozen=True)
class Appointment:
    """When a step is likely to begin and to end, from the start of the run."""

    at_s: float
    operator: bool  # whether a person is needed
    text: str
    end_s: float = 0.0
    waited_s: float = 0.0
    """For the operator's hours, before `at_s`."""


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
    """Enough of each stock for the run, for priming and for a reserve, with a tenth to spare."""
    needed: dict[str, tuple[Stock, float]] = {}
    in_reserve_mL = reserves_mL(plan.steps)
    for name, mL in for_a_repeat_mL(plan.steps).items() if protocol.repeat_failed else ():
        in_reserve_mL[name] = in_reserve_mL.get(name, 0.0) + mL
    for step in plan.steps:
        if isinstance(step, Fill | Add | Prime):
            name = step.stock.name
            so_far_mL = needed[name][1] if name in needed else in_reserve_mL.get(name, 0.0)
            volume_mL = _PRIMING_ML if isinstance(step, Prime) else step.volume_mL
            needed[name] = step.stock, so_far_mL + volume_mL
    shelf = {thermo.parse_salt(solid).formula: solid for solid in protocol.shelf}
    made = []
    for name, (stock, needed_mL) in needed.items():
        volume_mL = 10.0 * math.ceil(_SPARE * needed_mL / 10)
        solids = {shelf.get(salt, salt): m for salt, m in stock.molality.items()}
        weigh_g = {
            solid: m * volume_mL * stock.solvent_kg_per_mL * _g_per_mol(solid)
            for solid, m in solids.items()
        }
        solvent_g = round(volume_mL * stock.density_g_per_mL - sum(weigh_g.values()), 4)
        shares = stock.solvent.mass_fractions if solvent_g else {}
        solvents_g = {liquid: share * solvent_g for liquid, share in shares.items()}
        made.append(Recipe(name, stock.molality, volume_mL, weigh_g, solvent_g, solvents_g))
    return made


def _g_per_mol(solid: str) -> float:
    return (
        thermo.parse_salt(solid).weighed_mass_g_per_mol
        if "H2O" in solid
        else thermo.molar_mass_g_per_mol(solid)
    )
