"""The mass balance: from volumes of stocks to molalities (Haghtalab 1990, appendix E)."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

from labemf import thermo
from labemf.thermo.species import NEUTRAL_FORMULAS

_SOLID = 1e9  # mol/kg; so high that the solvent of a solid counts for nothing
_SOLID_G_PER_ML = 2.0  # of a typical salt; it bears only on buoyancy and on the cell's volume
_AIR_G_PER_ML, _STEEL_G_PER_ML = 0.0012, 8.0  # a balance is adjusted with steel weights, in air
_NOTHING_ML = 1e-9  # what many rinses leave of a stock is dropped below this

TRACE = 2e-4
"""A solute that is only left over from an earlier filling counts as absent below this share of
all solutes. That moves a potential by at most 0.005 mV."""

Unit = Literal["mL", "g"]
"""Of an amount of a stock. Grams are as a balance shows them."""


def name_of(molality: Mapping[str, float]) -> str:
    """What a solution of these molalities is called, as in "1 mol/kg NaCl"."""
    return " + ".join(f"{m:.4g} mol/kg {solute}" for solute, m in molality.items())


@dataclass(frozen=True)
class Stock:
    """A solution on the shelf, or a solid."""

    molality: dict[str, float]
    """The molality of each solute, in mol/kg. It is empty for a pure solvent."""
    density_g_per_mL: float
    """The density at 25 °C, in g/mL."""
    u_relative: float = 0.0
    """The relative standard uncertainty of its molality, or 0 if none is stated."""
    solvent: thermo.Solvent = field(default_factory=thermo.Solvent)
    """The solvent, which is water by default."""

    @classmethod
    def solid(cls, salt: str) -> "Stock":
        """Return a solid salt. The mass balance takes it as a solution with next to no solvent."""
        return cls({salt: _SOLID}, _SOLID_G_PER_ML)

    @property
    def is_solid(self) -> bool:
        """Whether it is a solid salt, which is added by weight."""
        return _SOLID in self.molality.values()

    @cached_property
    def name(self) -> str:
        """What it is called, as in "1 mol/kg NaCl", "solid NaCl" or "water"."""
        if self.is_solid:
            return f"solid {next(iter(self.molality))}"
        return name_of(self.molality) or str(self.solvent)

    @property
    def salts(self) -> tuple[str, ...]:
        """The names of its solutes, without any neutral one."""
        return tuple(solute for solute in self.molality if solute not in NEUTRAL_FORMULAS)

    @property
    def neutrals(self) -> dict[str, float]:
        """The molality of any neutral solute, in mol/kg, by its name."""
        return {name: m for name, m in self.molality.items() if name in NEUTRAL_FORMULAS}

    @property
    def salt_molality(self) -> float:
        """The sum of the molalities of its salts, in mol/kg."""
        return sum(self.molality[salt] for salt in self.salts)

    @property
    def weighs_g_per_mL(self) -> float:
        """The grams that a balance shows for one mL, which is less than the density in air."""
        return (self.density_g_per_mL - _AIR_G_PER_ML) / (1 - _AIR_G_PER_ML / _STEEL_G_PER_ML)

    def per_mL(self, unit: Unit) -> float:
        """Return how much one mL of the mass balance is in that unit."""
        return self.weighs_g_per_mL if unit == "g" else 1.0

    @cached_property
    def solvent_kg_per_mL(self) -> float:
        """The kilograms of solvent in one mL of it."""
        salts_g = sum(m * thermo.molar_mass_g_per_mol(salt) for salt, m in self.molality.items())
        return self.density_g_per_mL / (1000 + salts_g)


@dataclass(frozen=True)
class Contents:
    """All that has gone into the cell since it was last emptied: stocks and their mL."""

    pours: tuple[tuple[Stock, float], ...] = ()
    """Each stock that went in, with its volume in mL, in order."""
    left_over: int = 0
    """How many of the first pours are what stayed behind when it was drained."""

    def plus(self, stock: Stock, volume_mL: float) -> "Contents":
        """Return the contents after that volume of the stock is added."""
        return Contents((*self.pours, (stock, volume_mL)), self.left_over)

    def drained_to(self, residual_mL: float) -> "Contents":
        """Return what stays behind if only `residual_mL` are left: the same share of each stock."""
        if not (residual_mL and self.volume_mL):
            return Contents()
        share = min(1.0, residual_mL / self.volume_mL)
        left: dict[str, tuple[Stock, float]] = {}  # one pour for each stock, by its name
        for stock, mL in self.pours:
            _, so_far_mL = left.get(stock.name, (stock, 0.0))
            left[stock.name] = stock, so_far_mL + share * mL
        kept = tuple(pour for pour in left.values() if pour[1] > _NOTHING_ML)
        return Contents(kept, len(kept))

    @property
    def volume_mL(self) -> float:
        """The sum of the volumes that went in, in mL.

        It guards against an overflow, and no molality depends on it.
        """
        return sum(mL for _, mL in self.pours)

    @property
    def solvent(self) -> thermo.Solvent:
        """The solvent of the first pour. The cell must not be empty."""
        return self.pours[0][0].solvent

    @property
    def solvent_kg(self) -> float:
        """The mass of all the solvent, in kg."""
        return sum(stock.solvent_kg_per_mL * mL for stock, mL in self.pours)

    @property
    def molality(self) -> dict[str, float]:
        """The molality of each solute, in mol/kg. A mere `TRACE` of an old filling is left out."""
        molality: dict[str, float] = {}
        solvent_kg = self.solvent_kg
        for stock, mL in self.pours:
            share = stock.solvent_kg_per_mL * mL / solvent_kg
            for salt, m in stock.molality.items():
                molality[salt] = molality.get(salt, 0.0) + share * m
        if self.left_over:
            fresh = {
                solute for stock, _ in self.pours[self.left_over :] for solute in stock.molality
            }
            least = TRACE * sum(molality.values())
            return {solute: m for solute, m in molality.items() if solute in fresh or m > least}
        return molality

    def shifted(self, u_volume: float, evaporated_g: float) -> dict[str, dict[str, float]]:
        """Return the molalities with each source of error off by one standard uncertainty.

        `u_volume` is relative, and the keys are "additions", "stocks" and "evaporation".
        """
        fill, *added = self.pours
        # The ratio of titrant to filling has the error of both.
        volumes = Contents((fill, *((s, mL * (1 + 2**0.5 * u_volume)) for s, mL in added)))
        assayed = Contents(tuple((_stronger_by_its_u(stock), mL) for stock, mL in self.pours))
        concentrated = 1 + evaporated_g / (1000 * self.solvent_kg)
        return {
            "additions": volumes.molality,
            "stocks": assayed.molality,
            "evaporation": {salt: m * concentrated for salt, m in self.molality.items()},
        }

    def ideal_mV(self, salt: str) -> float:
        """Return the potential in mV for γ± = 1 and E0 = 0, which tells what step to expect."""
        return thermo.nernst_slope_mV(salt) * float(thermo.ln_ion_product(salt, self.molality))

    def mL_to_reach(self, salt: str, molality: float, stock: Stock) -> float:
        """Return the mL of the stock that bring one salt to that molality, by the lever rule."""
        now, in_stock = self.molality.get(salt, 0.0), stock.molality.get(salt, 0.0)
        return self.solvent_kg * (molality - now) / (in_stock - molality) / stock.solvent_kg_per_mL


def _stronger_by_its_u(stock: Stock) -> Stock:
    molality = {solute: m * (1 + stock.u_relative) for solute, m in stock.molality.items()}
    return replace(stock, molality=molality)
