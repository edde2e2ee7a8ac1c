"""What becomes of a cell that stands for hours, as it does when a prompt waits overnight."""

import math
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from statistics import median

from labemf.acquisition import events
from labemf.acquisition.run import Run
from labemf.errors import RunStopped
from labemf.files.uncertainties import Uncertainties
from labemf.protocol.durations import LONG_WAIT_S
from labemf.protocol.ordering import parted_at

_AT_FIRST_S = 600.0  # the median over this is the potential at the start of the wait
_AT_LAST_S = 3600.0  # so long that its median is from before the operator took the electrodes out
_OUT_OF_RANGE_MV = 1e4  # no cell gives as much, so the input is open


@contextmanager
def noting_a_long_wait(run: Run) -> Iterator[None]:
    """Put it around a prompt. If that waits for hours, a record says what they did to the cell."""
    course = _Course(run.time_s)
    run.listeners.append(course)
    try:
        yield
    except RunStopped:
        _note(run, course)
        raise
    else:
        _note(run, course)
    finally:
        run.listeners.remove(course)


class _Course:
    """A listener that keeps the first samples of a wait, and the last."""

    def __init__(self, began_s: float) -> None:
        self.began_s = began_s
        self._first: list[events.Sample] = []
        self._last: deque[events.Sample] = deque()

    def __call__(self, event: events.Event) -> None:
        if isinstance(event, events.Sample) and math.fabs(event.E_mV) < _OUT_OF_RANGE_MV:
            is_early = event.time_s <= self.began_s + _AT_FIRST_S
            (self._first if is_early else self._last).append(event)
            while self._last and self._last[0].time_s < event.time_s - _AT_LAST_S:
                self._last.popleft()

    def moved_mV(self, now_s: float) -> float | None:
        last_mV = [one.E_mV for one in self._last if one.time_s >= now_s - _AT_LAST_S]
        if not (self._first and last_mV):
            return None
        return median(last_mV) - median(one.E_mV for one in self._first)


def _note(run: Run, course: _Course) -> None:
    progress, seconds = run.progress, run.time_s - course.began_s
    if seconds < LONG_WAIT_S or progress.exchange or not progress.contents.pours:
        return
    sizes, before = Uncertainties.of(run.protocol.stated_uncertainties), progress.last_point
    counts = before is not None and before.excluded is None
    run.record(
        events.Stood,
        seconds=seconds,
        moved_mV=course.moved_mV(run.time_s),
        solvent_g=1000 * progress.contents.solvent_kg,
        evaporated_g=sizes.evaporation_g_per_h * seconds / 3600,
        parts=counts and progress.step in parted_at(progress.plan.steps),
    )
