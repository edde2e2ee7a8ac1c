"""How long the rest of a run is likely to take, and when the operator is next needed."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

from labemf.acquisition.progress import Progress
from labemf.bench import Clock, RealClock
from labemf.files import hours
from labemf.protocol import Equilibrium, Equipment, Plan
from labemf.protocol.durations import Stint, laid_out, stints_of
from labemf.protocol.waits import Disturbance, Seen, pace_of

_POINTS_FOR_THE_PACE = 200  # the latest, about two days' worth; older ones would only cost time


@dataclass(frozen=True)
class TimeForecast:
    """The time that was left when the step in hand began. All fields are in seconds."""

    made_s: float
    """The bench time at which the forecast was made."""
    in_hand_s: float
    """How long the step in hand is likely to take."""
    rest_s: float
    """How long all the steps after it are likely to take."""
    until_visit_s: float | None
    """The time from the end of the step in hand to the next visit, or None if there is none."""

    def time_left_s(self, now_s: float) -> float:
        """Return the seconds left. A step that is overdue is taken to end at any moment."""
        return self._left_in_hand_s(now_s) + self.rest_s

    def next_visit_s(self, now_s: float) -> float | None:
        """Return the seconds until the next visit after this step, or None if there is none."""
        if self.until_visit_s is None:
            return None
        return self._left_in_hand_s(now_s) + self.until_visit_s

    def _left_in_hand_s(self, now_s: float) -> float:
        return max(0.0, self.made_s + self.in_hand_s - now_s)


class Forecaster:
    """Forecasts from the plan's timetable, first at the given `pace` and then at the run's own."""

    def __init__(self, salt: str, equipment: Equipment, clock: Clock, pace: float) -> None:
        self._salt, self._equipment, self._clock = salt, equipment, clock
        self._pace = self._first_pace = pace
        self._made_for: tuple[Plan, Equilibrium] | None = None
        self._first, self._stints = 0, list[Stint]()
        self._points_seen = 0

    def forecast(self, progress: Progress, rule: Equilibrium, now_s: float) -> TimeForecast:
        """Forecast the rest of the run.

        That includes the nights if the operator's hours are known.
        """
        stints, equipment = self._stints_left(progress, rule), self._equipment
        if len(progress.measured) != self._points_seen:
            self._points_seen = len(progress.measured)
            self._pace = pace_of(_seen(progress), rule, equipment.electrodes, self._first_pace)
        is_attended = not progress.measured
        times = list(laid_out(stints, self._pace, equipment.hours, self._clock_s(), is_attended))
        in_hand_s, total_s = times[0].ends_s, times[-1].ends_s
        later = enumerate(progress.plan.steps[progress.step + 1 :], 1)
        visit = next((index for index, step in later if equipment.needs_operator(step)), None)
        until_visit_s = None
        if visit is not None:
            until_visit_s = times[visit].begins_s - times[visit].waited_s - in_hand_s
        return TimeForecast(now_s, in_hand_s, total_s - in_hand_s, until_visit_s)

    def _stints_left(self, progress: Progress, rule: Equilibrium) -> list[Stint]:
        """They are worked out afresh only if the plan or the rule has changed."""
        plan, step = progress.plan, progress.step
        if self._made_for != (plan, rule) or step < self._first:
            self._made_for, self._first = (plan, rule), step
            self._stints = stints_of(plan.steps, self._salt, rule, self._equipment, step)
        in_hand, *later = self._stints[step - self._first :]
        return [in_hand if progress.bath_pending else replace(in_hand, for_bath_s=0.0), *later]

    def _clock_s(self) -> float:
        zero_s = self._equipment.clock_zero_s
        if zero_s is None or isinstance(self._clock, RealClock):
            return hours.now_s()
        return zero_s + self._clock.now_s()


def _seen(progress: Progress) -> Iterator[Seen]:
    for before, now in pairwise(list(progress.measured.values())[-_POINTS_FOR_THE_PACE:]):
        if now.filling is before.filling and now.record.by != "force":
            poured_mL = [pour.amount_in("mL") for pour in now.filling.pours[: now.pours]]
            share = sum(poured_mL[before.pours :]) / sum(poured_mL)
            step_mV = now.record.E_mV - before.record.E_mV
            disturbance = Disturbance().plus(step_mV, share, now.step.temperature_C)
            yield Seen(now.record.wait_s, disturbance, vars(now.record.criterion), before.number)
