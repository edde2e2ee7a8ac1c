"""Judging a wait with the experience of earlier ones, and adding to that experience."""

import math
from dataclasses import replace
from statistics import median_low

from labemf.equilibrium import candidates
from labemf.equilibrium.experience import WAITS_TO_TRUST, Experience
from labemf.equilibrium.fits import Fits
from labemf.equilibrium.forecast import ACCEPTED_RISK, Forecast, forecast, slow_remnant
from labemf.equilibrium.traits import TraitPrior

_TIME_TO_DISAGREE_S = 280.0  # before this, a new creep or overshoot hides in the fast remnant
_TAUS_TO_DISAGREE = 2.5  # before so many time constants, a relaxation can hide a new creep
_DISAGREES = 0.4  # a response's likelihood with a belief, over that without it
_MORE_WANDER = 0.8  # in the units of `candidates`; less turns up by chance
_NOISIER = 1.5  # times the usual noise; an estimate from 100 readings is good to 10 %
_WAITS_OF_WANDER = 3  # their median is carried, so that one odd wait slows no others
_RISK_THAT_ENDS_A_HOLD = 0.25
_HOLD_FADES = 0.85  # with each wait that does not pause
_SHORTEST_HOLD_S, _LONGEST_HOLD_S = 120.0, 900.0


class Learner:
    """Judges one wait with the experience, for as long as the response agrees with it."""

    def __init__(self, experience: Experience, limit_mV_per_min: float) -> None:
        self._experience, self._limit = experience, limit_mV_per_min
        self._traits = TraitPrior(experience.beliefs, experience.doubt)
        self._soonest_s = max(_TIME_TO_DISAGREE_S, _TAUS_TO_DISAGREE * 60 * self._traits.tau_min)
        self._latest: Fits | None = None
        self._disagreed = self._noisier = self._coarse = False
        self._within_since_s = math.inf
        self.wander = median_low(experience.wander_mV or [0.0]) / limit_mV_per_min
        """What the fits must allow for, in their units."""
        self.pause_s = 0.0
        """The longest pause of this wait."""

    def forecast(self, fits: Fits, age_s: float, noise_mV: float, u_rounding_mV: float) -> Forecast:
        """Forecast with the experience.

        Unless that is trusted, the risk is at least that of the wait judged alone.
        """
        prior, usual_mV = self._traits.prior, self._experience.noise_mV
        self._latest = fits
        self._noisier = usual_mV is not None and noise_mV > _NOISIER * usual_mV + u_rounding_mV
        self._noisier |= fits.wander > _NOISIER * self.wander + _MORE_WANDER
        self._coarse = u_rounding_mV > self._limit  # such a display would hide a disagreement
        if self._traits.agreement(fits.evidence) < _DISAGREES:
            self._disagreed = True
        ahead = forecast(fits, prior)
        if not (self._trusted and age_s >= self._soonest_s):
            ahead = max(ahead, forecast(fits, candidates.PRIOR), key=lambda one: one.risk)
        if ahead.risk > ACCEPTED_RISK:
            return ahead
        remnant = slow_remnant(ahead, fits, prior)
        return replace(ahead, unrelaxed=math.hypot(ahead.unrelaxed, remnant))

    def left_to_hold_s(self, now_s: float, risk: float) -> float:
        """Return the seconds for which the risk must yet stay low before the point is accepted.

        A cell that has paused and moved on must stay acceptable for as long as it paused.
        """
        if risk <= ACCEPTED_RISK:
            self._within_since_s = min(self._within_since_s, now_s)
        elif risk > _RISK_THAT_ENDS_A_HOLD:
            self._within_since_s = math.inf
        held_s = max(now_s - self._within_since_s, 0.0)
        return max(self._hold_s - held_s, 0.0)

    def disturb(self) -> None:
        """Forget what was fitted so far, since the potential has jumped."""
        self._latest, self._disagreed, self._within_since_s = None, True, math.inf

    def learnt(self, noise_mV: float, saw_step: bool) -> Experience:
        """Return the experience with this wait added."""
        before, fits = self._experience, self._latest
        hold_s = max(_HOLD_FADES * before.hold_s, min(self.pause_s, _LONGEST_HOLD_S))
        if fits is None:
            return replace(before.distrusted(), hold_s=self._hold_s)
        beliefs = self._traits.updated(fits.evidence)
        if not saw_step:  # any electrodes look quick once they have relaxed
            beliefs = before.beliefs | {"baseline": beliefs["baseline"]}
        agreeing = 0 if self._disagreed or self._noisier else before.waits
        return Experience(
            waits=agreeing + 1 if saw_step else agreeing,
            beliefs=beliefs,
            doubt=0.0 if saw_step else before.doubt,
            noise_mV=noise_mV,
            wander_mV=(*before.wander_mV, fits.wander * self._limit)[-_WAITS_OF_WANDER:],
            hold_s=hold_s if hold_s >= _SHORTEST_HOLD_S else 0.0,
        )

    @property
    def _hold_s(self) -> float:
        return max(self._experience.hold_s, min(self.pause_s, _LONGEST_HOLD_S))

    @property
    def _trusted(self) -> bool:
        objection = self._disagreed or self._noisier or self._coarse or self._hold_s
        return self._experience.waits >= WAITS_TO_TRUST and not objection
