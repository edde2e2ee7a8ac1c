"""A pair of electrodes: what a perfect voltmeter would read across them."""

import math
from collections.abc import Mapping
from functools import cache
from random import Random

from labemf_sim.baseline import Baseline
from labemf_sim.clock import Clock
from labemf_sim.settings import CellSettings, Spread

_K_OVER_E_mV = 0.08617333262  # per kelvin
_ZERO_C_K = 273.15
_ONE_DISTURBANCE_S = 300  # a refill and the addition right after it relax together


class ElectrodePair:
    """One pair of electrodes, with its own E0, slope, relaxation and noise.

    All are drawn from `seed` and the pair's `number`, which counts from 0.
    """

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
        self._slow_share, self._tau_s = 0.0, (1.0, 1.0, 1.0)
        self._lag_mV = [0.0, 0.0, 0.0]  # fast, slow and tail: what was to go at the last step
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
        """Return the equilibrium potential in mV, by Nikolsky–Eisenman for each electrode."""
        response = 0.0
        for ion in self._ions:
            z = self._charges[ion]
            sensed = activities.get(ion, 0.0) + self._settings.detection_limit
            for other in dict.fromkeys((*self._settings.selectivity, *activities)):
                if other != ion and other in activities and self._charges.get(other, 0) * z > 0:
                    K = self._selectivity(other)
                    sensed += K * activities[other] ** (z / self._charges[other])
            response += math.log(sensed) / abs(z)
        slope_mV = self.share_of_nernst * _K_OVER_E_mV * (temperature_C + _ZERO_C_K)
        return self.E0_mV + self._offset_mV + self._slope_factor * slope_mV * response

    def step(self, change_mV: float, rinsed: bool) -> None:
        """The equilibrium potential has just moved, and the electrodes start to follow."""
        cell, now_s = self._settings, self._clock.now_s
        fast, slow, tail = self._lags_mV(now_s)
        self._missed_mV = 0.0 if rinsed else self._missed_mV + cell.memory * change_mV
        if now_s - self._stepped_s > _ONE_DISTURBANCE_S:
            share, fast_min, slow_min = self._next_relaxation()
            self._slow_share = self._by_now(share, cell.later_slow_share)
            slow_min = self._by_now(slow_min, cell.later_slow_tau_min)
            self._tau_s = (60 * fast_min, 60 * slow_min, 60 * cell.later_tail_tau_min)
        slow_mV = self._slow_share * change_mV
        tail_mV = self._by_now(0.0, cell.later_tail_share) * change_mV
        self._lag_mV = [fast + change_mV - slow_mV - tail_mV, slow + slow_mV, tail + tail_mV]
        self._stepped_s = now_s

    def deviation_mV(self) -> float:
        """Return the mV by which relaxation, baseline drift and noise move the potential now."""
        cell, now_s = self._settings, self._clock.now_s
        kept = math.exp((self._read_s - now_s) / cell.correlation_s)
        fresh_mV = self._noise.gauss(0, cell.correlated_noise_mV * math.sqrt(1 - kept**2))
        self._read_s, self._wander_mV = now_s, kept * self._wander_mV + fresh_mV
        noise_mV = self._wander_mV + self._noise.gauss(0, cell.noise_mV)
        noise_mV *= 1 + (cell.later_noise_factor - 1) * self._changed(now_s)
        return self.baseline_mV(now_s) - self._missed_mV - self.lag_mV(now_s) + noise_mV

    def baseline_mV(self, time_s: float) -> float:
        """How far E0 has moved by that time."""
        cell, time_h = self._settings, time_s / 3600
        moved_mV = self.drift_mV_per_h * time_h
        if time_h > cell.E0_jump_at_h:
            moved_mV += cell.E0_jump_mV
        if (since_h := time_h - cell.change_at_h) > 0:
            rising_h = min(since_h, cell.change_over_h)
            at_full_rate_h = since_h - rising_h + rising_h * self._changed(time_s) / 2
            moved_mV += cell.later_drift_mV_per_h * at_full_rate_h
        return moved_mV + self._baseline.shift_mV(time_s)

    def lag_mV(self, time_s: float) -> float:
        """What is left to relax at that time, if no further step comes before it."""
        return sum(self._lags_mV(time_s))

    def _lags_mV(self, time_s: float) -> list[float]:
        age_s = time_s - self._stepped_s
        return [
            a * math.exp(-age_s / tau) for a, tau in zip(self._lag_mV, self._tau_s, strict=True)
        ]

    def _changed(self, time_s: float) -> float:
        """How far the change of character has got, from 0 to 1."""
        since_h, over_h = time_s / 3600 - self._settings.change_at_h, self._settings.change_over_h
        if since_h <= 0:
            return 0.0
        return 1.0 if since_h >= over_h else since_h / over_h

    def _by_now(self, first: float, later: Spread | None) -> float:
        """A value on its way from the first character to the later one."""
        if later is None:
            return first
        way = _draw(later, self._stream("later relaxation")) - first
        return first + way * self._changed(self._clock.now_s)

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
