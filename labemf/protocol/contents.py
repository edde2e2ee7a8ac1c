"""The mass balance: from volumes of stocks to molalities (Haghtalab 1990, appendix E)."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

from labemf import thermo
from labemf.thermo.species import NEUTRAL_FORMULAS

_SOLID = 1e9  # mol/kg
_NOTHING_ML = 1e-9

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
    """A solution on the shelf."""

    molality: dict[str, float]
    density_g_per_mL: float
    u_relative: float = 0.0  # of its molality
    solvent: thermo.Solvent = field(default_factory=thermo.Solvent)

    @classmethod
    def solid(cls, salt: str) -> "Stock":
        """In the mass balance, a solution with next to no solvent. Its density hardly matters."""
        return cls({salt: _SOLID}, 2.0)

    @property
    def is_solid(self) -> bool:
        return _SOLID in self.molality.values()

    @cached_property
    def name(self) -> str:
        if self.is_solid:
            return f"solid {next(iter(self.molality))}"
        return name_of(self.molality) or str(self.solvent)

    @property
    def salts(self) -> tuple[str, ...]:
        """Its solutes, but for a neutral one."""
        return tuple(solute for solute in self.molality if solute not in NEUTRAL_FORMULAS)

    @property
    def neutrals(self) -> dict[str, float]:
        """The molality of any neutral solute."""
        return {name: m for name, m in self.molality.items() if name in NEUTRAL_FORMULAS}

    @property
    def salt_molality(self) -> float:
        """Of all its salts together."""
        return sum(self.molality[salt] for salt in self.salts)

    @property
    def weighs_g_per_mL(self) -> float:
        """What a balance shows: air of 0.0012 g/mL buoys up the liquid and the steel weights."""
        return (self.density_g_per_mL - 0.0012) / (1 - 0.0012 / 8.0)

    def per_mL(self, unit: Unit) -> float:
        """How much a mL of the mass balance is in that unit."""
        return self.weighs_g_per_mL if unit == "g" else 1.0

    @cached_property
    def solvent_kg_per_mL(self) -> float:
        salts_g = sum(m * thermo.molar_mass_g_per_mol(salt) for salt, m in self.molality.items())
        return self.density_g_per_mL / (1000 + salts_g)


@dataclass(frozen=True)
class Contents:
    """All that has gone into the cell since it was last emptied: stocks and their mL."""

    pours: tuple[tuple[Stock, float], ...] = ()
    left_over: int = 0
    """How many of the first pours are what stayed behind when it was drained."""

    def plus(self, stock: Stock, volume_mL: float) -> "Contents":
        """After an addition."""
        return Contents((*self.pours, (stock, volume_mL)), self.left_over)

    def drained_to(self, residual_mL: float) -> "Contents":
        """What stays behind: the same share of each stock."""
        if not (residual_mL and self.volume_mL):
            return Contents()
        share, left = min(1.0, residual_mL / self.volume_mL), dict[str, tuple[Stock, float]]()
        for stock, mL in self.pours:
            left[stock.name] = stock, left.get(stock.name, (stock, 0.0))[1] + share * mL
        kept = tuple(pour for pour in left.values() if pour[1] > _NOTHING_ML)
        return Contents(kept, len(kept))

    @property
    def volume_mL(self) -> float:
        """Good enough to keep the cell from overflowing; molalities do not depend on it."""
        return sum(mL for _, mL in self.pours)

    @property
    def solvent(self) -> thermo.Solvent:
        return self.pours[0][0].solvent

    @property
    def solvent_kg(self) -> float:
        return sum(stock.solvent_kg_per_mL * mL for stock, mL in self.pours)

    @property
    def molality(self) -> dict[str, float]:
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
        """By source of error, the molalities if it were off by one standard uncertainty."""
        fill, *added = self.pours
        # The ratio of titrant to filling has the error of both.
        volumes = Contents((fill, *((s, mL * (1 + 2**0.5 * u_volume)) for s, mL in added)))
        assayed = Contents(
            tuple(
                (
                    replace(
                        s, molality={salt: m * (1 + s.u_relative) for salt, m in s.molality.items()}
                    ),
                    mL,
                )
                for s, mL in self.pours
            )
        )
        concentrated = 1 + evaporated_g / (1000 * self.solvent_kg)
        return {
            "additions": volumes.molality,
            "stocks": assayed.molality,
            "evaporation": {salt: m * concentrated for salt, m in self.molality.items()},
        }

    def ideal_mV(self, salt: str) -> float:
        """The cell's potential for γ± = 1 and E0 = 0: enough to know what step to expect."""
        return thermo.nernst_slope_mV(salt) * float(thermo.ln_ion_product(salt, self.molality))

    def mL_to_reach(self, salt: str, molality: float, stock: Stock) -> float:
        """How much of the stock brings one salt to that molality: the lever rule."""
        now, in_stock = self.molality.get(salt, 0.0), stock.molality.get(salt, 0.0)
        return self.solvent_kg * (molality - now) / (in_stock - molality) / stock.solvent_kg_per_mL
