"""A plan in words."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from labemf.files.hours import DAY_S, Hours, by_the_clock
from labemf.protocol import Add, Drain, Measure, Step
from labemf.protocol.exchanges import exchange_at, filling_of, in_exchange
from labemf.protocol.outlook import Appointment
from labemf.protocol.reservoirs import Reservoir, Waste
from labemf.report.words import duration

U_SYMBOLS = {"u_alpha": "u(α)", "u_theta": "u(θ)", "u_psi": "u(ψ)"}
"""The symbol of each expected uncertainty, by its key."""

ONE_REFERENCE = (
    "It reads the pure salt once in a titration, so the check of E0 is not made. "
    "Set second_reference = true to keep that check."
)
"""The warning for a shortened protocol that skips the second reading of the pure salt."""


def step_rows(
    steps: Sequence[Step], appointments: Sequence[Appointment], start_s: float | None
) -> list[tuple[str, str, str, str]]:
    """Return each step's number, when it is, who does it, and what it is.

    An exchange of the cell's solution is one row, and so is an addition in several doses.
    """
    rows = []
    for own in _folded(steps):
        first = appointments[own.start]
        text = _of_several([steps[index] for index in own]) if len(own) > 1 else first.text
        when = duration(first.at_s) if start_s is None else by_the_clock(start_s + first.at_s)
        rows.append((str(own.start + 1), when, "YOU" if first.operator else "", text))
    return rows


def step_lines(
    steps: Sequence[Step], appointments: Sequence[Appointment], start_s: float | None
) -> list[str]:
    """Return `step_rows` as lines of text, aligned in columns."""
    rows = step_rows(steps, appointments, start_s)
    return [f"{number:>4}  {when:>12}  {who:3}  {text}" for number, when, who, text in rows]


def visit_rows(
    appointments: Sequence[Appointment], visits: Sequence[int], start_s: float | None
) -> list[tuple[str, str]]:
    """Say when each visit is, and what for. `visits` has the index of each one's first step."""
    rows = []
    for first, until in pairwise([*visits, len(appointments)]):
        own = appointments[first:until]
        number, last_job = [(n, one) for n, one in enumerate(own, first + 1) if one.operator][-1]
        text = f"step {number}: {last_job.text}. "
        text += f"It then works alone for {duration(own[-1].end_s - last_job.end_s)}"
        if waited_s := sum(one.waited_s for one in appointments[until : until + 1]):
            text += f", and waits {duration(waited_s)} for you"
        at_s = own[0].at_s
        when = f"After {duration(at_s)}" if start_s is None else day_and_time(at_s, start_s)
        rows.append((when, f"{text}."))
    return rows


def day_and_time(after_s: float, start_s: float) -> str:
    """Name the moment so long after the start, as in "Tue 14:00 (day 2)"."""
    day = 1 + int((start_s % DAY_S + after_s) // DAY_S)
    return f"{by_the_clock(start_s + after_s)} (day {day})"


def of_hours(appointments: Sequence[Appointment], start_s: float, hours: Hours | None) -> str:
    """Say when a run starts and ends, and for how long it waits for the operator's hours."""
    end = day_and_time(appointments[-1].end_s, start_s)
    text = f"Started on {by_the_clock(start_s)}, it ends on {end}."
    if hours and (waited_s := sum(one.waited_s for one in appointments)):
        text += f" For {duration(waited_s)} of that it waits for your hours, {hours.text}."
    return text


def of_precedent(source: str, points: int, pace: float) -> str:
    """Say from which earlier points the expected waits are taken."""
    return (
        f"The waits go by {points} points of {source}, which took {pace:.2f} times the usual time."
    )


def of_parting(point: Measure, step: int, waited_s: float) -> str:
    """Warn that the cell waits long for the operator at that step, before that point."""
    parted = f"the points of a {point.series} series"
    if point.curve:
        parted = f"points of the half-curve {point.curve} from their pure-salt reference"
    return (
        f"At step {step} the cell waits {duration(waited_s)} for you, which parts {parted}. "
        "The expected uncertainties allow for the drift of E0 meanwhile."
    )


def supply_lines(reservoirs: Sequence[Reservoir], waste: Waste) -> list[str]:
    """Say what must stand ready at each doser, and at the drain."""
    lines = []
    for one in reservoirs:
        line = (
            f"The reservoir of doser {one.doser} needs {one.volume_mL:.0f} mL of {one.stock}, "
            "after priming."
        )
        if one.dosed_mL > one.volume_mL:
            line += f" It is refilled, and doses {one.dosed_mL:.0f} mL in all."
        lines.append(line)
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
