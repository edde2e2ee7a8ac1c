"""Can this cell meet the protocol at all? Better to know in the first hour than after the last."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from labemf.acquisition import events
from labemf.acquisition.attending import MeasureAgain, choose
from labemf.acquisition.remarks import of_hindrance
from labemf.acquisition.run import Run
from labemf.equilibrium import Criterion, State, Verdict, replay
from labemf.equilibrium.guards import ROUNDING_C

# The first point is judged after the shorter of these two.
_FIRST_LOOK_S, _SHARE_OF_LONGEST_WAIT = 900.0, 0.5
_PERSISTS_S = 180.0  # a hindrance that lasts less may be the response to the filling
_WIDER_LIMITS = (2, 3, 5, 10, 20, 50)  # times the protocol's
_CAUSES = {State.NOISY: "noise", State.COARSE: "resolution", State.CREEPING: "drift"}
_REASON = "the points did not settle"


class _Cure(NamedTuple):
    """The change of one setting with which the points would settle."""

    key: str
    old: float
    new: float


class Prospects:
    """Follows one wait. The operator is told of a hindrance once, and not at every point."""

    def __init__(self, run: Run, criterion: Criterion) -> None:
        self._run, self.criterion = run, criterion
        self.samples: list[events.Sample] = []
        """The samples of this wait so far."""
        self._hindered_since_s = math.inf
        self._look_at_s = min(_FIRST_LOOK_S, _SHARE_OF_LONGEST_WAIT * 60 * run.rule.max_wait_min)
        self._early = not run.progress.measured and not run.progress.hindered

    def add(self, sample: events.Sample, verdict: Verdict) -> None:
        """During the run's first point, judge it as soon as that can be done."""
        if self.samples and sample is self.samples[-1]:
            return
        self.samples.append(sample)
        hindered = verdict.state is State.TEMPERATURE or (
            verdict.state in _CAUSES and not verdict.nearly_there
        )
        since_s = min(self._hindered_since_s, verdict.waited_s) if hindered else math.inf
        self._hindered_since_s = since_s
        persists = verdict.waited_s - since_s >= min(_PERSISTS_S, self._look_at_s / 2)
        if self._early and persists and verdict.waited_s >= self._look_at_s:
            self._early = not self.judge(verdict)
            self._look_at_s = verdict.waited_s + _PERSISTS_S

    def judge(self, verdict: Verdict) -> bool:
        """Record why the point does not settle, if that is plain. Returns whether it is."""
        run, known = self._run, self._run.progress.hindered
        found = self._of_temperature() or self._of_potential(verdict)
        if not found:
            return False
        was_told = known and run.progress.unsettled_in_a_row and known.cause == found["cause"]
        if not was_told:
            hindered = events.Hindered(run.time_s, run.progress.step, **found)
            run.emit(hindered)
            run.bench.notify(of_hindrance(hindered))
        return True

    def _of_temperature(self) -> dict[str, Any] | None:
        """Return what is wrong with the temperature, if that has stopped moving and is off."""
        aim_C, tolerance_C = self.criterion.temperature_C, self.criterion.temperature_tolerance_C
        from_s = self.samples[-1].time_s - _PERSISTS_S
        recent = [sample for sample in self.samples if sample.time_s >= from_s]
        cell_C, bath_C = _known([s.cell_C for s in recent]), _known([s.bath_C for s in recent])
        if aim_C is None or not cell_C or np.ptp(cell_C) > tolerance_C + ROUNDING_C:
            return None
        off_C = float(np.mean(cell_C)) - aim_C
        if abs(off_C) <= tolerance_C + ROUNDING_C:
            return None
        bath_is_right = not bath_C or abs(np.mean(bath_C) - aim_C) <= tolerance_C
        if recent[-1].probe_C is not None and bath_is_right:
            return {"cause": "probe", "off_C": round(off_C + self._run.probe_offset_C, 2)}
        return {"cause": "temperature", "off_C": round(off_C, 2)}

    def _of_potential(self, verdict: Verdict) -> dict[str, Any] | None:
        if verdict.state in (State.TEMPERATURE, State.GAP, State.STARTING):
            return None
        readings, limit = [(s.time_s, s.E_mV) for s in self.samples], verdict.limit_mV_per_min
        wider = (replace(self.criterion, drift_mV_per_min=n * limit) for n in _WIDER_LIMITS)
        met = next((one.drift_mV_per_min for one in wider if replay(readings, one).settled), None)
        return {
            "cause": _CAUSES.get(verdict.state, "drift"),
            "limit_mV_per_min": met and round(met, 9),
        }


def decide_on_unsettled(run: Run) -> None:
    """Ask the operator what to do, after too many points in a row have not settled."""
    progress, hindered = run.progress, run.progress.hindered
    text = f"The last {progress.unsettled_in_a_row} points did not settle, and count for nothing."
    choices, cure = {"go on": "Go on as it is."}, _cure(run, hindered)
    if hindered:
        text += f" {of_hindrance(hindered)}"
    if cure:
        choices["cure"] = f"Set {cure.key} = {cure.new:g} from here on."
    if progress.can_repeat:
        choices["again"] = "I have put the cell right. Measure the last point again."
    choice = choose(run, text, choices, "Resume at a terminal to decide.")
    if choice == "cure" and cure:
        run.record(events.Adjusted, key=cure.key, old=cure.old, new=cure.new, reason=_REASON)
    run.record(events.WentOn)
    if choice != "go on" and progress.can_repeat:
        raise MeasureAgain


def _cure(run: Run, hindered: events.Hindered | None) -> _Cure | None:
    if hindered is None:
        return None
    if hindered.cause == "probe" and hindered.off_C is not None:
        return _Cure("probe_offset_C", run.probe_offset_C, hindered.off_C)
    limit = hindered.limit_mV_per_min
    if limit and limit > run.rule.drift_mV_per_min:
        return _Cure("drift_mV_per_min", run.rule.drift_mV_per_min, limit)
    return None


def _known(values: Sequence[float | None]) -> list[float]:
    return [value for value in values if value is not None]
