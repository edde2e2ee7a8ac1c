"""What a plan will take: time, the operator's presence, and stocks."""

import math
from dataclasses import dataclass

from labemf import thermo
from labemf.protocol.contents import Stock
from labemf.protocol.equipment import Equipment
from labemf.protocol.exchanges import prepares_filling
from labemf.protocol.reservoirs import reserves_mL
from labemf.protocol.schema import Equilibrium, Protocol
from labemf.protocol.steps import (
    Add,
    Drain,
    Fill,
    Measure,
    Plan,
    Prime,
    Restock,
    Soak,
    Step,
    Thermostat,
)

_PRIMING_ML, _SPARE = 50.0, 1.1


@dataclass(frozen=True)
class Recipe:
    """`weigh_g` is by solid as it stands on the shelf; a hydrate's water counts as solvent."""

    name: str
    molality: dict[str, float]
    volume_mL: float
    weigh_g: dict[str, float]
    solvent_g: float

    @property
    def what(self) -> str:
        return f"{self.volume_mL:.0f} mL of {self.name}" if self.solvent_g else self.name

    @property
    def how(self) -> str:
        parts = [f"{grams:.3f} g {solid}" for solid, grams in self.weigh_g.items()]
        return " + ".join(parts + [f"{self.solvent_g:.2f} g solvent"] * bool(self.solvent_g))


@dataclass(frozen=True)
class Appointment:
    at_s: float
    operator: bool  # whether a person is needed, even with a motor burette
    text: str


def timetable(
    protocol: Protocol, plan: Plan, equipment: Equipment | None = None
) -> tuple[list[Appointment], float]:
    """When each step is likely to begin, and when the last will end."""
    equipment = equipment or Equipment()
    appointments, now_s, bath_ready_s = [], 0.0, 0.0
    for step in plan.steps:
        if not prepares_filling(step):
            now_s = max(now_s, bath_ready_s)
        appointments.append(Appointment(now_s, equipment.needs_operator(step), str(step)))
        if isinstance(step, Thermostat):
            bath_ready_s = now_s + expected_s(step, protocol.equilibrium, equipment)
        else:
            now_s += expected_s(step, protocol.equilibrium, equipment)
    return appointments, now_s


def expected_s(step: Step, equilibrium: Equilibrium, equipment: Equipment) -> float:
    """How long a step takes, for good electrodes."""
    match step:
        case Measure():
            minutes = equilibrium.wait_min if equilibrium.rule == "fixed-wait" else 15
            return 60 * min(minutes, equilibrium.max_wait_min)
        case Soak():
            return 60 * step.minutes
        case Add() if not step.stock.is_solid:
            return 60 * step.volume_mL / equipment.dosers[equipment.doser_of(step)].rate_mL_per_min
        case Drain(by_hand=False) if equipment.drain:
            return 60 * step.volume_mL / equipment.drain.rate_mL_per_min
        case Add() | Drain() | Fill() | Prime() | Restock():
            return 180.0
    return 1800.0


def recipes(protocol: Protocol, plan: Plan) -> list[Recipe]:
    """Enough of each stock for the run, for priming and for a reserve, with a tenth to spare."""
    needed: dict[str, tuple[Stock, float]] = {}
    in_reserve_mL = reserves_mL(plan.steps)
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
        made.append(Recipe(name, stock.molality, volume_mL, weigh_g, solvent_g))
    return made


def _g_per_mol(solid: str) -> float:
    return (
        thermo.parse_salt(solid).weighed_mass_g_per_mol
        if "H2O" in solid
        else thermo.molar_mass_g_per_mol(solid)
    )
