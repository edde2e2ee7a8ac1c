"""The steps that wait: for the bath, and for the cell's equilibrium."""

from labemf.acquisition import events
from labemf.acquisition.run import Run
from labemf.acquisition.sampling import samples
from labemf.bench import Prompt
from labemf.equilibrium import Criterion, DriftWatch, State
from labemf.errors import RunStopped
from labemf.protocol import Measure, Thermostat

_BATH_EVERY_S, _BATH_STEADY_S, _BATH_AT_MOST_S = 10.0, 180.0, 4 * 3600.0
_CURES = {
    State.OVERFLOW: "Check that both electrodes are plugged in and dip into the solution.",
    State.STUCK: "Check that the meter is not holding its reading, and the leads for a short.",
    State.NO_RESPONSE: "Check the leads, the stirrer, and that the liquid really reached the cell.",
}


def measure(run: Run, step: Measure) -> None:
    """Sample until the cell is at equilibrium or the step's time is up."""
    watch = _watch(run, step)
    for sample in samples(run):
        temperature_C = sample.bath_C if sample.probe_C is None else sample.probe_C
        verdict = watch.add(sample.time_s, sample.E_mV, temperature_C)
        run.show(temperature_C, verdict)
        if verdict.fault:
            raise RunStopped(f"{run.bench.voltmeter}: {verdict.state}. {_CURES[verdict.state]}")
        if verdict.settled or verdict.waited_s >= 60 * run.protocol.equilibrium.max_wait_min:
            break
    run.record(
        events.Point,
        molality=dict.fromkeys(step.molality, 0.0) | run.progress.contents.molality,
        temperature_C=step.temperature_C if temperature_C is None else temperature_C,
        E_mV=sample.E_mV if verdict.E_mV is None else verdict.E_mV,
        u_E_mV=verdict.u_E_mV,
        drift_mV_per_min=verdict.drift_mV_per_min,
        settled=verdict.settled,
        wait_s=verdict.waited_s,
        u_relaxation_mV=verdict.u_relaxation_mV,
        state=verdict.state,
        criterion=watch.criterion,
    )


def _watch(run: Run, step: Measure) -> DriftWatch:
    settings = run.protocol.equilibrium.model_dump(exclude={"max_wait_min", "interval_s"})
    progress, salt = run.progress, run.protocol.cell.salt
    before_mV, expected_mV = None, 0.0
    if before := progress.last_measured:
        before_mV = progress.points[-1].E_mV
        expected_mV = progress.contents.ideal_mV(salt) - before.ideal_mV(salt)
    with run.bench.voltmeter.in_use() as meter:
        return DriftWatch(
            Criterion(temperature_C=step.temperature_C, **settings),
            resolution_mV=meter.resolution_mV,
            before_mV=before_mV,
            expected_step_mV=expected_mV,
        )


def thermostat(run: Run, step: Thermostat) -> None:
    """Set the bath, and wait until it has stayed within tolerance for a while."""
    aim_C, tolerance_C = step.temperature_C, run.protocol.equilibrium.temperature_tolerance_C
    if run.bench.bath is None:
        text = (
            f"Set the bath to {aim_C:g} °C and wait until it is within {tolerance_C:g} °C of that."
        )
        run.bench.operator.ask(Prompt("thermostat", text, aim_C, "°C"))
    else:
        with run.bench.bath.in_use() as bath:
            bath.hold(aim_C)
            began_s = last_off_s = run.time_s
            while run.time_s - last_off_s < _BATH_STEADY_S:
                run.wait(_BATH_EVERY_S)
                run.show(now_C := bath.temperature)
                if abs(now_C - aim_C) > tolerance_C + 1e-9:
                    last_off_s = run.time_s
                if last_off_s - began_s > _BATH_AT_MOST_S:
                    raise RunStopped(
                        f"The bath is at {now_C:g} °C after {_BATH_AT_MOST_S / 3600:g} h, not at "
                        f"{aim_C:g} °C. Check its heating and cooling."
                    )
    run.record(events.Prepared)
