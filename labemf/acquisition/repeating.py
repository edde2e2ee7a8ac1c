"""A half-curve that fails its check is measured again, once, if the protocol allows that."""

from dataclasses import replace

from labemf.acquisition import events, replanning
from labemf.acquisition.run import Run
from labemf.protocol import Measure


def repeat_if_failed(run: Run) -> None:
    """Once a titration has ended. Its second half-curve follows only if it still fails."""
    progress, last = run.progress, run.progress.last_point
    if not (run.protocol.repeat_failed and last and last.step.series == "titration"):
        return
    group = last.step.group
    ahead = (step for step in progress.plan.steps[progress.step :] if isinstance(step, Measure))
    cell_has_moved_on = progress.exchange or last.filling is not progress.fillings[-1]
    if last is run.reviewed or cell_has_moved_on or any(step.group == group for step in ahead):
        return
    run.reviewed = last
    points = {
        one.step.curve: one.number
        for one in progress.measured.values()
        if one.step.group == group and (group, one.step.curve) not in progress.own_repeats
    }
    if points and (failure := run.review(group)):
        curve, point = next(iter(points.items()))
        redo = replanning.redo_half_curve(progress, run.time_s, failure, point)
        run.emit(replace(redo, own_repeat=(group, curve)))


def repeat_unasked(run: Run, redo: events.Replanned) -> bool:
    """A filling whose potential was not as expected, if the dosers can. Returns whether so."""
    progress = run.progress
    ahead = (step for step in progress.plan.steps[progress.step :] if isinstance(step, Measure))
    step = next(ahead, None)
    if (
        not (step and run.protocol.repeat_failed)
        or (step.group, step.curve) in progress.own_repeats
    ):
        return False
    if any(map(run.equipment.needs_operator, redo.steps)):
        return False
    run.emit(replace(redo, own_repeat=(step.group, step.curve)))
    return True
