"""The order of work that suits an operator's hours.

A run ends soonest when its longest stretches alone fall at night, so that is what is looked for.
Before it comes that no night parts the points which count on one E0.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise, permutations
from typing import NamedTuple

from labemf.files.hours import Hours
from labemf.protocol.durations import LONG_WAIT_S, Stint, laid_out
from labemf.protocol.steps import Add, Measure, Step, begins_filling

_PACES = (0.85, 0.925, 1.0, 1.075, 1.15)  # an order must be good though the durations are off
_WORTH_A_CHANGE_S = 900.0  # for less, the order that the chemist wrote is better
_MOST_STRETCHES_TRIED = 200_000  # which keeps the search to a few seconds


class Cost(NamedTuple):
    """What an order of work costs, as a mean over cells up to 15 % quicker and slower."""

    partings: float
    """How often a night parts points that count on one E0."""
    time_s: float
    """The seconds until the run ends."""

    def beats(self, other: "Cost") -> bool:
        """Whether it parts less, or as much and ends enough sooner to be worth a change."""
        return (self.partings, self.time_s + _WORTH_A_CHANGE_S) < other


@dataclass(frozen=True)
class Stretch:
    """The work from one arrival of the operator, or from the start of a series, to the next."""

    stint: Stint
    """The time that it takes."""
    would_part: bool
    """Whether a night before it would part points that count on one E0."""


@dataclass(frozen=True)
class Part:
    """One series, or a titration at one ionic strength."""

    ways: list[list[list[Stretch]]]
    """Its stretches, first by way (as written, or references first) and then by temperature."""
    is_fixed: bool
    """Whether it stays where it is, and nothing is moved past it."""


Order = list[tuple[int, int]]
"""The index of each part in turn, with the index of its way."""


def parted_at(steps: Sequence[Step]) -> dict[int, Measure]:
    """Return, by each step between two points that count on one E0, the later of those points.

    They are of one half-curve, of two that share a reference, or of a series that has none.
    """
    found: dict[int, Measure] = {}
    referenced = _with_references(steps)
    points = [(index, step) for index, step in enumerate(steps) if isinstance(step, Measure)]
    for (since, before), (until, after) in pairwise(points):
        both = {(before.group, before.curve), (after.group, after.curve)}
        if before.group == after.group and (len(both) == 1 or both - referenced):
            found |= dict.fromkeys(range(since + 1, until + 1), after)
    return found


def _with_references(steps: Sequence[Step]) -> set[tuple[int, str]]:
    """The groups and half-curves that have a point in a filling to which nothing was added."""
    found, is_pure = set(), False
    for step in steps:
        if begins_filling(step):
            is_pure = True
        elif isinstance(step, Add) and step.purpose == "add":
            is_pure = False
        elif isinstance(step, Measure) and is_pure:
            found.add((step.group, step.curve))
    return found


def stretches_by_group(
    steps: Sequence[Step], stints: Sequence[Stint], pace: float
) -> list[list[Stretch]]:
    """Return the stretches of each series in turn, with all that leads up to its first point."""
    last_of = {step.group: index for index, step in enumerate(steps) if isinstance(step, Measure)}
    ends, parted = set(last_of.values()), parted_at(steps)
    found: list[list[Stretch]] = [[]]
    for index, stint in enumerate(stints):
        own = found[-1]
        if stint.is_arrival or not own:
            own.append(Stretch(Stint(0.0, is_arrival=stint.is_arrival), index in parted))
        so_far_s = own[-1].stint.by_pace_s + stint.for_bath_s + stint.seconds(pace)
        own[-1] = replace(own[-1], stint=replace(own[-1].stint, by_pace_s=so_far_s))
        if index in ends:
            found.append([])
    return found[:-1]


def cost_of(stretches: Sequence[Stretch], hours: Hours, start_s: float) -> Cost:
    """Return the cost of doing these stretches in turn, from that time by the clock."""
    stints, partings, time_s = [one.stint for one in stretches], 0, 0.0
    for pace in _PACES:
        times = list(laid_out(stints, pace, hours, start_s))
        for stretch, timing in zip(stretches, times, strict=True):
            if stretch.would_part and timing.waited_s >= LONG_WAIT_S:
                partings += 1
        time_s += times[-1].ends_s
    return Cost(partings / len(_PACES), round(time_s / len(_PACES)))


def best_order(parts: Sequence[Part], hours: Hours, start_s: float) -> Order:
    """Return the order found by moving one part at a time, for as long as that helps.

    A better one may exist. Titrations begin with their references, and give that up only if it
    parts fewer of them.
    """

    def stretches_in(order: Order) -> list[Stretch]:
        by_temperature = zip(*(parts[part].ways[way] for part, way in order), strict=True)
        return [one for series in by_temperature for own in series for one in own]

    best = [(index, len(part.ways) - 1) for index, part in enumerate(parts)]
    least = cost_of(stretches_in(best), hours, start_s)
    tries_left = _MOST_STRETCHES_TRIED // len(stretches_in(best))
    before = None
    while best != before:
        before = best
        for order, is_a_move in _near(before, parts):
            tries_left -= 1
            if tries_left < 0:
                return best
            cost = cost_of(stretches_in(order), hours, start_s)
            if cost.beats(least) and (is_a_move or cost.partings < least.partings):
                best, least = order, cost
    return best


def _near(order: Order, parts: Sequence[Part]) -> Iterator[tuple[Order, bool]]:
    """Each with one part done the other way, or else moved; and whether it was moved."""
    for place, (part, way) in enumerate(order):
        if len(parts[part].ways) > 1:
            yield [*order[:place], (part, 1 - way), *order[place + 1 :]], False
    for old, new in permutations(range(len(order)), 2):
        passed = order[min(old, new) : max(old, new) + 1]
        if not any(parts[part].is_fixed for part, _ in passed):
            rest = [*order[:old], *order[old + 1 :]]
            yield [*rest[:new], order[old], *rest[new:]], True
