"""The steps that wait: for the bath, and for the cell's equilibrium."""

import math
from dataclasses import replace

from labemf.acquisition import events
from labemf.acquisition.recovery import patiently
from labemf.acquisition.run import Run
from labemf.acquisition.sampling import samples
from labemf.bench import Prompt
from labemf.equilibrium import Criterion, DriftWatch, State
from labemf.errors import RunStopped
from labemf.protocol import Measure, Soak, Thermostat

_BATH_EVERY_S, _BATH_STEADY_S, _BATH_AT_MOST_S = 10.0, 180.0, 4 * 3600.0
_U_BY_EYE_MV = 0.05
_CURES = {
    State.OVERFLOW: "Check that both electrodes are plugged in and dip into the solution.",
    State.STUCK: "Check that the meter is not holding its reading, and the leads for a short.",
    State.NO_RESPONSE: "Check the leads, the stirrer, and that the liquid really reached the cell.",
}


def measure(run: Run, step: Measure) -> None:
    """Sample until the cell is at equilibrium or the step's time is up."""
    if not (voltmeter := run.bench.voltmeter):
        _read_by_eye(run, step)
        return
    before_mV, expected_mV = _expectation(run)
    watch = DriftWatch(
        _criterion(run, step),
        resolution_mV=patiently(run, voltmeter, lambda meter: meter.resolution_mV),
        before_mV=before_mV,
        expected_step_mV=expected_mV,
    )
    others = {
        n: DriftWatch(watch.criterion)
        for n, kind in enumerate(run.protocol.cell.channels, 1)
        if kind == "pair"
    }
    for sample in samples(run, voltmeter):
        temperature_C = sample.bath_C if sample.probe_C is None else sample.probe_C
        verdict = watch.add(sample.time_s, sample.E_mV, temperature_C)
        channels_mV = dict(sample.channels_mV or {})
        for n, other in others.items():  # the point waits for its slowest pair
            its = other.add(
                sample.time_s, channels_mV[channel := list(channels_mV)[n]], temperature_C
            )
            channels_mV[channel] = channels_mV[channel] if its.E_mV is None else its.E_mV
            if its.fault or (verdict.settled and not its.settled):
                verdict = replace(verdict, state=its.state)
        run.show(temperature_C, verdict)
        if verdict.fault:
            raise RunStopped(f"{voltmeter}: {verdict.state}. {_CURES[verdict.state]}")
        if verdict.settled or verdict.waited_s >= 60 * run.protocol.equilibrium.max_wait_min:
            break
    run.record(
        events.Point,
        molality=dict.fromkeys(step.molality, 0.0) | run.progress.contents.molality,
        temperature_C=_cell_C(run, step, temperature_C),
        E_mV=sample.E_mV if verdict.E_mV is None else verdict.E_mV,
        u_E_mV=verdict.u_E_mV,
        drift_mV_per_min=verdict.drift_mV_per_min,
        settled=verdict.settled,
        wait_s=verdict.waited_s,
        u_relaxation_mV=verdict.u_relaxation_mV,
        state=verdict.state,
        criterion=watch.criterion,
        channels_mV=channels_mV or None,
    )


def _read_by_eye(run: Run, step: Measure) -> None:
    criterion, began_s = _criterion(run, step), run.time_s
    before_mV, expected_mV = _expectation(run)
    text = f"Read the meter once it drifts by at most {criterion.drift_mV_per_min:g} mV/min."
    expected = None if before_mV is None else round(before_mV + expected_mV)
    E_mV = run.bench.ask(Prompt("read", text, expected, "mV", must_type=True))
    run.record(
        events.Point,
        molality=dict.fromkeys(step.molality, 0.0) | run.progress.contents.molality,
        temperature_C=_cell_C(run, step, None),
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


def _cell_C(run: Run, step: Measure, measured_C: float | None) -> float:
    if run.bench.file.monitor and not run.bench.monitor:
        text = "Read the thermometer in the cell."
        measured_C = run.bench.ask(
            Prompt("thermometer", text, step.temperature_C, "°C", must_type=True)
        )
    return step.temperature_C if measured_C is None else measured_C


def soak(run: Run, step: Soak) -> None:
    until_s = run.time_s + 60 * step.minutes
    while run.time_s < until_s:
        run.show()
        run.wait(_BATH_EVERY_S)
    run.record(events.Prepared)


def thermostat(run: Run, step: Thermostat) -> None:
    """Set the bath, and wait until it has stayed within tolerance for a while."""
    aim_C, tolerance_C = step.temperature_C, run.protocol.equilibrium.temperature_tolerance_C
    if run.bench.bath is None:
        text = (
            f"Set the bath to {aim_C:g} °C and wait until it is within {tolerance_C:g} °C of that."
        )
        run.bench.ask(Prompt("thermostat", text, aim_C, "°C", confirm_only=True))
    else:
        run.bench.bath.restore = lambda bath: bath.hold(aim_C)
        patiently(run, run.bench.bath, run.bench.bath.restore)
        began_s = last_off_s = run.time_s
        while run.time_s - last_off_s < _BATH_STEADY_S:
            run.wait(_BATH_EVERY_S)
            run.show(now_C := patiently(run, run.bench.bath, lambda bath: bath.temperature))
            if abs(now_C - aim_C) > tolerance_C + 1e-9:
                last_off_s = run.time_s
            if last_off_s - began_s > _BATH_AT_MOST_S:
                raise RunStopped(
                    f"The bath is at {now_C:g} °C after {_BATH_AT_MOST_S / 3600:g} h, not at "
                    f"{aim_C:g} °C. Check its heating and cooling."
                )
    run.record(events.Prepared)
