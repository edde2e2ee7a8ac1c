"""Waiting for the cell's equilibrium, and recording the point."""

import math
from dataclasses import replace

from labemf.acquisition import events
from labemf.acquisition.attending import ask
from labemf.acquisition.controls import LONGER_S
from labemf.acquisition.recovery import patiently
from labemf.acquisition.run import Run
from labemf.acquisition.sampling import samples
from labemf.bench import Prompt
from labemf.equilibrium import Criterion, DriftWatch, State, Verdict
from labemf.errors import RunStopped
from labemf.protocol import Measure

_U_BY_EYE_MV = 0.05
_CURES = {
    State.OVERFLOW: "Check that both electrodes are plugged in and dip into the solution.",
    State.STUCK: "Check that the meter is not holding its reading, and the leads for a short.",
    State.NO_RESPONSE: "Check the leads, the stirrer, and that the liquid really reached the cell.",
}


def measure(run: Run, step: Measure) -> None:
    """Sample until the cell is at equilibrium, the step's time is up, or the operator says so."""
    if not (voltmeter := run.bench.voltmeter):
        _read_by_eye(run, step)
        return
    pairs = _Pairs(run, step, patiently(run, voltmeter, lambda meter: meter.resolution_mV))
    most_s = 60 * run.protocol.equilibrium.max_wait_min - run.progress.paused_s
    least_s = 0.0
    for sample in samples(run, voltmeter):
        verdict = pairs.add(sample)
        if run.controls.take("measure again", sample.step):
            return  # without a point, so the loop starts this step afresh
        if run.controls.take("wait longer", sample.step):
            least_s, most_s = max(least_s, verdict.waited_s) + LONGER_S, most_s + LONGER_S
        held_s = least_s - verdict.waited_s
        run.show(
            sample.cell_C, replace(verdict, time_left_s=held_s) if verdict.settled else verdict
        )
        if verdict.fault:
            raise RunStopped(f"{voltmeter}: {verdict.state}. {_CURES[verdict.state]}")
        forced = run.controls.take("accept now", sample.step)
        timed_out = verdict.waited_s >= most_s + run.progress.paused_s
        if forced or (held_s <= 0 and (verdict.settled or timed_out)):
            break
    cell_C = _cell_C(run, step, sample.cell_C)
    run.record(
        events.Point,
        molality=dict.fromkeys(step.molality, 0.0) | run.progress.contents.molality,
        temperature_C=step.temperature_C if cell_C is None else cell_C,
        temperature_measured=cell_C is not None,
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
    )
    run.controls.forget_orders()


class _Pairs:
    """The cell's pair of electrodes and any others on the scanner. The slowest one decides."""

    def __init__(self, run: Run, step: Measure, resolution_mV: float) -> None:
        self.criterion = _criterion(run, step)
        self.channels_mV: dict[int, float] = {}
        before_mV, expected_mV = _expectation(run)
        self._own = DriftWatch(
            self.criterion,
            resolution_mV=resolution_mV,
            before_mV=before_mV,
            expected_step_mV=expected_mV,
        )
        kinds = enumerate(run.protocol.cell.channels, 1)
        self._others = {n: DriftWatch(self.criterion) for n, kind in kinds if kind == "pair"}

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


def _read_by_eye(run: Run, step: Measure) -> None:
    criterion, began_s = _criterion(run, step), run.time_s
    before_mV, expected_mV = _expectation(run)
    text = f"Read the meter once it drifts by at most {criterion.drift_mV_per_min:g} mV/min."
    expected = None if before_mV is None else round(before_mV + expected_mV)
    E_mV = ask(run, Prompt("read", text, expected, "mV", must_type=True))
    cell_C = _cell_C(run, step, None)
    run.record(
        events.Point,
        molality=dict.fromkeys(step.molality, 0.0) | run.progress.contents.molality,
        temperature_C=step.temperature_C if cell_C is None else cell_C,
        temperature_measured=cell_C is not None,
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
    settings = run.protocol.equilibrium.model_dump(exclude={"max_wait_min", "interval_s"})
    return Criterion(temperature_C=step.temperature_C, **settings)


def _expectation(run: Run) -> tuple[float | None, float]:
    """The last point's potential, and roughly how far it should have moved since."""
    progress, salt = run.progress, run.protocol.cell.salt
    if not (before := progress.last_measured):
        return None, 0.0
    expected_mV = progress.contents.ideal_mV(salt) - before.ideal_mV(salt)
    if not math.isfinite(expected_mV) or before.solvent != progress.contents.solvent:
        return None, 0.0
    return progress.points[-1].E_mV, expected_mV


def _cell_C(run: Run, step: Measure, measured_C: float | None) -> float | None:
    if run.bench.file.monitor and not run.bench.monitor:
        text = "Read the thermometer in the cell."
        return ask(run, Prompt("thermometer", text, step.temperature_C, "°C", must_type=True))
    return measured_C
