"""A plan in words."""

from collections.abc import Iterator, Sequence

from labemf.protocol import Add, Drain, Step
from labemf.protocol.exchanges import exchange_at, filling_of, in_exchange
from labemf.protocol.outlook import Appointment
from labemf.protocol.reservoirs import Reservoir, Waste
from labemf.report.words import duration


def step_lines(steps: Sequence[Step], appointments: Sequence[Appointment]) -> list[str]:
    """A line for each, by its number. An exchange is one line, and so is an addition in doses."""
    lines = []
    for own in _folded(steps):
        first = appointments[own.start]
        text = _of_several([steps[index] for index in own]) if len(own) > 1 else first.text
        who = "YOU" * first.operator
        lines.append(f"{own.start + 1:4}  {duration(first.at_s):>12}  {who:3}  {text}")
    return lines


def supply_lines(reservoirs: Sequence[Reservoir], waste: Waste) -> list[str]:
    """What must stand ready at each doser, and at the drain."""
    lines = [
        f"Doser {one.doser} needs {one.volume_mL:.0f} mL of {one.stock} in its reservoir, "
        f"once primed. It doses {one.dosed_mL:.0f} mL in all."
        for one in reservoirs
    ]
    wasted = f"About {waste.total_mL:.0f} mL go to waste."
    if waste.bottle_mL:
        wasted += f" The drain's bottle must take {waste.bottle_mL:.0f} mL."
    return [*lines, wasted]


def _folded(steps: Sequence[Step]) -> Iterator[range]:
    start = 0
    while start < len(steps):
        stop = start + 1
        if in_exchange(steps[start]):
            stop = exchange_at(steps, start).stop
        elif _is_a_dose(steps[start]):
            while stop < len(steps) and _is_a_dose(steps[stop]):
                stop += 1
        yield range(start, stop)
        start = stop


def _is_a_dose(step: Step) -> bool:
    return isinstance(step, Add) and step.purpose == "add" and step.doser is not None


def _of_several(steps: Sequence[Step]) -> str:
    if not in_exchange(steps[0]):
        return f"Add {_amounts([step for step in steps if isinstance(step, Add)])}"
    rinses = sum(isinstance(step, Drain) and not step.first for step in steps)
    rinsing = {0: ".", 1: ", and rinse it once."}.get(rinses, f", and rinse it {rinses} times.")
    return f"{steps[0]}{rinsing} The dosers fill it with {_amounts(filling_of(steps))}"


def _amounts(doses: Sequence[Add]) -> str:
    return " and ".join(f"{dose.volume_mL:g} mL of {dose.stock.name}" for dose in doses)
