"""Compositions: from solutes as they were weighed to the species in solution."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from labemf.thermo.constants import Array
from labemf.thermo.errors import ThermoError
from labemf.thermo.species import CHARGES, Salt, dissolve, species_cache

Molality = Mapping[str, ArrayLike]
"""mol/kg of solvent, by salt, ion or neutral solute. Arrays broadcast against each other."""


@dataclass(frozen=True, eq=False)
class Mixture:
    """One composition or many. `molality` has a row per species and a column per composition."""

    solutes: tuple[str, ...]
    species: tuple[str, ...]
    charges: Array
    molality: Array
    ionic_strength: Array
    shape: tuple[int, ...]

    @classmethod
    def of(cls, molality: Molality) -> "Mixture":
        solutes, species, charges, stoichiometry = _recipe(tuple(molality))
        columns = [np.asarray(m, dtype=float) for m in molality.values()]
        if len({column.shape for column in columns}) > 1:
            columns = list(np.broadcast_arrays(*columns))
        weighed = np.array(columns).reshape(len(columns), -1)
        if weighed.size and not 0 <= weighed.min() <= weighed.max() < math.inf:
            row, column = np.argwhere(~np.isfinite(weighed) | (weighed < 0))[0]
            raise ThermoError(
                f"The molality of {solutes[row]} is {weighed[row, column]:g}. "
                "Give a finite number that is not negative."
            )
        m = stoichiometry @ weighed
        ionic_strength = (charges * charges / 2) @ m
        if (
            not CHARGES.keys().isdisjoint(solutes)
            and (np.abs(charges @ m) > 1e-3 * ionic_strength).any()
        ):
            raise ThermoError("The ions' charges do not add up to zero. Check their molalities.")
        return cls(solutes, species, charges, m, ionic_strength, columns[0].shape)

    def of_species(self, name: str) -> Array:
        """All of one ion, whichever salt brought it."""
        if name not in self.species:
            return np.zeros_like(self.ionic_strength)
        row: Array = self.molality[self.species.index(name)]
        return row

    def split(self, columns: int) -> list["Mixture"]:
        """Into parts of at most that many compositions."""
        if len(self.ionic_strength) <= columns:
            return [self]
        cuts = (slice(i, i + columns) for i in range(0, len(self.ionic_strength), columns))
        return [
            replace(self, molality=self.molality[:, cut], ionic_strength=self.ionic_strength[cut])
            for cut in cuts
        ]

    def by_name(self, names: tuple[str, ...], rows: Array) -> dict[str, Array]:
        return dict(zip(names, rows.reshape(len(names), *self.shape), strict=True))

    def shaped(self, values: Array) -> Array:
        """Give a row of results the shape of the input: numbers in, numbers out."""
        shaped: Array = values.reshape(self.shape) if self.shape else values[0]
        return shaped


def ionic_strength(molality: Molality) -> Array:
    """½ Σ m z², in mol/kg."""
    mixture = Mixture.of(molality)
    return mixture.shaped(mixture.ionic_strength)


@species_cache(maxsize=256)
def pairs(species: tuple[str, ...]) -> tuple[Salt, ...]:
    """Every cation with every anion."""
    return tuple(
        Salt(cation, anion)
        for cation in species
        for anion in species
        if CHARGES.get(cation, 0) > 0 > CHARGES.get(anion, 0)
    )


@species_cache(maxsize=256)
def _recipe(typed: tuple[str, ...]) -> tuple[tuple[str, ...], tuple[str, ...], Array, Array]:
    if not typed:
        raise ThermoError("No solute was given. Name at least one salt with its molality.")
    dissolved = [dissolve(solute) for solute in typed]
    species = tuple(dict.fromkeys(name for _, parts in dissolved for name, _ in parts))
    stoichiometry = [[dict(parts).get(name, 0) for _, parts in dissolved] for name in species]
    charges = np.array([CHARGES.get(name, 0) for name in species], dtype=float)
    return tuple(name for name, _ in dissolved), species, charges, np.array(stoichiometry, float)
