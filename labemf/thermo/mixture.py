"""Compositions: from solutes as they were weighed to the species in solution."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from labemf.thermo.arrays import greatest, least
from labemf.thermo.constants import Array
from labemf.thermo.errors import ThermoError
from labemf.thermo.species import CHARGES, Salt, dissolve, species_cache

Molality = Mapping[str, ArrayLike]
"""Molalities in mol/kg of solvent, by salt, ion or neutral solute. Arrays broadcast."""

_MOST_NET_CHARGE = 1e-3  # as a share of the ionic strength, for ions typed to three figures


@dataclass(frozen=True, eq=False)
class _Recipe:
    """All that follows from the names of the solutes, whatever their molalities."""

    solutes: tuple[str, ...]
    species: tuple[str, ...]
    charges: Array
    stoichiometry: Array  # a row per species and a column per solute
    strengths: Array  # z²/2 of each species
    imbalances: Array | None
    """Times the species' molalities, by how much the net charge is too high and too low.

    None unless ions were named, since salts cannot be out of balance.
    """


@dataclass(frozen=True, eq=False)
class Mixture:
    """One composition or many, as the ions and neutral solutes that are in solution."""

    solutes: tuple[str, ...]
    """The standard names of the solutes, as they were given."""
    species: tuple[str, ...]
    """The names of the ions and neutral solutes that those give."""
    charges: Array
    """The charge number of each species, with its sign."""
    molality: Array
    """The molalities in mol/kg, with a row for each species and a column for each composition."""
    ionic_strength: Array
    """The ionic strength of each composition, in mol/kg."""
    shape: tuple[int, ...]
    """The shape of the molalities that went in, which is () for plain numbers."""

    @classmethod
    def of(cls, molality: Molality) -> "Mixture":
        """Dissolve the solutes, whose molalities are in mol/kg.

        Raises ThermoError if a molality is negative or not finite, or the charges do not balance.
        """
        recipe = _recipe(tuple(molality))
        stacked = _stacked(list(molality.values()))
        weighed = stacked.reshape(len(stacked), -1)
        if weighed.size and not 0 <= least(weighed) <= greatest(weighed) < math.inf:
            row, column = np.argwhere(~np.isfinite(weighed) | (weighed < 0))[0]
            raise ThermoError(
                f"The molality of {recipe.solutes[row]} is {weighed[row, column]:g}. "
                "Give a finite number that is not negative."
            )
        m = recipe.stoichiometry.dot(weighed)
        if recipe.imbalances is not None and m.size and greatest(recipe.imbalances.dot(m)) > 0:
            raise ThermoError("The ions' charges do not add up to zero. Check their molalities.")
        strength = recipe.strengths.dot(m)
        return cls(recipe.solutes, recipe.species, recipe.charges, m, strength, stacked.shape[1:])

    def of_species(self, name: str) -> Array:
        """Return an ion's total molality in mol/kg, whichever salts brought it.

        An absent one has 0.
        """
        if name not in self.species:
            return np.zeros_like(self.ionic_strength)
        row: Array = self.molality[self.species.index(name)]
        return row

    def split(self, columns: int) -> list["Mixture"]:
        """Cut the mixture into parts of at most that many compositions."""
        cuts = (slice(i, i + columns) for i in range(0, len(self.ionic_strength), columns))
        return [
            replace(self, molality=self.molality[:, cut], ionic_strength=self.ionic_strength[cut])
            for cut in cuts
        ]

    def by_name(self, names: tuple[str, ...], rows: Array) -> dict[str, Array]:
        """Pair each name with its row of results, in the shape of the input."""
        shaped: Iterable[Any] = rows.reshape(len(names), *self.shape) if self.shape else rows.flat
        return dict(zip(names, shaped, strict=True))

    def shaped(self, values: Array) -> Array:
        """Give a row of results the shape of the input: numbers in, numbers out."""
        shaped: Array = values.reshape(self.shape) if self.shape else values[0]
        return shaped


def ionic_strength(molality: Molality) -> Array:
    """Return the ionic strength ½ Σ m z², in mol/kg."""
    mixture = Mixture.of(molality)
    return mixture.shaped(mixture.ionic_strength)


@species_cache(maxsize=256)
def pairs(species: tuple[str, ...]) -> tuple[Salt, ...]:
    """Return the salt of every cation with every anion among these species."""
    return tuple(
        Salt(cation, anion)
        for cation in species
        for anion in species
        if CHARGES.get(cation, 0) > 0 > CHARGES.get(anion, 0)
    )


@species_cache(maxsize=256)
def _recipe(typed: tuple[str, ...]) -> _Recipe:
    if not typed:
        raise ThermoError("No solute was given. Name at least one salt with its molality.")
    dissolved = [dissolve(solute) for solute in typed]
    species = tuple(dict.fromkeys(name for _, parts in dissolved for name, _ in parts))
    stoichiometry = [[dict(parts).get(name, 0) for _, parts in dissolved] for name in species]
    charges = np.array([CHARGES.get(name, 0) for name in species], dtype=float)
    solutes, strengths = tuple(name for name, _ in dissolved), charges * charges / 2
    imbalances = None
    if not CHARGES.keys().isdisjoint(solutes):
        imbalances = np.array([charges, -charges]) - _MOST_NET_CHARGE * strengths
    return _Recipe(solutes, species, charges, np.array(stoichiometry, float), strengths, imbalances)


def _stacked(molalities: list[ArrayLike]) -> Array:
    """One after the other along a new first axis."""
    try:
        return np.array(molalities, dtype=float)
    except ValueError:  # their shapes differ
        return np.array(np.broadcast_arrays(*molalities), dtype=float)
