"""A pair of electrodes: what a perfect voltmeter would read across them."""

import math
from collections.abc import Mapping
from random import Random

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
        seed: str,
    ) -> None:
        self._ions, self._charges, self._clock, self._settings = ions, charges, clock, settings
        self._character, self._noise = Random(f"{seed} character"), Random(f"{seed} noise")
        self.E0_mV = self._draw(settings.E0_mV)
        self.share_of_nernst = self._draw(settings.share_of_nernst)
        self.drift_mV_per_h = self._character.choice((-1, 1)) * settings.drift_mV_per_h
        self._stepped_s, self._read_s = -math.inf, 0.0
        self._slow_share, self._tau_s = 0.0, (1.0, 1.0)
        self._lag_mV = [0.0, 0.0]  # what the fast and the slow part had yet to go at the last step
        self._wander_mV = self._missed_mV = 0.0

    def equilibrium_mV(self, activities: Mapping[str, float], temperature_C: float) -> float:
        """Nikolsky–Eisenman for each electrode."""
        response = 0.0
        for ion in self._ions:
            z = self._charges[ion]
            sensed = activities.get(ion, 0.0) + self._settings.detection_limit
            for other, K in self._settings.selectivity.items():
                if other != ion and other in activities and self._charges[other] * z > 0:
                    sensed += K * activities[other] ** (z / self._charges[other])
            response += math.log(sensed) / abs(z)
        slope_mV = self.share_of_nernst * _K_OVER_E_mV * (temperature_C + 273.15)
        return self.E0_mV + slope_mV * response

    def step(self, change_mV: float, rinsed: bool) -> None:
        """The equilibrium potential has just moved, and the electrodes start to follow."""
        fast, slow = self._lags_mV()
        self._missed_mV = 0.0 if rinsed else self._missed_mV + self._settings.memory * change_mV
        if self._clock.now_s - self._stepped_s > _ONE_DISTURBANCE_S:
            cell = self._settings
            self._slow_share = self._draw(cell.slow_share)
            self._tau_s = (60 * self._draw(cell.fast_tau_min), 60 * self._draw(cell.slow_tau_min))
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
        return baseline_mV - self._missed_mV - sum(self._lags_mV()) + noise_mV

    def _lags_mV(self) -> list[float]:
        age_s = self._clock.now_s - self._stepped_s
        return [
            a * math.exp(-age_s / tau) for a, tau in zip(self._lag_mV, self._tau_s, strict=True)
        ]

    def _draw(self, spread: Spread) -> float:
        return self._character.uniform(*spread) if isinstance(spread, tuple) else spread
