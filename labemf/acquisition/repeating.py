"""A half-curve that fails its check is measured again, once, if the protocol allows that."""

from dataclasses import replace

from labemf.acquisition import events, replanning
from labemf.acquisition.run import Run


def repeat_if_failed(run: Run) -> None:
    """Plan a half-curve again if its titration has just ended and fails a check.

    The second half-curve follows only if the titration still fails.
    """
    progress, last = run.progress, run.progress.last_point
    if not (run.protocol.repeat_failed and last and last.step.series == "titration"):
        return
    group = last.step.group
    has_points_left = any(step.group == group for step in progress.points_ahead())
    cell_has_moved_on = progress.exchange or last.filling is not progress.fillings[-1]
    if last is run.reviewed or cell_has_moved_on or has_points_left:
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
    """Make a doubtful filling again if the protocol allows it and the dosers can.

    Returns whether it was planned again.
    """
    progress = run.progress
    step = next(progress.points_ahead(), None)
    if step is None or not run.protocol.repeat_failed:
        return False
    if (step.group, step.curve) in progress.own_repeats:  # it has had its one repeat
        return False
    if any(map(run.equipment.needs_operator, redo.steps)):
        return False
    run.emit(replace(redo, own_repeat=(step.group, step.curve)))
    return True
