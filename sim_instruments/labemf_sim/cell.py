"""The beaker: what is really in it, and what the electrodes make of that."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from random import Random
from typing import Any

from labemf_sim.clock import Clock
from labemf_sim.electrodes import ElectrodePair
from labemf_sim.settings import CellSettings
from labemf_sim.solution import Solution
from labemf_sim.thermostat import Thermostat

_AS_GOOD_AS_FULL = 0.98  # of a filling
_LARGEST_JUNCTION_MV = 50  # each reference electrode has its own potential, from zero to this
_STORAGE_ACTIVITY = 0.01  # the electrodes start out from a dilute solution of their own ions


@dataclass(frozen=True)
class Liquid:
    """A stock, either as its label has it or as it really is."""

    molality: Mapping[str, float]
    """The molality of each solute, in mol/kg."""
    density_g_per_mL: float
    """The density, in g/mL."""
    solvent: Mapping[str, Any] = field(default_factory=dict)
    """The properties of the solvent, which are only handed on to `Chemistry.activities`."""


@dataclass(frozen=True)
class Chemistry:
    """The truth that the simulator is handed."""

    ions: tuple[str, str]
    """The cation and the anion that the electrodes sense."""
    charges: Mapping[str, int]
    """The charge of each ion, by its name."""
    molar_mass_g_per_mol: Callable[[str], float]
    """A function that gives a solute's molar mass, in g/mol."""
    activities: Callable[[Mapping[str, float], float, Mapping[str, Any]], Mapping[str, float]]
    """A function of the molalities, the °C and the solvent that gives each ion's activity."""
    channels: Sequence[str] = ("pair", "pair")
    """What the scanner's further channels see: "pair", "cation vs NAME" or "anion vs NAME"."""
    true_liquid: Callable[[Liquid], Liquid] = lambda label: label
    """A function that gives what is really in the bottle with that label."""
    same_series: Callable[[Liquid, Liquid], bool] = lambda old, new: old == new
    """Whether two fillings in a row, by their labels, belong to one series."""


class Cell:
    """The beaker with its solution, its electrodes and its thermostat."""

    def __init__(
        self, chemistry: Chemistry, clock: Clock, settings: CellSettings, seed: int
    ) -> None:
        settings = settings.spelled_out()
        self._chemistry, self._settings = chemistry, settings
        self.thermostat = Thermostat(clock, settings)
        self.pairs = [
            ElectrodePair(chemistry.ions, chemistry.charges, clock, settings, seed, number)
            for number in range(1 + len(chemistry.channels))
        ]
        """Independent pairs of electrodes, for a scanner's channels."""
        self._dosing = Random(f"{seed} dosing")
        self._rinsing = Random(f"{seed} rinsing")
        evaporation = Random(f"{seed} evaporation").gauss(0, settings.evaporation_g_per_h or 0.0)
        self._solution = Solution(clock, abs(evaporation))
        self._filled_with: Liquid | None = None
        self._awaits_filling = False
        self.filling_mL = self.covering_mL = 0.0
        """What dosers fill it with, and the least that covers the electrodes."""
        self._followed_mV: Sequence[float] | None = None  # of the liquid that they were last in
        self.most_mL = 0.0
        """The most that it has held."""
        self._activities: tuple[tuple[float, float], Mapping[str, float]] | None = None

    @property
    def solvent(self) -> Mapping[str, Any]:
        """The solvent of the latest filling. It is empty before the first."""
        return self._filled_with.solvent if self._filled_with else {}

    @property
    def molality(self) -> dict[str, float]:
        """The true molality of each solute now, in mol/kg."""
        return self._solution.molality

    @property
    def volume_mL(self) -> float:
        """The volume that it holds now, in mL."""
        return self._solution.volume_mL

    @property
    def is_bare(self) -> bool:
        """Whether the electrodes are out of the liquid."""
        return self.volume_mL < self.covering_mL

    def drain_to(self, left_mL: float | None = None) -> None:
        """Take out all but that much. By default it is as much as rinsing and drying leave."""
        before_mV = self._heading_for_mV()
        self._solution.empty(self._carry_over_mL() if left_mL is None else left_mL)
        if self.is_bare:
            self._awaits_filling, self._followed_mV = True, before_mV

    def add(self, liquid: Liquid, volume_mL: float, *, refill: bool = False) -> float:
        """Add the liquid with this label, after emptying if `refill`. Returns the true volume."""
        before_mV = self._heading_for_mV()
        if refill:
            self._solution.empty(self._carry_over_mL())
            self._recondition_for(liquid)
        true = self._chemistry.true_liquid(liquid)
        volume_mL *= self._dosing.gauss(1, self._settings.dosing_error)
        molar_mass = self._chemistry.molar_mass_g_per_mol
        salt_g_per_kg = sum(m * molar_mass(salt) for salt, m in true.molality.items())
        solvent_g = volume_mL * true.density_g_per_mL * 1000 / (1000 + salt_g_per_kg)
        self._solution.add(true.molality, solvent_g, volume_mL)
        self.most_mL = max(self.most_mL, self.volume_mL)
        is_mixed_anew = self._awaits_filling and self.volume_mL > _AS_GOOD_AS_FULL * self.filling_mL
        if is_mixed_anew:
            self._recondition_for(Liquid(self.molality, liquid.density_g_per_mL, liquid.solvent))
        self._step_from(before_mV, rinsed=refill or is_mixed_anew)
        self.thermostat.pour_in(solvent_g / self._solution.solvent_g)
        return volume_mL

    def potential_mV(self, channel: int = 0) -> float:
        """Return the mV that a perfect voltmeter reads on that channel now, with the noise."""
        electrode, _, reference = ("pair", *self._chemistry.channels)[channel].partition(" vs ")
        if reference:  # synthetic: the pair's potential split evenly, about a fixed junction
            half_mV = self.potential_mV() / 2
            junction_mV = Random(reference).uniform(0, _LARGEST_JUNCTION_MV)
            return junction_mV + (half_mV if electrode == "cation" else -half_mV)
        return self._equilibrium_mV(self.pairs[channel]) + self.pairs[channel].deviation_mV()

    def _heading_for_mV(self) -> Sequence[float]:
        return self._followed_mV or [self._equilibrium_mV(pair) for pair in self.pairs]

    def _step_from(self, before_mV: Sequence[float], rinsed: bool) -> None:
        self._activities = None
        if self.is_bare:  # they go on in the film of the old solution
            return
        self._followed_mV = None
        for pair, was_mV in zip(self.pairs, before_mV, strict=True):
            pair.step(self._equilibrium_mV(pair) - was_mV, rinsed=rinsed)

    def _carry_over_mL(self) -> float:
        return abs(self._rinsing.gauss(0, self._settings.carry_over_mL or 0.0))

    def _recondition_for(self, liquid: Liquid) -> None:
        old, self._filled_with, self._awaits_filling = self._filled_with, liquid, False
        new_series = old is None or not self._chemistry.same_series(old, liquid)
        for pair in self.pairs:
            pair.recondition(new_series)

    def _equilibrium_mV(self, pair: ElectrodePair) -> float:
        temperature_C = self.thermostat.cell_C
        rounded_C = round(temperature_C, 2)  # γ changes by less than 1e-4 within this
        state = rounded_C, self._solution.solvent_g
        if self._activities is None or self._activities[0] != state:
            self._activities = state, self._activities_at(rounded_C)
        return pair.equilibrium_mV(self._activities[1], temperature_C)

    def _activities_at(self, temperature_C: float) -> Mapping[str, float]:
        if molality := self.molality:
            return self._chemistry.activities(molality, temperature_C, self.solvent)
        return dict.fromkeys(self._chemistry.ions, _STORAGE_ACTIVITY)
