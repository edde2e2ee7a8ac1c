"""Changes to the steps that are left. Each is one record, so resuming needs nothing new."""

from collections.abc import Sequence

from labemf.acquisition import events
from labemf.acquisition.progress import Progress
from labemf.protocol import Add, Fill, Prime, Soak, Step, Stock, Thermostat


def redo(progress: Progress, time_s: float, from_step: int, reason: str) -> events.Replanned:
    """Go back to the filling of that step. Its points, and all since, give way to new ones."""
    steps, now = progress.plan.steps, progress.step
    start = max(index for index in range(from_step + 1) if isinstance(steps[index], Fill))
    planned = (steps[index] for index in range(start, now) if index not in progress.surplus_steps)
    again = [step for step in planned if not isinstance(step, Prime | Soak | Thermostat)]
    return events.Replanned(
        time_s,
        now,
        change="redo",
        reason=reason,
        first=now,
        steps=tuple(with_priming(again, then=_first_dosed(steps[now:]))),
        superseded=tuple(step for step in progress.measured if step >= start),
    )


def with_priming(steps: Sequence[Step], then: Stock | None) -> list[Step]:
    """With the burette primed afresh wherever its stock changes, and at the end for `then`."""
    primed: list[Step] = []
    in_burette, place = None, 0  # which is before the latest filling, if nothing was dosed since
    for step in [*steps, *([Add(then, 0.0)] if then else [])]:
        if isinstance(step, Fill):
            place = len(primed)
        if isinstance(step, Add) and not step.stock.is_solid:
            if step.stock != in_burette:
                primed.insert(place, Prime(in_burette := step.stock))
            place = len(primed) + 1
        primed.append(step)
    return primed[:-1] if then else primed


def _first_dosed(steps: list[Step]) -> Stock | None:
    """The stock that these steps expect to find in the burette, if they do not prime it."""
    for step in steps:
        if isinstance(step, Prime):
            return None
        if isinstance(step, Add) and not step.stock.is_solid:
            return step.stock
    return None
