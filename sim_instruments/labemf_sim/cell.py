"""The beaker: what is really in it, and what the electrodes make of that."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from random import Random
from typing import Any

from labemf_sim.clock import Clock
from labemf_sim.electrodes import ElectrodePair
from labemf_sim.settings import CellSettings
from labemf_sim.thermostat import Thermostat

_STORAGE_ACTIVITY = 0.01  # the electrodes start out from a dilute solution of their own ions


@dataclass(frozen=True)
class Chemistry:
    """The truth that the simulator is handed."""

    ions: tuple[str, str]  # the cation and the anion that the electrodes sense
    charges: Mapping[str, int]
    molar_mass_g_per_mol: Callable[[str], float]
    activities: Callable[[Mapping[str, float], float, Mapping[str, Any]], Mapping[str, float]]
    """Molality by salt, °C and the solvent → activity by ion."""
    channels: Sequence[str] = ("pair", "pair")
    """What the scanner's further channels see: "pair", "cation vs NAME" or "anion vs NAME"."""


@dataclass(frozen=True)
class Liquid:
    molality: Mapping[str, float]
    density_g_per_mL: float
    solvent: Mapping[str, Any] = field(default_factory=dict)


class Cell:
    def __init__(
        self, chemistry: Chemistry, clock: Clock, settings: CellSettings, seed: int
    ) -> None:
        self._chemistry, self._settings = chemistry, settings
        self.thermostat = Thermostat(clock, settings)
        self.pairs = [
            ElectrodePair(chemistry.ions, chemistry.charges, clock, settings, f"{seed}{mark}")
            for mark in ("", *range(len(chemistry.channels)))
        ]
        """Independent pairs of electrodes, for a scanner's channels."""
        self._dosing = Random(f"{seed} dosing")
        self._solvent_g = 0.0
        self._solvent: Mapping[str, Any] = {}
        self._moles: dict[str, float] = {}
        self._activities: tuple[float, Mapping[str, float]] | None = None

    @property
    def solvent(self) -> Mapping[str, Any]:
        return self._solvent

    @property
    def molality(self) -> dict[str, float]:
        return {salt: 1000 * moles / self._solvent_g for salt, moles in self._moles.items()}

    def add(self, liquid: Liquid, volume_mL: float, *, refill: bool = False) -> float:
        """Add liquid, after emptying and rinsing if `refill`. Returns the true volume."""
        before_mV = [self._equilibrium_mV(pair) for pair in self.pairs]
        if refill:
            self._solvent_g, self._moles, self._solvent = 0.0, {}, liquid.solvent
        volume_mL *= self._dosing.gauss(1, self._settings.dosing_error)
        molar_mass = self._chemistry.molar_mass_g_per_mol
        salt_g_per_kg = sum(m * molar_mass(salt) for salt, m in liquid.molality.items())
        solvent_g = volume_mL * liquid.density_g_per_mL * 1000 / (1000 + salt_g_per_kg)
        self._solvent_g += solvent_g
        for salt, m in liquid.molality.items():
            self._moles[salt] = self._moles.get(salt, 0.0) + m * solvent_g / 1000
        self._activities = None
        for pair, was_mV in zip(self.pairs, before_mV, strict=True):
            pair.step(self._equilibrium_mV(pair) - was_mV, rinsed=refill)
        self.thermostat.pour_in(solvent_g / self._solvent_g)
        return volume_mL

    def potential_mV(self, channel: int = 0) -> float:
        electrode, _, reference = ("pair", *self._chemistry.channels)[channel].partition(" vs ")
        if reference:  # synthetic: the pair's potential split evenly, about a fixed junction
            half_mV = self.potential_mV() / 2
            return Random(reference).uniform(0, 50) + (
                half_mV if electrode == "cation" else -half_mV
            )
        return self._equilibrium_mV(self.pairs[channel]) + self.pairs[channel].deviation_mV()

    def _equilibrium_mV(self, pair: ElectrodePair) -> float:
        temperature_C = self.thermostat.cell_C
        rounded_C = round(temperature_C, 2)  # γ changes by less than 1e-4 within this
        if not self._moles:
            self._activities = rounded_C, dict.fromkeys(self._chemistry.ions, _STORAGE_ACTIVITY)
        elif self._activities is None or self._activities[0] != rounded_C:
            self._activities = (
                rounded_C,
                self._chemistry.activities(self.molality, rounded_C, self._solvent),
            )
        return pair.equilibrium_mV(self._activities[1], temperature_C)
