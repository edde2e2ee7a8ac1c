"""The steps that wait: for the bath, and for the cell's equilibrium."""

from labemf.acquisition import events
from labemf.acquisition.run import Run
from labemf.acquisition.sampling import samples
from labemf.bench import Prompt
from labemf.equilibrium import DriftWatch
from labemf.errors import RunStopped
from labemf.protocol import Measure, Thermostat

_BATH_EVERY_S, _BATH_STEADY_S, _BATH_AT_MOST_S = 10.0, 180.0, 4 * 3600.0


def measure(run: Run, step: Measure) -> None:
    """Sample until the cell is at equilibrium or the step's time is up."""
    rule = run.protocol.equilibrium
    watch = DriftWatch(rule.drift_mV_per_min)
    for sample in samples(run):
        verdict = watch.add(sample.time_s, sample.E_mV)
        temperature_C = sample.bath_C if sample.probe_C is None else sample.probe_C
        run.show(temperature_C, verdict)
        if verdict.settled or verdict.waited_s >= 60 * rule.max_wait_min:
            break
    run.record(
        events.Point,
        molality=dict.fromkeys(step.molality, 0.0) | run.progress.contents.molality,
        temperature_C=step.temperature_C if temperature_C is None else temperature_C,
        E_mV=verdict.E_mV,
        u_E_mV=verdict.u_E_mV,
        drift_mV_per_min=verdict.drift_mV_per_min,
        settled=verdict.settled,
        wait_s=verdict.waited_s,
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
