"""Waiting for the cell's equilibrium, and recording the point."""

from dataclasses import replace
from typing import Any

from labemf.acquisition import events
from labemf.acquisition.attending import ask
from labemf.acquisition.controls import LONGER_S
from labemf.acquisition.learning import experience_for, sees_step
from labemf.acquisition.prospects import Prospects
from labemf.acquisition.recovery import patiently
from labemf.acquisition.run import Expectation, Run
from labemf.acquisition.sampling import samples
from labemf.acquisition.witness import inquire, off_C
from labemf.bench import Prompt
from labemf.equilibrium import Criterion, DriftWatch, Experience, State, Verdict
from labemf.equilibrium.heading import Heading, u_for_a_step_mV
from labemf.errors import RunStopped
from labemf.protocol import Measure

_U_BY_EYE_MV = 0.05  # of a reading from a display that shows tenths of a mV
_U_PATIENCE_MV = 0.1  # of what is left to relax when a person takes the meter to have settled
_CURES = {
    State.OVERFLOW: "Check that both electrodes are plugged in and dip into the solution.",
    State.STUCK: "Check that the meter is not holding its reading, and the leads for a short.",
}


def measure(run: Run, step: Measure) -> None:
    """Sample until the cell is at equilibrium, the step's time is up, or the operator says so.

    If this returns without a point, the loop starts the step afresh.
    """
    progress = run.progress
    expected = None if progress.vouched else run.expect(run.time_s)
    if not (voltmeter := run.bench.voltmeter):
        _read_by_eye(run, step, expected)
        return
    resolution_mV = patiently(run, voltmeter, lambda meter: meter.resolution_mV)
    began_s = run.time_s
    pairs = _Pairs(run, step, resolution_mV, began_s)
    heading = _heading_to(expected, resolution_mV)
    prospects = Prospects(run, pairs.criterion)
    sleeps_before, paused_before_s = progress.sleeps, progress.paused_s
    amendments = progress.amendments
    # Each order to wait longer raises both the least and the longest wait.
    least_s = longer_s = 0.0
    for sample in samples(run, voltmeter):
        run.notice_mishaps()
        if run.controls.take("measure again", sample.step) or progress.sleeps != sleeps_before:
            return
        if progress.amendments != amendments:  # the wait so far is judged anew
            amendments, pairs = progress.amendments, _Pairs(run, step, resolution_mV, began_s)
            expected = expected and run.expect(run.time_s)
            heading = _heading_to(expected, resolution_mV)
            prospects.criterion = pairs.criterion
            for earlier in prospects.samples:
                pairs.add(earlier)
                if heading:
                    heading.add(earlier.time_s, earlier.E_mV, off_C(run, earlier))
        verdict = pairs.add(sample)
        if run.controls.take("wait longer", sample.step):
            least_s = max(least_s, verdict.waited_s) + LONGER_S
            longer_s += LONGER_S
        held_s = least_s - verdict.waited_s
        shown = replace(verdict, time_left_s=held_s) if verdict.settled else verdict
        run.show(sample.cell_C, shown)
        if verdict.fault:
            raise RunStopped(f"{voltmeter}: {verdict.state}. {_CURES[verdict.state]}")
        if heading:
            heading.add(sample.time_s, sample.E_mV, off_C(run, sample))
        prospects.add(sample, verdict)
        forced = run.controls.take("accept now", sample.step)
        most_s = 60 * run.rule.max_wait_min + longer_s + progress.paused_s - paused_before_s
        is_due = verdict.settled or verdict.waited_s >= most_s
        ended = forced or (is_due and held_s <= 0)
        if heading and not _bears_out(heading, verdict, pairs.criterion, ended, run.rule.learn):
            assert expected is not None
            inquire(run, expected, sample.E_mV)
            return
        if ended:
            break
    if not (verdict.settled or forced):
        prospects.judge(verdict)
    _record_point(
        run,
        step,
        sample.cell_C,
        E_mV=sample.E_mV if verdict.E_mV is None else verdict.E_mV,
        u_E_mV=verdict.u_E_mV,
        drift_mV_per_min=verdict.drift_mV_per_min,
        settled=verdict.settled,
        wait_s=verdict.waited_s,
        u_relaxation_mV=verdict.u_relaxation_mV,
        state=verdict.state,
        criterion=pairs.criterion,
        by="force" if forced and not verdict.settled else "rule",
        channels_mV=pairs.channels_mV or None,
        experience=pairs.experience,
        learnt=pairs.learnt(sees_step(progress, began_s)),
    )
    run.controls.forget_orders()


def _heading_to(expected: Expectation | None, resolution_mV: float) -> Heading | None:
    return Heading(expected.potentials, expected.last_mV, resolution_mV) if expected else None


def _bears_out(
    heading: Heading, verdict: Verdict, criterion: Criterion, ended: bool, learns: bool
) -> bool:
    """Only the drift rule promises that a settled potential has stopped moving."""
    if not ended:
        return not heading.astray
    if verdict.settled and criterion.rule == "drift" and verdict.E_mV is not None:
        u_mV = verdict.u_E_mV or 0.0
        if learns:
            u_mV = u_for_a_step_mV(u_mV, verdict.u_relaxation_mV, criterion.drift_mV_per_min)
        return heading.is_there(verdict.E_mV, u_mV)
    return heading.can_get_there()


def _record_point(run: Run, step: Measure, measured_C: float | None, **found: Any) -> None:
    """Record the point. If only the operator has vouched for it, it counts as forced."""
    cell_C = _cell_C(run, step, measured_C)
    if run.progress.vouched:
        by = "force" if found["settled"] else found["by"]
        found |= {"settled": False, "state": State.UNEXPECTED, "by": by}
    run.record(
        events.Point,
        molality=dict.fromkeys(step.molality, 0.0) | run.progress.contents.molality,
        temperature_C=step.temperature_C if cell_C is None else cell_C,
        temperature_measured=cell_C is not None,
        **found,
    )
    run.cell_unseen = False


class _Pairs:
    """The cell's pair of electrodes and any others on the scanner. The slowest one decides."""

    def __init__(self, run: Run, step: Measure, resolution_mV: float, began_s: float) -> None:
        self.criterion = _criterion(run, step)
        self.channels_mV: dict[int, float] = {}
        others = [n for n, kind in enumerate(run.protocol.cell.channels, 1) if kind == "pair"]
        self.experience: tuple[Experience, ...] = ()
        if run.rule.learn and self.criterion.rule == "drift":
            self.experience = experience_for(run.progress, self.criterion, began_s, 1 + len(others))
        known = dict(zip([0, *others], self.experience, strict=False))
        self._own = DriftWatch(self.criterion, resolution_mV=resolution_mV, experience=known.get(0))
        self._others = {n: DriftWatch(self.criterion, experience=known.get(n)) for n in others}

    def learnt(self, saw_step: bool) -> tuple[Experience, ...]:
        each = (watch.learnt(saw_step) for watch in (self._own, *self._others.values()))
        return tuple(experience for experience in each if experience)

    def add(self, sample: events.Sample) -> Verdict:
        verdict = self._own.add(sample.time_s, sample.E_mV, sample.cell_C)
        self.channels_mV = dict(sample.channels_mV or {})
        for n, watch in self._others.items():
            channel = list(self.channels_mV)[n]
            its = watch.add(sample.time_s, self.channels_mV[channel], sample.cell_C)
            if its.E_mV is not None:
                self.channels_mV[channel] = its.E_mV
            if its.fault or (verdict.settled and not its.settled):
                verdict = replace(verdict, state=its.state)
        return verdict


def _read_by_eye(run: Run, step: Measure, expected: Expectation | None) -> None:
    criterion, began_s = _criterion(run, step), run.time_s
    text = f"Read the meter once it drifts by at most {criterion.drift_mV_per_min:g} mV/min."
    potentials = expected.potentials if expected else []
    likely_mV = round(potentials[0].E_mV) if len(potentials) == 1 else None
    E_mV = ask(run, Prompt("read", text, likely_mV, "mV", must_type=True))
    if E_mV is None:
        raise RunStopped("The meter's reading was not given.")
    if expected and not any(one.allows(E_mV, E_mV, _U_PATIENCE_MV) for one in potentials):
        inquire(run, expected, E_mV)
        if not run.progress.vouched:
            return
    _record_point(
        run,
        step,
        None,
        E_mV=E_mV,
        u_E_mV=_U_BY_EYE_MV,
        drift_mV_per_min=None,
        settled=True,
        wait_s=run.time_s - began_s,
        u_relaxation_mV=None,
        state=State.SETTLED,
        criterion=criterion,
        by="operator",
    )


def _criterion(run: Run, step: Measure) -> Criterion:
    settings = run.rule.model_dump(exclude={"max_wait_min", "max_unsettled", "interval_s", "learn"})
    return Criterion(temperature_C=step.temperature_C, **settings)


def _cell_C(run: Run, step: Measure, measured_C: float | None) -> float | None:
    if run.bench.file.monitor and not run.bench.monitor:
        text = "Read the thermometer in the cell."
        return ask(run, Prompt("thermometer", text, step.temperature_C, "°C", must_type=True))
    return measured_C
