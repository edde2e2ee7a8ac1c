"""The mass balance: from volumes of stocks to molalities (Haghtalab 1990, appendix E)."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

from labemf import thermo

_SOLID = 1e9  # mol/kg

Unit = Literal["mL", "g"]
"""Of an amount of a stock. Grams are as a balance shows them."""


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
        return " + ".join(f"{m:.4g} mol/kg {salt}" for salt, m in self.molality.items()) or str(
            self.solvent
        )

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

    def plus(self, stock: Stock, volume_mL: float) -> "Contents":
        return Contents((*self.pours, (stock, volume_mL)))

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
