"""What a plan takes out of each doser's reservoir, and what it makes into waste."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from labemf.protocol.equipment import Equipment
from labemf.protocol.exchanges import waste_mL
from labemf.protocol.steps import Add, Drain, Fill, Prime, Restock, Step, begins_filling

_SPARE_CELLS, _SPARE_CELLS_WITH_REPEATS = 0.5, 2.0  # of waste, in units of a full cell


@dataclass(frozen=True)
class Reservoir:
    """What one motor doser needs of one stock."""

    doser: int
    """The doser's number, from 1 as in the bench file."""
    stock: str
    """The stock's name."""
    volume_mL: float
    """The least mL that it must hold once it is primed, and after each visit that fills it."""
    dosed_mL: float
    """The mL that it delivers over the whole run."""


@dataclass(frozen=True)
class Waste:
    """The solutions and rinses that leave the cell. Priming, and rinsing by hand, come on top."""

    total_mL: float
    """All that leaves the cell, in mL, with what it holds at the end."""
    bottle_mL: float
    """The most that the drain's bottle must take before it is emptied, in mL."""


def reservoirs(
    steps: Sequence[Step], equipment: Equipment, repeats: bool = False
) -> list[Reservoir]:
    """Return what each motor doser needs, in the order of the dosers.

    Each has a filling in reserve, which covers the electrodes if the run stops. If the run
    `repeats` what fails, a reservoir whose size is not given has enough for one repeat too.
    """
    most_mL: dict[tuple[int, str], float] = {}
    dosed_mL: dict[tuple[int, str], float] = {}
    drawn_mL: dict[int, float] = {}  # since each was filled
    reserve_mL: dict[int, float] = {}
    for step in steps:
        if begins_filling(step):
            reserve_mL = {}
        elif isinstance(step, Restock):
            drawn_mL = {}
        elif isinstance(step, Prime):
            drawn_mL.pop(equipment.doser_of(step), None)
            reserve_mL.pop(equipment.doser_of(step), None)
        elif isinstance(step, Add) and not step.stock.is_solid:
            doser = equipment.doser_of(step)
            own = doser, step.stock.name
            drawn_mL[doser] = drawn_mL.get(doser, 0.0) + step.volume_mL
            dosed_mL[own] = dosed_mL.get(own, 0.0) + step.volume_mL
            if step.purpose == "fill":
                reserve_mL[doser] = step.volume_mL
            most_mL[own] = max(most_mL.get(own, 0.0), drawn_mL[doser] + reserve_mL.get(doser, 0.0))
    for (doser, stock), mL in most_mL.items():
        if repeats and equipment.dosers[doser].reservoir_mL is None:
            most_mL[doser, stock] = mL + for_a_repeat_mL(steps).get(stock, 0.0)
    return [
        Reservoir(doser + 1, stock, math.ceil(mL), round(dosed_mL[doser, stock], 2))
        for (doser, stock), mL in sorted(most_mL.items(), key=lambda item: item[0][0])
        if not equipment.dosers[doser].by_hand
    ]


def reserves_mL(steps: Sequence[Step]) -> dict[str, float]:
    """Return the most mL of each stock that the dosers put into one filling, by its name."""
    found: dict[str, float] = {}
    for step in steps:
        if isinstance(step, Add) and step.purpose == "fill":
            found[step.stock.name] = max(found.get(step.stock.name, 0.0), step.volume_mL)
    return found


def for_a_repeat_mL(steps: Sequence[Step]) -> dict[str, float]:
    """Return the most mL of each stock that one filling takes, from rinse to last point."""
    most_mL: dict[str, float] = {}
    own_mL: dict[str, float] = {}
    for step in steps:
        if begins_filling(step):
            own_mL = {}
        if isinstance(step, Fill | Add):
            name = step.stock.name
            own_mL[name] = own_mL.get(name, 0.0) + step.volume_mL
            most_mL[name] = max(most_mL.get(name, 0.0), own_mL[name])
    return most_mL


def waste(
    steps: Sequence[Step], equipment: Equipment | None = None, repeats: bool = False
) -> Waste:
    """Return the waste of these steps. A bottle whose size is not given has room to spare."""
    by_hand_mL = in_cell_mL = in_bottle_mL = fullest_mL = 0.0
    for step in steps:
        if isinstance(step, Restock):
            in_bottle_mL = 0.0
        elif isinstance(step, Drain) and not step.by_hand:
            in_bottle_mL, in_cell_mL = in_bottle_mL + step.volume_mL, 0.0
            fullest_mL = max(fullest_mL, in_bottle_mL)
        elif begins_filling(step):
            by_hand_mL, in_cell_mL = by_hand_mL + in_cell_mL, 0.0
        if isinstance(step, Fill | Add):
            in_cell_mL += step.volume_mL
    if fullest_mL and equipment and equipment.drain and equipment.drain.waste_mL is None:
        largest_mL = max(step.volume_mL for step in steps if isinstance(step, Drain))
        fullest_mL += largest_mL * (_SPARE_CELLS_WITH_REPEATS if repeats else _SPARE_CELLS)
    return Waste(math.ceil(waste_mL(steps) + by_hand_mL + in_cell_mL), math.ceil(fullest_mL))
