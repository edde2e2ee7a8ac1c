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

    steps = progress.plan.steps
    durations = [of(step) for step in steps[progress.step :]]
    for index, step in enumerate(steps[progress.step :]):
        if isinstance(step, Thermostat):  # the operator primes and fills meanwhile
            durations[index] -= sum(map(of, progress.operators_steps(progress.step + index + 1)))
    if progress.bath_pending and progress.bath_C is not None:
        meanwhile = progress.operators_steps(progress.step)
        durations[len(meanwhile)] += of(Thermostat(progress.bath_C)) - sum(map(of, meanwhile))
    return durations
