"""What the live plot remembers of a run. It stays the same size however long the run is."""

import math
from collections import deque
from pathlib import Path
from typing import Self

import numpy as np
from numpy.typing import NDArray

from labemf.acquisition import Journal, events
from labemf.equilibrium import Verdict
from labemf.runs.outputs import settling
from labemf.thermo import Array

_BUCKETS = 2048
_TEMPERATURE_BUCKETS = 512
_LATEST = 15_000  # samples that are read whole, to show the wait in hand: two hours at 2 Hz


class Envelope:
    """Every reading while they fit, and from then on the lowest and highest of ever more."""

    def __init__(self, buckets: int = _BUCKETS) -> None:
        self._rows = np.empty((buckets, 3))  # a bucket's first second, lowest and highest value
        self._count, self._per_bucket, self._in_last = 0, 1, 1
        self._low = self._high = 0.0
        self._gaps_s: list[float] = []
        self._is_unbroken = False

    def __len__(self) -> int:
        return self._count

    def add(self, time_s: float, value: float) -> None:
        """Take in a reading that is later than the last."""
        if self._in_last < self._per_bucket:
            self._in_last += 1
            if not self._low <= value <= self._high:
                self._low, self._high = min(self._low, value), max(self._high, value)
                self._rows[self._count - 1, 1:] = self._low, self._high
            return
        if self._count == len(self._rows):
            self._halve()
        self._rows[self._count] = time_s, value, value
        self._count, self._in_last, self._low, self._high = self._count + 1, 1, value, value

    def curve(self) -> tuple[Array, Array]:
        """Return the times in seconds and the values, with each bucket's lowest and highest."""
        rows = self._rows[: self._count]
        if self._per_bucket == 1:
            return rows[:, 0].copy(), rows[:, 1].copy()
        return np.repeat(rows[:, 0], 2), rows[:, 1:].flatten()

    def add_or_break(self, time_s: float, value: float | None) -> None:
        """None begins a gap, across which no line may be drawn."""
        if value is not None:
            self.add(time_s, value)
        elif self._is_unbroken:
            self._gaps_s.append(time_s)
        self._is_unbroken = value is not None

    def joined(self, time_s: Array) -> NDArray[np.bool_]:
        """For each time of its `curve`, whether a line leads on to the next."""
        gaps_before = np.searchsorted(self._gaps_s, time_s)
        return np.logical_not(np.diff(gaps_before, append=-1))  # none leads on from the last

    def _halve(self) -> None:
        pairs = self._rows.reshape(-1, 2, 3)
        merged = [pairs[:, 0, 0], pairs[:, :, 1].min(axis=1), pairs[:, :, 2].max(axis=1)]
        self._count, self._per_bucket = len(self._rows) // 2, 2 * self._per_bucket
        self._rows[: self._count] = np.column_stack(merged)


class Temperatures:
    """Of the bath and of the probe in the cell, in °C. Either may have none."""

    def __init__(self) -> None:
        self.bath, self.probe = Envelope(_TEMPERATURE_BUCKETS), Envelope(_TEMPERATURE_BUCKETS)

    def add(self, time_s: float, bath_C: float | None, probe_C: float | None) -> None:
        """None is for one that was not read, as the probe is not during a prompt."""
        self.bath.add_or_break(time_s, bath_C)
        self.probe.add_or_break(time_s, probe_C)


class Timeline:
    """`wait`, `wait_C`, `drifts` and `window_s` are of the latest step that had readings."""

    def __init__(self) -> None:
        self.whole, self.wait = Envelope(), Envelope()
        self.whole_C, self.wait_C = Temperatures(), Temperatures()
        self.additions_s: list[float] = []
        self.points: list[tuple[float, float]] = []
        self.drifts: deque[tuple[float, float, float]] = deque(maxlen=_BUCKETS)  # with its 2u
        self.window_s: tuple[float, float] | None = None
        self.limit_mV_per_min = 0.01
        self._step, self._waited_s = -1, math.inf

    @classmethod
    def of_samples(cls, journal: Journal) -> tuple[Self, int]:
        """Return the timeline of all samples but the last, and how many that is.

        The rest are for whoever follows the run from there.
        """
        timeline, earlier = cls(), max(0, journal.sample_count() - _LATEST)
        for time_s, E_mV, bath_C, probe_C in journal.traces(earlier):
            timeline.whole.add(time_s, E_mV)
            timeline.whole_C.add(time_s, bath_C, probe_C)
        latest = list(journal.samples(earlier))[:-1]
        for sample in latest:
            timeline.add(sample)
        return timeline, earlier + len(latest)

    @classmethod
    def of_point(cls, folder: Path, index: int) -> Self:
        """Read the wait that led to a run's point. `index` counts from 0."""
        point, readings = settling(folder, index)
        timeline = cls()
        for time_s, E_mV, verdict in readings:
            timeline.add(events.Sample(time_s, point.step, E_mV))
            timeline.judged(time_s, verdict)
        timeline.add(point)
        return timeline

    def add(self, event: events.Event) -> None:
        """Take in the next event of the run."""
        match event:
            case events.Sample(time_s, step, E_mV, bath_C, probe_C):
                if step != self._step:
                    self._step, self.wait, self.wait_C = step, Envelope(), Temperatures()
                    self._forget_verdicts()
                self.whole.add(time_s, E_mV)
                self.wait.add(time_s, E_mV)
                self.whole_C.add(time_s, bath_C, probe_C)
                self.wait_C.add(time_s, bath_C, probe_C)
            case events.Status(verdict=Verdict() as verdict) if event.step == self._step:
                self.judged(event.time_s, verdict)
            case events.AdditionEnded() | events.Filled():
                self.additions_s.append(event.time_s)
            case events.Point():
                self.points.append((event.time_s, event.E_mV))

    def judged(self, time_s: float, verdict: Verdict) -> None:
        """Take in the rule's verdict at that time of the run, in seconds."""
        if verdict.waited_s < self._waited_s:  # the wait has begun afresh
            self._forget_verdicts()
        self._waited_s, self.limit_mV_per_min = verdict.waited_s, verdict.limit_mV_per_min
        self.window_s = (time_s - verdict.window_s, time_s) if verdict.window_s else None
        drift, bound = verdict.drift_mV_per_min, verdict.drift_bound_mV_per_min
        if (
            drift is not None
            and bound is not None
            and (not self.drifts or self.drifts[-1][1] != drift)
        ):
            self.drifts.append((time_s, drift, bound - abs(drift)))

    def _forget_verdicts(self) -> None:
        self.drifts.clear()
        self.window_s = None
