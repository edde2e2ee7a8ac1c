"""Which experience of the electrodes a wait starts with. It follows from the journal's points."""

from labemf.acquisition.progress import Progress
from labemf.equilibrium import Criterion, Experience

_STALE_S = 7200.0  # without a point; a night's rest, or a repair, may have changed the electrodes
_SEES_STEP_S = 120.0  # from an addition to the first reading


def experience_for(
    progress: Progress, criterion: Criterion, began_s: float, pairs: int
) -> tuple[Experience, ...]:
    """Return the experience of each pair of electrodes, for a wait that began at `began_s`."""
    last, filling = progress.last_point, progress.fillings[-1]
    if last is None or len(last.record.learnt) != pairs:
        return (Experience(),) * pairs
    point, carried = last.record, list(last.record.learnt)
    same_solvent = last.filling.pours[0].stock.solvent == filling.pours[0].stock.solvent
    # The criterion has the temperature and the drift limit.
    if point.criterion != criterion or not same_solvent or began_s - point.time_s > _STALE_S:
        return tuple(one.forgotten() for one in carried)
    if last.filling is not filling:
        carried = [one.shaken() for one in carried]
    if not point.settled or last.excluded or progress.doubt or progress.vouched:
        carried = [one.distrusted() for one in carried]
    return tuple(carried)


def sees_step(progress: Progress, began_s: float) -> bool:
    """Whether a wait shows the response to an addition, and not only what is left of it."""
    fresh = progress.pours_since_last_point()
    return bool(fresh) and began_s - fresh[-1].time_s <= _SEES_STEP_S
