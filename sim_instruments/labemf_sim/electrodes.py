"""A pair of electrodes: what a perfect voltmeter would read across them."""

import math
from collections.abc import Mapping
from functools import cache
from random import Random

from labemf_sim.baseline import Baseline
from labemf_sim.clock import Clock
from labemf_sim.settings import CellSettings, Spread

_K_OVER_E_mV = 0.08617333262  # per kelvin
_ONE_DISTURBANCE_S = 300  # a refill and the addition right after it relax together


class ElectrodePair:
    def __init__(
        self,
        ions: tuple[str, str],
        charges: Mapping[str, int],
        clock: Clock,
        settings: CellSettings,
        seed: int,
        number: int,
    ) -> None:
        self._ions, self._charges, self._clock, self._settings = ions, charges, clock, settings
        name = f"{seed}{number - 1}" if number else str(seed)
        self._character, self._noise = Random(f"{name} character"), Random(f"{name} noise")
        self.E0_mV = _draw(settings.E0_mV, self._character)
        self.share_of_nernst = _draw(settings.share_of_nernst, self._character)
        self.drift_mV_per_h = self._character.choice((-1, 1)) * settings.drift_mV_per_h
        self._stepped_s, self._read_s = -math.inf, 0.0
        self._slow_share, self._tau_s = 0.0, (1.0, 1.0)
        self._lag_mV = [0.0, 0.0]  # what the fast and the slow part had yet to go at the last step
        self._wander_mV = self._missed_mV = 0.0
        # Each flaw has a stream of its own, so that switching it on changes no other draw.
        self._stream = cache(lambda flaw: Random(f"{seed} pair {number} {flaw}"))
        self._baseline = Baseline(settings, seed, number)
        self._slope_factor, self._offset_mV = 1.0, 0.0
        self._undeclared_K: dict[str, float] = {}
        usual = self._stream("usual relaxation")
        self._usual_relaxation = [_draw(spread, usual) for spread in self._relaxation_spreads]

    def recondition(self, new_series: bool) -> None:
        """The cell has been refilled: E0 shifts, and in a new series the slope does too."""
        cell = self._settings
        self._offset_mV = self._stream("offset").gauss(0, cell.filling_offset_mV or 0.0)
        if new_series:
            per_series = (cell.slope_change or 0.0) / math.sqrt(2)
            self._slope_factor = self._stream("slope").gauss(1, per_series)

    def equilibrium_mV(self, activities: Mapping[str, float], temperature_C: float) -> float:
        """Nikolsky–Eisenman for each electrode."""
        response = 0.0
        for ion in self._ions:
            z = self._charges[ion]
            sensed = activities.get(ion, 0.0) + self._settings.detection_limit
            for other in dict.fromkeys((*self._settings.selectivity, *activities)):
                if other != ion and other in activities and self._charges.get(other, 0) * z > 0:
                    K = self._selectivity(other)
                    sensed += K * activities[other] ** (z / self._charges[other])
            response += math.log(sensed) / abs(z)
        slope_mV = self.share_of_nernst * _K_OVER_E_mV * (temperature_C + 273.15)
        return self.E0_mV + self._offset_mV + self._slope_factor * slope_mV * response

    def step(self, change_mV: float, rinsed: bool) -> None:
        """The equilibrium potential has just moved, and the electrodes start to follow."""
        fast, slow = self._lags_mV()
        self._missed_mV = 0.0 if rinsed else self._missed_mV + self._settings.memory * change_mV
        if self._clock.now_s - self._stepped_s > _ONE_DISTURBANCE_S:
            self._slow_share, fast_min, slow_min = self._next_relaxation()
            self._tau_s = (60 * fast_min, 60 * slow_min)
        slowly_mV = self._slow_share * change_mV
        self._lag_mV = [fast + change_mV - slowly_mV, slow + slowly_mV]
        self._stepped_s = self._clock.now_s

    def deviation_mV(self) -> float:
        """Unfinished relaxation, baseline drift and noise, now."""
        cell, now_s = self._settings, self._clock.now_s
        kept = math.exp((self._read_s - now_s) / cell.correlation_s)
        fresh_mV = self._noise.gauss(0, cell.correlated_noise_mV * math.sqrt(1 - kept**2))
        self._read_s, self._wander_mV = now_s, kept * self._wander_mV + fresh_mV
        noise_mV = self._wander_mV + self._noise.gauss(0, cell.noise_mV)
        baseline_mV = self.drift_mV_per_h * now_s / 3600 + cell.E0_jump_mV * (
            now_s > 3600 * cell.E0_jump_at_h
        )
        baseline_mV += self._baseline.shift_mV(now_s)
        return baseline_mV - self._missed_mV - sum(self._lags_mV()) + noise_mV

    def _lags_mV(self) -> list[float]:
        age_s = self._clock.now_s - self._stepped_s
        return [
            a * math.exp(-age_s / tau) for a, tau in zip(self._lag_mV, self._tau_s, strict=True)
        ]

    def _selectivity(self, ion: str) -> float:
        if ion not in self._undeclared_K:
            size = self._settings.undeclared_selectivity or 0.0
            self._undeclared_K[ion] = abs(self._stream(f"K of {ion}").gauss(0, size))
        return self._settings.selectivity.get(ion, 0.0) + self._undeclared_K[ion]

    @property
    def _relaxation_spreads(self) -> tuple[Spread, Spread, Spread]:
        cell = self._settings
        return cell.slow_share, cell.fast_tau_min, cell.slow_tau_min

    def _next_relaxation(self) -> list[float]:
        """The slow share, and the fast and the slow time constant in minutes."""
        if not self._settings.steady_relaxation:
            return [_draw(spread, self._character) for spread in self._relaxation_spreads]
        random, scatter = self._stream("relaxation"), self._settings.relaxation_scatter
        return [usual * random.lognormvariate(0, scatter) for usual in self._usual_relaxation]


def _draw(spread: Spread, random: Random) -> float:
    return random.uniform(*spread) if isinstance(spread, tuple) else spread
