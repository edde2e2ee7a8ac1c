"""The mass balance of the beaker: what is poured in, what evaporates, and what is left behind."""

from collections.abc import Mapping

from labemf_sim.clock import Clock

_MOST_EVAPORATED = 0.2  # of the solvent that went in, so that a forgotten cell never dries out


class Solution:
    """Evaporation goes by the clock, however often the molalities are asked for."""

    def __init__(self, clock: Clock, evaporation_g_per_h: float) -> None:
        self._clock, self._evaporation_g_per_h = clock, evaporation_g_per_h
        self._moles: dict[str, float] = {}
        self._poured_g = self._poured_mL = 0.0
        self._evaporated_g, self._counted_s = 0.0, clock.now_s

    @property
    def solvent_g(self) -> float:
        """What is there now."""
        return self._poured_g - self._evaporated_by_now_g()

    @property
    def volume_mL(self) -> float:
        """The sum of the volumes that went in, less what has left."""
        return self._poured_mL - self._evaporated_by_now_g()  # at about 1 g/mL

    @property
    def molality(self) -> dict[str, float]:
        """The molality of each solute, in mol/kg."""
        solvent_g = self.solvent_g
        return {salt: 1000 * moles / solvent_g for salt, moles in self._moles.items()}

    def add(self, molality: Mapping[str, float], solvent_g: float, volume_mL: float) -> None:
        """Mix in a liquid of that volume, which holds that much solvent."""
        self._count_evaporation()
        self._poured_g += solvent_g
        self._poured_mL += volume_mL
        for salt, m in molality.items():
            self._moles[salt] = self._moles.get(salt, 0.0) + m * solvent_g / 1000

    def empty(self, left_mL: float) -> None:
        """Pour out all but `left_mL`."""
        self._count_evaporation()
        volume_mL = self.volume_mL
        share = min(1.0, left_mL / volume_mL) if volume_mL > 0 else 0.0
        self._moles = {salt: share * moles for salt, moles in self._moles.items() if share}
        self._poured_g = share * self.solvent_g
        self._poured_mL = share * volume_mL
        self._evaporated_g = 0.0

    def _count_evaporation(self) -> None:
        self._evaporated_g = self._evaporated_by_now_g()
        self._counted_s = self._clock.now_s

    def _evaporated_by_now_g(self) -> float:
        hours = (self._clock.now_s - self._counted_s) / 3600
        unchecked_g = self._evaporated_g + self._evaporation_g_per_h * hours
        return min(unchecked_g, _MOST_EVAPORATED * self._poured_g)
