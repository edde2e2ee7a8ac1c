"""How long the rest of a run is likely to take, and when the operator is next needed."""

from dataclasses import dataclass

from labemf.acquisition.progress import Progress
from labemf.protocol import Equilibrium, Equipment, Measure, Step, Thermostat
from labemf.protocol.outlook import expected_s


@dataclass(frozen=True)
class Forecast:
    """As it stood when the step in hand began. All are in seconds of bench time."""

    made_s: float
    in_hand_s: float
    rest_s: float
    until_visit_s: float | None
    """From the end of the step in hand."""

    def time_left_s(self, now_s: float) -> float:
        """A step that is overdue is taken to end at any moment."""
        return self._left_in_hand_s(now_s) + self.rest_s

    def next_visit_s(self, now_s: float) -> float | None:
        """Leaving aside a prompt of the step in hand. None if there is no visit to come."""
        if self.until_visit_s is None:
            return None
        return self._left_in_hand_s(now_s) + self.until_visit_s

    def _left_in_hand_s(self, now_s: float) -> float:
        return max(0.0, self.made_s + self.in_hand_s - now_s)


def forecast(progress: Progress, rule: Equilibrium, equipment: Equipment, now_s: float) -> Forecast:
    """From the plan, and from the waits so far."""
    in_hand_s, *later_s = _durations_s(progress, rule, equipment)
    later = enumerate(progress.plan.steps[progress.step + 1 :])
    visit = next((index for index, step in later if equipment.needs_operator(step)), None)
    return Forecast(now_s, in_hand_s, sum(later_s), None if visit is None else sum(later_s[:visit]))


def _durations_s(progress: Progress, rule: Equilibrium, equipment: Equipment) -> list[float]:
    """Of each step that is left. The plan's estimate of a wait counts as one more point so far."""
    waits_s = [one.record.wait_s for one in progress.measured.values()]
    waited_s = sum(waits_s)

    def of(step: Step) -> float:
        if isinstance(step, Measure):
            return (waited_s + expected_s(step, rule, equipment)) / (len(waits_s) + 1)
        return expected_s(step, rule, equipment)

    steps = progress.plan.steps
    durations = [of(step) for step in steps[progress.step :]]
    for index, step in enumerate(steps[progress.step :]):
        if isinstance(step, Thermostat):  # the operator primes and fills meanwhile
            durations[index] -= sum(map(of, progress.operators_steps(progress.step + index + 1)))
    if progress.bath_pending and progress.bath_C is not None:
        meanwhile = progress.operators_steps(progress.step)
        waits_at = min(len(meanwhile), len(durations) - 1)
        durations[waits_at] += of(Thermostat(progress.bath_C)) - sum(map(of, meanwhile))
    return durations
