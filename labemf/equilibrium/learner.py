"""Judging a wait with the experience of earlier ones, and adding to that experience."""

import math
from dataclasses import replace
from statistics import median_low

import numpy as np

from labemf.equilibrium import candidates
from labemf.equilibrium.experience import WAITS_TO_TRUST, Experience
from labemf.equilibrium.fits import Fits
from labemf.equilibrium.forecast import ACCEPTED_RISK, Forecast, forecast
from labemf.equilibrium.traits import Outlook

_DISAGREES = 0.15  # a response's likelihood with the experience, over that without it
_NOISIER = 1.5  # times the usual noise; an estimate from 100 readings is good to 10 %
_WAITS_OF_WANDER = 3  # their median is carried, so that one odd wait slows no others
_RISK_THAT_ENDS_A_HOLD = 0.25
_HOLD_FADES = 0.85  # with each wait that does not pause
_SHORTEST_HOLD_S, _LONGEST_HOLD_S = 120.0, 900.0


class Learner:
    """Judges one wait with the experience, for as long as the response agrees with it."""

    def __init__(self, experience: Experience) -> None:
        self._experience = experience
        self._outlook = Outlook(experience.beliefs, experience.doubt)
        self._latest: Fits | None = None
        self._disagreed = self._noisier = False
        self._within_since_s = math.inf
        self.wander_mV = median_low(experience.wander_mV or [0.0])
        """What the fits must allow for."""
        self.pause_s = 0.0
        """The longest pause of this wait."""

    def forecast(self, fits: Fits, noise_mV: float, resolution_mV: float) -> Forecast:
        """Unless the experience is trusted, the risk is at least that of the wait judged alone."""
        prior, usual_mV = self._outlook.prior, self._experience.noise_mV
        self._latest = fits
        self._noisier = usual_mV is not None and noise_mV > _NOISIER * usual_mV + resolution_mV / 2
        if np.vdot(prior, fits.evidence) < _DISAGREES * np.vdot(candidates.PRIOR, fits.evidence):
            self._disagreed = True
        ahead = forecast(fits, prior)
        if self._trusted:
            return ahead
        return max(ahead, forecast(fits, candidates.PRIOR), key=lambda one: one.risk)

    def left_to_hold_s(self, now_s: float, risk: float) -> float:
        """A cell that pauses must stay acceptable for as long as it has paused."""
        if risk <= ACCEPTED_RISK:
            self._within_since_s = min(self._within_since_s, now_s)
        elif risk > _RISK_THAT_ENDS_A_HOLD:
            self._within_since_s = math.inf
        held_s = max(now_s - self._within_since_s, 0.0)
        return max(self._hold_s - held_s, 0.0)

    def disturb(self) -> None:
        """The potential has jumped, so what was fitted so far is void."""
        self._latest, self._disagreed, self._within_since_s = None, True, math.inf

    def learnt(self, noise_mV: float, limit_mV_per_min: float, saw_step: bool) -> Experience:
        """The experience with this wait added."""
        before, fits = self._experience, self._latest
        hold_s = max(_HOLD_FADES * before.hold_s, min(self.pause_s, _LONGEST_HOLD_S))
        if fits is None:
            return replace(before.distrusted(), hold_s=self._hold_s)
        beliefs = self._outlook.updated(fits.evidence)
        if not saw_step:  # any electrodes look quick once they have relaxed
            beliefs = before.beliefs | {"baseline": beliefs["baseline"]}
        agreeing = 0 if self._disagreed or self._noisier else before.waits
        return Experience(
            waits=agreeing + saw_step,
            beliefs=beliefs,
            doubt=0.0 if saw_step else before.doubt,
            noise_mV=noise_mV,
            wander_mV=(*before.wander_mV, fits.wander * limit_mV_per_min)[-_WAITS_OF_WANDER:],
            hold_s=hold_s if hold_s >= _SHORTEST_HOLD_S else 0.0,
        )

    @property
    def _hold_s(self) -> float:
        return max(self._experience.hold_s, min(self.pause_s, _LONGEST_HOLD_S))

    @property
    def _trusted(self) -> bool:
        objection = self._disagreed or self._noisier or self._hold_s
        return self._experience.waits >= WAITS_TO_TRUST and not objection
