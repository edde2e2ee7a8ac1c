"""Judging a whole log: each step by the rule, and then by what the potential did afterwards."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from labemf.equilibrium.blocks import Array
from labemf.equilibrium.criterion import Criterion
from labemf.equilibrium.guards import OVERFLOW_MV
from labemf.equilibrium.steps import binned, find_steps, noise_mV, resolution_mV
from labemf.equilibrium.verdict import State, Verdict
from labemf.equilibrium.watch import DriftWatch

_BIN_S, _STRETCH_S = 60.0, 600.0
_COVERAGE = 3.0  # standard uncertainties, by which the rest of a step may miss its acceptance
_OVER_A_STRETCH = 2.0  # times the limit: real electrodes wander that much for some minutes
_MOST_KEPT = 5000  # verdicts, which is more than a chart can show
_ENDING_S = 3600.0  # of a step, which is as far as the rule looks back


@dataclass(frozen=True)
class Step:
    """One stay of the potential in a log, between two leaps. It is no step of a plan."""

    start_s: float
    """The time of its first reading, in seconds from the log's first."""
    end_s: float
    """The time of its last reading, in seconds from the log's first."""
    verdict: Verdict
    """The first verdict that accepts, or else the last. Its wait counts from `start_s`."""
    held: bool | None
    """Whether the rest of the step bore the acceptance out. None if it was never accepted."""
    moved_mV: float | None
    """How far the potential got from its accepted value, in mV. None if it was never accepted."""
    at_end: Verdict
    """The verdict on its last reading if the acceptance did not hold, and otherwise `verdict`."""

    @property
    def at_s(self) -> float | None:
        """When it was accepted, in seconds from the log's start, or None if it never was."""
        return self.start_s + self.verdict.waited_s if self.verdict.settled else None


def judge_steps(
    time_s: Array,
    E_mV: Array,
    criterion: Criterion | None = None,
    starts: Sequence[int] | None = None,
) -> list[Step]:
    """Judge each step of a log by itself, from rising times in seconds and potentials in mV.

    `starts` has the index of each step's first reading. By default the steps are found from the
    leaps.
    """
    edges = [*(find_steps(time_s, E_mV) if starts is None else starts), len(time_s)]
    steps = []
    for start, end in pairwise(edges):
        own_s, own_mV = time_s[start:end] - time_s[0], E_mV[start:end]
        verdict = at_end = verdicts_of(own_s, own_mV, criterion)[-1]
        held = moved_mV = None
        if verdict.settled:
            held, moved_mV = bears_out(own_s - own_s[0], own_mV, verdict)
        if held is False:
            at_end = _last_verdict(own_s, own_mV, criterion)
        steps.append(Step(float(own_s[0]), float(own_s[-1]), verdict, held, moved_mV, at_end))
    return steps


def verdicts_of(time_s: Array, E_mV: Array, criterion: Criterion | None) -> list[Verdict]:
    """Return enough verdicts to draw, up to the first that accepts or else the last."""
    watch, stride = DriftWatch(criterion), len(time_s) // _MOST_KEPT + 1
    kept, verdict = [], Verdict(State.STARTING, 0.0, watch.criterion.drift_mV_per_min)
    for index, reading in enumerate(zip(map(float, time_s), map(float, E_mV), strict=True)):
        if (verdict := watch.add(*reading)).settled:
            break
        if index % stride == 0:
            kept.append(verdict)
    return [*kept, verdict]


def bears_out(time_s: Array, E_mV: Array, accepted: Verdict) -> tuple[bool, float]:
    """Whether the readings after an acceptance keep to its limit, and how far they get from it.

    The times count as the verdict's wait does. The readings may leave the accepted value as fast
    as the limit, and over any ten minutes may move twice as fast.
    """
    later = (time_s >= accepted.waited_s) & (np.abs(E_mV) < OVERFLOW_MV)
    time_s, E_mV = time_s[later], E_mV[later]
    if accepted.E_mV is None or not len(time_s):
        return True, 0.0
    firsts, levels_mV = binned(time_s, E_mV, _BIN_S)
    if len(levels_mV) >= 3:  # a median of three is not misled by a spike, or by the next step
        firsts = firsts[1:-1]
        levels_mV = np.median([levels_mV[:-2], levels_mV[1:-1], levels_mV[2:]], axis=0)
    elif len(time_s) < 3:
        return True, 0.0
    else:
        firsts, levels_mV = firsts[:1], np.median(E_mV, keepdims=True)
    minutes, limit = (time_s[firsts] + _BIN_S - accepted.waited_s) / 60, accepted.limit_mV_per_min
    leeway_mV = _COVERAGE * noise_mV(E_mV) + resolution_mV(E_mV)
    away_mV = levels_mV - accepted.E_mV
    allowed_mV = limit * minutes + _COVERAGE * (accepted.u_E_mV or 0) + leeway_mV
    ahead = np.minimum(np.searchsorted(minutes, minutes + _STRETCH_S / 60), len(minutes) - 1)
    stretch_min = np.maximum(minutes[ahead] - minutes, _STRETCH_S / 60)
    is_steady = np.abs(levels_mV[ahead] - levels_mV) <= (
        _OVER_A_STRETCH * limit * stretch_min + leeway_mV
    )
    held = (np.abs(away_mV) <= allowed_mV).all() and is_steady.all()
    return bool(held), float(away_mV[np.argmax(np.abs(away_mV))])


def _last_verdict(time_s: Array, E_mV: Array, criterion: Criterion | None) -> Verdict:
    watch, ending = DriftWatch(criterion), time_s >= time_s[-1] - _ENDING_S
    *_, verdict = map(watch.add, time_s[ending].tolist(), E_mV[ending].tolist())
    return verdict
