"""Changes to the steps that are left. Each is one record, so resuming needs nothing new."""

import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from itertools import takewhile

from labemf.acquisition import events
from labemf.acquisition.progress import Progress
from labemf.errors import InputError
from labemf.protocol import Add, Measure, Plan, Prime, Restock, Soak, Step, Thermostat
from labemf.protocol.exchanges import exchange_at
from labemf.protocol.priming import Loads, counting_on_loads, loads_after, with_priming
from labemf.protocol.steps import begins_filling

_AROUND = Prime | Restock | Soak | Thermostat  # which put nothing into the cell, and read nothing


def redo_filling(
    progress: Progress, time_s: float, from_step: int, reason: str, primes: bool = True
) -> events.Replanned:
    """Go back to the filling of that step. Its points, and all since, give way to new ones.

    If it `primes`, every doser is rinsed and primed afresh, since one may hold the wrong stock.
    """
    steps, now = progress.plan.steps, progress.step
    start = max(index for index in range(from_step + 1) if begins_filling(steps[index]))
    planned = (steps[index] for index in range(start, now) if index not in progress.surplus_steps)
    again: list[Step] = [step for step in planned if not isinstance(step, _AROUND)]
    if primes:
        again = with_priming(again, then=counting_on_loads(steps[now:]))
    else:
        again = _primed(progress, again, now, now)
    return events.Replanned(
        time_s,
        now,
        change="redo",
        reason=reason,
        first=now,
        steps=tuple(again),
        superseded=tuple(step for step in progress.measured if step >= start),
    )


def skip_point(progress: Progress, time_s: float, reason: str) -> events.Replanned:
    """Leave out the next point. What goes into the cell for it stays, if later points need that."""
    steps, place = progress.plan.steps, _next_measure(progress)
    after = next((step for step in steps[place + 1 :] if not isinstance(step, _AROUND)), None)
    if isinstance(after, Add | Measure):
        return events.Replanned(time_s, progress.step, "skip", reason, first=place, dropped=1)
    return _skipping(progress, time_s, reason, until=place + 1)


def skip_series(progress: Progress, time_s: float, reason: str) -> events.Replanned:
    """Leave out all that is left of the series of the next point."""
    until = _end_of(progress, lambda step: step.group)
    return _skipping(progress, time_s, reason, until)


def redo_half_curve(
    progress: Progress, time_s: float, reason: str, point: int | None
) -> events.Replanned:
    """Measure again the half-curve that holds that point, or else the latest one.

    One that is in hand starts over at once. An earlier one follows when the cell is next emptied.
    A series that has no half-curves is measured again whole.
    """
    steps, first, wanted = progress.plan.steps, _first_open(progress), _to_redo(progress, point)
    upcoming = [_half_curve_of(step) for step in steps[first:] if isinstance(step, Measure)]
    if upcoming and upcoming[0] == _half_curve_of(wanted):
        until = _end_of(progress, _half_curve_of)
    elif _half_curve_of(wanted) in upcoming:
        raise InputError("that half-curve is already waiting to be measured.")
    else:
        fills = (index for index in range(first, len(steps)) if begins_filling(steps[index]))
        until = next(fills, len(steps))
        while until > first and isinstance(steps[until - 1], Prime | Restock | Thermostat):
            until -= 1
        first = until
    again = _primed(progress, _as_written(progress, wanted), first, until)
    if _bath_C(steps[:first]) != wanted.temperature_C:
        again.insert(0, Thermostat(wanted.temperature_C))
    later_C = _bath_C(steps[:until])
    rest_counts_on_the_bath = until < len(steps) and not isinstance(steps[until], Thermostat)
    if later_C != wanted.temperature_C and rest_counts_on_the_bath:
        again.append(Thermostat(later_C))
    old = [
        step
        for step, one in progress.measured.items()
        if _half_curve_of(one.step) == _half_curve_of(wanted) and one.excluded is None
    ]
    return events.Replanned(
        time_s, progress.step, "redo", reason, first, until - first, tuple(again), tuple(old)
    )


def extend(
    progress: Progress, time_s: float, reason: str, more: Plan, protocol_text: str
) -> events.Replanned:
    """Put another plan's steps at the end, as series of their own. The electrodes have soaked."""
    groups = max(step.group for step in progress.as_written if isinstance(step, Measure))
    steps = tuple(
        replace(step, group=step.group + groups) if isinstance(step, Measure) else step
        for step in more.steps
        if not isinstance(step, Soak)
    )
    first = len(progress.plan.steps)
    return events.Replanned(
        time_s, progress.step, "extend", reason, first, steps=steps, protocol_text=protocol_text
    )


def _first_open(progress: Progress) -> int:
    """The first step that can still change. An addition or an exchange goes to its end."""
    if exchange := progress.exchange:
        is_blocked_at_its_start = exchange.blocked and exchange.start == progress.step
        if not is_blocked_at_its_start:
            return exchange_at(progress.plan.steps, exchange.start).stop
    return progress.step + 1 if progress.in_flight else progress.step


def _next_measure(progress: Progress) -> int:
    steps = progress.plan.steps
    for index in range(progress.step, len(steps)):
        if isinstance(steps[index], Measure):
            return index
    raise InputError("no point is left to measure.")


def _end_of(progress: Progress, part_of: Callable[[Measure], Hashable]) -> int:
    """The index after the last of the points in a row that are of one part with the next."""
    steps, last = progress.plan.steps, _next_measure(progress)
    parts = {index: part_of(s) for index, s in enumerate(steps) if isinstance(s, Measure)}
    own = takewhile(lambda index: parts[index] == parts[last], (i for i in parts if i >= last))
    return max(own) + 1


def _skipping(progress: Progress, time_s: float, reason: str, until: int) -> events.Replanned:
    """Drop the steps before `until`, where a new filling begins.

    Those are kept that leave the bath, the dosers and the electrodes as the rest expects them.
    """
    steps, first = progress.plan.steps, _first_open(progress)
    dropped = steps[first:until]
    kept: list[Step] = []
    if steps[until:]:
        kept += [step for step in dropped if isinstance(step, Thermostat)][-1:]
        soaks = [step for step in dropped if isinstance(step, Soak)]
        if any(isinstance(step, Prime) for step in dropped):
            kept += _primed(progress, [], first, until)
        kept += [step for step in dropped if isinstance(step, Restock)][-1:]
        if soaks:  # the electrodes soak in the next filling instead
            start = next(i for i in range(until, len(steps)) if begins_filling(steps[i]))
            filled = exchange_at(steps, start).stop
            kept, until = [*kept, *steps[until:filled], *soaks], filled
    return events.Replanned(
        time_s, progress.step, "skip", reason, first, until - first, tuple(kept)
    )


def _half_curve_of(step: Measure) -> tuple[int, str]:
    return step.group, step.curve


def _to_redo(progress: Progress, point: int | None) -> Measure:
    points = [one.step for one in progress.measured.values()]
    if point is not None:
        if not 1 <= point <= len(points):
            raise InputError(f"has no point {point}. It has {len(points)} so far.")
        return points[point - 1]
    ahead = (
        s
        for s in progress.plan.steps[progress.step :]
        if isinstance(s, Measure) or begins_filling(s)
    )
    if isinstance(in_hand := next(ahead, None), Measure):
        return in_hand
    if not points:
        raise InputError("has measured nothing yet that could be done again.")
    return points[-1]


def _as_written(progress: Progress, wanted: Measure) -> list[Step]:
    """The fillings, additions and points of its half-curve."""
    found: list[Step] = []
    leading_up: list[Step] = []
    for step in progress.as_written:
        if not isinstance(step, _AROUND):
            leading_up.append(step)
        if isinstance(step, Measure):
            if _half_curve_of(step) == _half_curve_of(wanted):
                found += leading_up
            leading_up = []
    return found


def _bath_C(steps: Sequence[Step]) -> float:
    """The temperature that these steps leave the bath at."""
    settings = [step.temperature_C for step in steps if isinstance(step, Thermostat)]
    return settings[-1] if settings else math.nan


def _primed(progress: Progress, steps: Sequence[Step], first: int, until: int) -> list[Step]:
    """For new steps in place of those from `first` to `until`, and for what follows them.

    A bench with one burette has it primed afresh, since its operator is there anyway.
    """
    planned = progress.plan.steps
    loaded: Loads = {n: stock for n, stock in loads_after(planned[:first]).items() if n is not None}
    return with_priming(steps, counting_on_loads(planned[until:]), loaded)
