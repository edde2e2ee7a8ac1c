"""An exchange is the steps by which dosers empty, rinse and fill the cell."""

import math
from collections.abc import Mapping, Sequence
from itertools import takewhile

from labemf.protocol.contents import TRACE, Contents
from labemf.protocol.equipment import Equipment
from labemf.protocol.steps import Add, Drain, Fill, Prime, Restock, Step, begins_filling

_OF_UNKNOWN_CONTENTS = 2  # rinses
_MOST_RINSES = 8  # each dilutes at least fivefold as a rule, so more would gain nothing
_LEFT_BY_DESIGN = TRACE / 2  # so that doses which are a little off still leave only a trace


def rinses_needed(
    old: Mapping[str, float] | None, new: Contents, residual_mL: float, rinse_mL: float
) -> int:
    """Return how many rinses leave only a trace of the `old` molalities in the `new` filling.

    `old` is None if it is not known what the cell holds.
    """
    if old is None:
        return _OF_UNKNOWN_CONTENTS
    wanted = new.molality
    apart = max(abs(old.get(s, 0) - wanted.get(s, 0)) for s in {*old, *wanted})
    excess = apart * residual_mL / new.volume_mL / (_LEFT_BY_DESIGN * sum(wanted.values()))
    if excess <= 1:
        return 1
    return min(math.ceil(math.log(excess, 1 + rinse_mL / residual_mL)), _MOST_RINSES)


def in_exchange(step: Step | None) -> bool:
    """Whether it is one of an exchange's steps."""
    return isinstance(step, Drain) or (isinstance(step, Add) and step.purpose != "add")


def exchange_at(steps: Sequence[Step], index: int) -> range:
    """The indices of the exchange that holds that step."""
    start = next(n for n in range(index, -1, -1) if begins_filling(steps[n]))
    later = takewhile(lambda s: in_exchange(s) and not begins_filling(s), steps[start + 1 :])
    return range(start, start + 1 + len(list(later)))


def filling_of(exchange: Sequence[Step]) -> list[Add]:
    """The doses that fill the cell."""
    return [step for step in exchange if isinstance(step, Add) and step.purpose == "fill"]


def filling_at(steps: Sequence[Step], index: int) -> list[Add]:
    """The doses that fill the cell in the exchange that holds that step."""
    return filling_of([steps[n] for n in exchange_at(steps, index)])


def contents_of(doses: Sequence[Add]) -> Contents:
    """What they make in an empty cell."""
    return Contents(tuple((dose.stock, dose.volume_mL) for dose in doses))


def needs_of_filling(steps: Sequence[Step], start: int) -> tuple[dict[int, float], float]:
    """Return the mL by doser, and the mL of waste, from that step until the next filling.

    The dosers' part has a second filling in reserve, to cover the electrodes if the run should
    stop.
    """
    own = [steps[start], *takewhile(lambda s: not begins_filling(s), steps[start + 1 :])]
    by_doser: dict[int, float] = {}
    for step in [*own, *filling_of(own)]:
        if isinstance(step, Add) and step.doser is not None:
            by_doser[step.doser] = by_doser.get(step.doser, 0) + step.volume_mL
    return by_doser, waste_mL(own)


def waste_mL(steps: Sequence[Step]) -> float:
    """What these steps pump into the waste bottle."""
    return sum(s.volume_mL for s in steps if isinstance(s, Drain) and not s.by_hand)


def runs_short(
    equipment: Equipment,
    drawn_mL: Mapping[int, float],
    wasted_mL: float,
    needs: tuple[Mapping[int, float], float],
) -> bool:
    """Whether a reservoir or the waste bottle that is in use would not last."""
    by_doser, to_waste_mL = needs
    for index, more_mL in by_doser.items():
        if _is_overdrawn(equipment.dosers[index].reservoir_mL, drawn_mL.get(index, 0), more_mL):
            return True
    bottle_mL = equipment.drain.waste_mL if equipment.drain else None
    return _is_overdrawn(bottle_mL, wasted_mL, to_waste_mL)


def _is_overdrawn(holds_mL: float | None, used_mL: float, more_mL: float) -> bool:
    if not holds_mL or not used_mL:  # its size is not known, or a visit would gain nothing
        return False
    return used_mL + more_mL > holds_mL


def with_restocking(steps: Sequence[Step], equipment: Equipment) -> list[Step]:
    """Return the steps with a visit before each filling that a bottle would not last for."""
    restocked: list[Step] = []
    drawn_mL: dict[int, float] = {}
    wasted_mL = 0.0
    for index, step in enumerate(steps):
        if begins_filling(step) and runs_short(
            equipment, drawn_mL, wasted_mL, needs_of_filling(steps, index)
        ):
            restocked.append(Restock())
            drawn_mL, wasted_mL = {}, 0.0
        if isinstance(step, Add | Prime) and step.doser is not None:
            before_mL = drawn_mL.get(step.doser, 0)
            drawn_mL[step.doser] = before_mL + step.volume_mL if isinstance(step, Add) else 0.0
        wasted_mL += waste_mL([step])
        restocked.append(step)
    return restocked


def prepares_filling(step: Step | None) -> bool:
    """Whether it can be done while the bath is on its way."""
    return isinstance(step, Prime | Fill | Restock) or in_exchange(step)
