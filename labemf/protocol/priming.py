"""Where the dosers are primed: while the operator is there anyway, if that can be."""

from collections.abc import Mapping, Sequence

from labemf.protocol.contents import Stock
from labemf.protocol.steps import Add, Drain, Fill, Prime, Restock, Step, begins_filling

Loads = Mapping[int | None, Stock]
"""What each doser holds, by the `doser` of its steps."""


def with_priming(
    steps: Sequence[Step], then: Sequence[Add] = (), loaded: Loads | None = None
) -> list[Step]:
    """Return the steps with a doser primed wherever its stock changes.

    The dosers are also left ready for the additions `then`. `loaded` is what they hold at first.
    """
    primed: list[Step] = []
    holds = dict(loaded or {})
    for number, step in enumerate([*steps, *then]):
        if isinstance(step, Add) and _is_dosed(step) and holds.get(step.doser) != step.stock:
            primed.insert(_place_to_prime(primed, step.doser), Prime(step.stock, doser=step.doser))
            holds[step.doser] = step.stock
        if number < len(steps):
            primed.append(step)
    return primed


def loads_after(steps: Sequence[Step]) -> Loads:
    """What these steps leave in the dosers."""
    return {step.doser: step.stock for step in steps if isinstance(step, Prime)}


def counting_on_loads(steps: Sequence[Step]) -> list[Add]:
    """Return the first addition of each doser that these steps use without priming it."""
    first: dict[int | None, Add | Prime] = {}
    for step in steps:
        if isinstance(step, Prime) or (isinstance(step, Add) and _is_dosed(step)):
            first.setdefault(step.doser, step)
    return [step for step in first.values() if isinstance(step, Add)]


def _is_dosed(step: Add) -> bool:
    return not step.stock.is_solid


def _place_to_prime(steps: Sequence[Step], doser: int | None) -> int:
    """At the latest visit since the doser's last use. Failing that, before the cell is drained."""
    before_filling = None
    for index, step in reversed(list(enumerate(steps))):
        if isinstance(step, Add | Prime) and step.doser == doser:
            break
        if isinstance(step, Prime):
            return index + 1
        if isinstance(step, Fill | Restock) or (isinstance(step, Drain) and step.by_hand):
            return index
        if before_filling is None and begins_filling(step):
            before_filling = index
    return len(steps) if before_filling is None else before_filling
