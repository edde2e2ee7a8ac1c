"""The equilibrium rule: a reading goes in, a verdict comes out."""

import math
from collections.abc import Iterable

import numpy as np

from labemf.equilibrium.blocks import Blocks, Window
from labemf.equilibrium.candidates import PRIOR
from labemf.equilibrium.cleaning import ROUNDING_MV, SPIKE_IN_NOISES, Cleaner
from labemf.equilibrium.criterion import Criterion
from labemf.equilibrium.experience import Experience
from labemf.equilibrium.fits import fit
from labemf.equilibrium.forecast import ACCEPTED_RISK, Forecast, forecast
from labemf.equilibrium.guards import OVERFLOW_MV, Gaps, Temperatures
from labemf.equilibrium.learner import Learner
from labemf.equilibrium.noise import STEP_SQUARED_OVER_VARIANCE, averages, is_coarse
from labemf.equilibrium.pauses import STRETCH_S, Pauses
from labemf.equilibrium.verdict import State, Verdict

_MIXING_S = 50.0  # after a disturbance, while the readings follow the stirrer and no curve
_SHORTEST_WINDOW_S, _LONGEST_WINDOW_S, _FEWEST_BLOCKS = 180.0, 3600.0, 10
_JITTER_S = 1.0  # a meter's replies vary, so that ten blocks may span a little less than 3 min
_OVERFLOWS = 3  # in a row are a fault; fewer are only a gap
_TELLING_STEP_MV = 1.0  # a smaller expected step cannot show that an addition was ignored
_NO_RESPONSE = 0.1  # of the expected step; a potential that moved less has ignored the addition
_U_OF_LEVEL_ALLOWED = 3  # standard uncertainties by which a settled level may miss a reading
_JUMP_MIN = 3  # times the drift limit: the least break between two blocks that is a disturbance

# While no candidate fits, the window leaves out more and more of the start of the wait.
_BAD_MISFIT = 2.5
_FORGOTTEN_AT_FIRST, _FORGOTTEN_PER_MISFIT, _MOST_FORGOTTEN = 0.05, 0.1, 0.5

# Fitting is the costly part, so it is done less often while the end is far off.
_FITS_IN_TIME_LEFT, _LONGEST_BETWEEN_FITS_S = 4, 60

# Being sure takes up to a third longer than getting there. All of that is still to come while the
# logarithm of the risk is so far above the accepted one. This serves the time that is shown.
_WAIT_OVER_TIME_TO_BE_SURE, _LN_RISK_OF_FULL_DOUBT = 3, 3
_LEAST_RISK_RATIO = 1e-9  # so that a risk of zero has a logarithm
_BLOCKS_TO_AVERAGE, _U_UNSEEN_SCATTER_MV = 3, 0.03  # the second is assumed where there are fewer


class DriftWatch:
    """Judges one wait. Give it the readings from the addition onward.

    `resolution_mV` is the meter's step, which is otherwise inferred. With `before_mV` and
    `expected_step_mV`, a potential that ignores the addition is a fault. With `experience`, the
    drift rule builds on earlier waits. Without it, the wait is judged alone.
    """

    def __init__(
        self,
        criterion: Criterion | None = None,
        *,
        resolution_mV: float | None = None,
        before_mV: float | None = None,
        expected_step_mV: float = 0.0,
        experience: Experience | None = None,
    ) -> None:
        self.criterion = criterion = criterion or Criterion()
        self._limit = criterion.drift_mV_per_min
        self._before_mV, self._expected_step_mV = before_mV, abs(expected_step_mV)
        self._cleaner, self._gaps = Cleaner(resolution_mV), Gaps()
        self._temperatures = Temperatures(criterion)
        self._blocks = Blocks(max(_LONGEST_WINDOW_S, 60 * criterion.window_min + 60))
        self._learner: Learner | None = None
        if experience and criterion.rule == "drift":
            self._learner = Learner(experience, self._limit)
        self._pauses = Pauses(self._limit)
        self._verdict = Verdict(State.STARTING, 0.0, self._limit)
        self._first_s: float | None = None
        self._overflows = 0
        self._disturbed_s = self._judge_at_s = 0.0  # from the first reading, as are all times here
        self._forgotten = _FORGOTTEN_AT_FIRST  # the share of the wait that the window leaves out

    def add(self, time_s: float, E_mV: float, temperature_C: float | None = None) -> Verdict:
        """Take in a reading, and return the verdict on the wait so far.

        The time is in seconds from any start. A reading that is not later than the one before is
        ignored.
        """
        if self._first_s is None:
            self._first_s = time_s
        now_s = time_s - self._first_s
        if not abs(E_mV) < OVERFLOW_MV:  # true of NaN too
            self._overflows += 1
            state = State.OVERFLOW if self._overflows >= _OVERFLOWS else State.GAP
            return Verdict(state, now_s, self._limit)
        if now_s > self._gaps.last_s:
            self._overflows = 0
            self._gaps.note(now_s)
            if temperature_C is not None:
                self._temperatures.note(now_s, temperature_C)
            clean = self._cleaner.add(now_s, E_mV)
            if clean and self._blocks.add(*clean, self._temperatures.latest_C):
                self._judge(now_s)
        judged = self._verdict
        level_mV, u_mV = judged.E_mV, judged.u_E_mV
        if not judged.settled:  # one reading stands for the potential, with all its noise
            level_mV, u_mV = E_mV, u_mV and math.hypot(u_mV, self._cleaner.noise_mV)
        return Verdict(  # spelled out, since dataclasses.replace takes twice as long
            self._guarded(now_s, E_mV),
            now_s,
            self._limit,
            level_mV,
            u_mV,
            judged.u_relaxation_mV,
            judged.drift_mV_per_min,
            judged.drift_bound_mV_per_min,
            judged.window_s,
            judged.time_left_s,
        )

    def learnt(self, saw_step: bool = True) -> Experience | None:
        """The experience for the next wait, or None if this one was given none or used none.

        `saw_step` says whether the readings began soon after an addition.
        """
        if not self._learner:
            return None
        return self._learner.learnt(self._cleaner.noise_mV, saw_step)

    def _guarded(self, now_s: float, E_mV: float) -> State:
        """The latest judgement, unless something overrules it."""
        verdict, cleaner = self._verdict, self._cleaner
        if cleaner.stuck:
            return State.STUCK
        if self._gaps.recent:
            return State.GAP
        if self._temperatures.last_off_s == now_s:
            return State.TEMPERATURE
        if not verdict.settled or verdict.E_mV is None:
            return verdict.state
        leeway_mV = SPIKE_IN_NOISES * cleaner.noise_mV + cleaner.resolution_mV
        leeway_mV += _U_OF_LEVEL_ALLOWED * (verdict.u_E_mV or 0)
        if abs(E_mV - verdict.E_mV) > leeway_mV + self._limit and self.criterion.rule == "drift":
            return State.RELAXING  # a spike, or the start of a step: the next readings will tell
        if self._before_mV is not None and self._expected_step_mV > _TELLING_STEP_MV:
            ignored = abs(verdict.E_mV - self._before_mV) < _NO_RESPONSE * self._expected_step_mV
            return State.NO_RESPONSE if ignored else State.SETTLED
        return State.SETTLED

    def _judge(self, now_s: float) -> None:
        limit, cleaner = self._limit, self._cleaner
        cleaner.update_noise()
        if self._blocks.stepped(at_least_mV=_JUMP_MIN * limit + cleaner.resolution_mV):
            self._disturbed_s = self._judge_at_s = now_s
            self._verdict = Verdict(State.RELAXING, now_s, limit)
            self._pauses.excuse()
            if self._learner:
                self._learner.disturb()
        classic = self._classic_rule_met(now_s)
        if now_s < self._judge_at_s and not (self._verdict.settled or classic):
            return
        age_s = now_s - self._disturbed_s
        window = self._window(now_s, age_s)
        if not _is_enough(window):
            if classic:
                self._verdict = self._plain_average(now_s)
            return
        steady = self._temperatures.steady(window)
        ahead, hold_s = self._forecast(window, age_s), 0.0
        if self._learner:
            hold_s = self._left_to_hold_s(self._learner, now_s, ahead.risk, steady)
        within = ahead.risk <= ACCEPTED_RISK and not hold_s
        accepted = within if self.criterion.rule == "drift" else classic
        state = State.SETTLED if accepted else self._why_not(ahead)
        left_s = 0.0 if accepted else self._time_left_s(now_s, age_s, ahead, hold_s)
        self._judge_at_s = now_s + _until_next_fit_s(left_s) - _JITTER_S
        self._verdict = Verdict(
            state=state if steady else State.TEMPERATURE,
            waited_s=now_s,
            limit_mV_per_min=limit,
            E_mV=limit * ahead.level,
            u_E_mV=math.hypot(limit * ahead.u_level, limit * ahead.unrelaxed, self._u_rounding_mV),
            u_relaxation_mV=limit * ahead.unrelaxed,
            drift_mV_per_min=limit * ahead.drift,
            drift_bound_mV_per_min=limit * (abs(ahead.drift) + 2 * ahead.u_drift),
            window_s=now_s - float(window.time_s[0]),
            time_left_s=left_s,
        )

    def _forecast(self, window: Window, age_s: float) -> Forecast:
        limit, learner = self._limit, self._learner
        noise_mV, resolution_mV = self._cleaner.noise_mV, self._cleaner.resolution_mV
        time_s, E_mV, variance = averages(window, noise_mV, resolution_mV)
        minutes = (time_s - self._disturbed_s) / 60
        wander = learner.wander if learner else 0.0
        fits = fit(minutes, E_mV / limit, variance / limit**2, age_s / 60, wander)
        if fits.misfit > _BAD_MISFIT:  # the early readings may be of a shape that no candidate has
            self._forgotten = min(self._forgotten + _FORGOTTEN_PER_MISFIT, _MOST_FORGOTTEN)
        if learner:
            return learner.forecast(fits, age_s, noise_mV, self._u_rounding_mV)
        return forecast(fits, PRIOR)

    def _left_to_hold_s(self, learner: Learner, now_s: float, risk: float, steady: bool) -> float:
        """Look for a pause, which counts only at a steady temperature and without a gap."""
        if steady and not self._gaps.recent:
            latest = self._blocks.since(max(now_s - STRETCH_S, self._disturbed_s))
            self._pauses.note(latest, self._cleaner.noise_mV, self._cleaner.resolution_mV)
        else:
            self._pauses.excuse()
        learner.pause_s = self._pauses.longest_s
        return learner.left_to_hold_s(now_s, risk)

    def _window(self, now_s: float, age_s: float) -> Window:
        """What is to be fitted: if possible, only readings at the right temperature."""
        start_s = max(
            self._disturbed_s + max(self._forgotten * age_s, _MIXING_S), now_s - _LONGEST_WINDOW_S
        )
        window = self._blocks.since(max(start_s, self._temperatures.last_off_s + 1))
        return window if _is_enough(window) else self._blocks.since(start_s)

    def _classic_rule_met(self, now_s: float) -> bool:
        rule = self.criterion
        if rule.rule == "change" and now_s >= 60 * rule.window_min:
            recent_mV = self._blocks.since(now_s - 60 * rule.window_min).E_mV
            return len(recent_mV) > 1 and float(np.ptp(recent_mV)) <= rule.change_mV + ROUNDING_MV
        return rule.rule == "fixed-wait" and now_s >= 60 * rule.wait_min

    def _plain_average(self, now_s: float) -> Verdict:
        """A classic rule can be met before there is enough to fit."""
        latest_mV = self._blocks.since(-math.inf).E_mV[-_BLOCKS_TO_AVERAGE:]
        u_mV = math.hypot(float(np.ptp(latest_mV)), self._cleaner.noise_mV, self._u_rounding_mV)
        if len(latest_mV) < _BLOCKS_TO_AVERAGE:
            u_mV = math.hypot(u_mV, _U_UNSEEN_SCATTER_MV)
        return Verdict(State.SETTLED, now_s, self._limit, float(latest_mV[-1]), u_mV)

    @property
    def _u_rounding_mV(self) -> float:
        step_mV = self._cleaner.resolution_mV
        return (
            step_mV / math.sqrt(STEP_SQUARED_OVER_VARIANCE)
            if is_coarse(self._cleaner.noise_mV, step_mV)
            else 0.0
        )

    def _why_not(self, ahead: Forecast) -> State:
        if abs(ahead.drift) < 1 + 2 * ahead.u_drift:  # it may be within the limit, for all we know
            if self._u_rounding_mV > self._limit:
                return State.COARSE
            if ahead.noise > 1:
                return State.NOISY
        steady = abs(ahead.drift - ahead.final_drift) < abs(ahead.final_drift) / 2
        return State.CREEPING if steady and abs(ahead.final_drift) > 1 else State.RELAXING

    def _time_left_s(
        self, now_s: float, age_s: float, ahead: Forecast, hold_s: float
    ) -> float | None:
        if self.criterion.rule == "fixed-wait":
            return max(60 * self.criterion.wait_min - now_s, 0.0)
        if math.isinf(ahead.minutes_relaxing):
            return None
        ln_risk = math.log(ahead.risk / ACCEPTED_RISK + _LEAST_RISK_RATIO)
        doubt = min(1, max(0, ln_risk / _LN_RISK_OF_FULL_DOUBT))
        until_sure_s = doubt * age_s / _WAIT_OVER_TIME_TO_BE_SURE
        return max(60 * ahead.minutes_relaxing, until_sure_s) + hold_s


def _until_next_fit_s(left_s: float | None) -> float:
    if left_s is None:
        return _LONGEST_BETWEEN_FITS_S
    return min(left_s / _FITS_IN_TIME_LEFT, _LONGEST_BETWEEN_FITS_S)


def _is_enough(window: Window) -> bool:
    is_long_enough = window.span_s >= _SHORTEST_WINDOW_S - _JITTER_S
    return len(window.time_s) >= _FEWEST_BLOCKS and is_long_enough


def replay(readings: Iterable[tuple[float, float]], criterion: Criterion | None = None) -> Verdict:
    """The first verdict that accepts a logged trace of (time_s, E_mV), or else the last one."""
    watch = DriftWatch(criterion)
    verdict = Verdict(State.STARTING, 0.0, watch.criterion.drift_mV_per_min)
    for time_s, E_mV in readings:
        if (verdict := watch.add(time_s, E_mV)).settled:
            break
    return verdict
