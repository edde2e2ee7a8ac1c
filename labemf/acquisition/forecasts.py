"""How long the rest of a run is likely to take."""

from labemf.acquisition.progress import Progress
from labemf.protocol import Equilibrium, Measure, Step, Thermostat
from labemf.protocol.outlook import expected_s


def durations_s(progress: Progress, rule: Equilibrium) -> list[float]:
    """Of each step that is left. The plan's estimate of a wait counts as one more point so far."""
    waits_s = [one.record.wait_s for one in progress.measured.values()]
    waited_s = sum(waits_s)

    def of(step: Step) -> float:
        if isinstance(step, Measure):
            return (waited_s + expected_s(step, rule)) / (len(waits_s) + 1)
        return expected_s(step, rule)

    durations = [of(step) for step in progress.plan.steps[progress.step :]]
    if progress.bath_pending and progress.bath_C is not None:
        waits_at = len(progress.operators_steps(progress.step))
        durations[waits_at] += expected_s(Thermostat(progress.bath_C), rule)
    return durations
