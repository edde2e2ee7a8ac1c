"""A plan: what is to be done, in order.

Each step has a field `do` that names its kind, by which a journal tells the steps apart.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from labemf.protocol.contents import Stock

SeriesKind = Literal["calibration", "titration", "ratio", "neutral", "selectivity", "solid", "log"]
Purpose = Literal["add", "rinse", "fill"]
"""Of an addition: to change the solution, to rinse a drained cell, or to fill one."""


@dataclass(frozen=True)
class Thermostat:
    """Set the bath to `temperature_C`, in °C."""

    temperature_C: float
    do: Literal["thermostat"] = "thermostat"

    def __str__(self) -> str:
        return f"Bring the bath to {self.temperature_C:g} °C"


@dataclass(frozen=True)
class Prime:
    """Rinse and fill a doser with `stock`."""

    stock: Stock
    do: Literal["prime"] = "prime"
    doser: int | None = None
    """The doser's index among the bench's, from 0, or None for whichever suits the stock."""

    @property
    def burette(self) -> str:
        """What the operator calls the doser."""
        return "the burette" if self.doser is None else f"doser {self.doser + 1}"

    def __str__(self) -> str:
        return f"Prime {self.burette} with {self.stock.name}"


@dataclass(frozen=True)
class Restock:
    """The operator fills every reservoir, and empties the waste bottle."""

    do: Literal["restock"] = "restock"

    def __str__(self) -> str:
        return "Fill the reservoirs, and empty the waste bottle"


@dataclass(frozen=True)
class Drain:
    """Empty the cell, so that the dosers can fill it."""

    volume_mL: float
    """The volume that the plan has in the cell beforehand, in mL."""
    residual_mL: float = 0.0
    """What stays in the cell and on the electrodes, in mL."""
    first: bool = True
    """Whether it takes out the old solution, rather than a rinse."""
    by_hand: bool = False
    """Whether the operator empties the cell, since the drain cannot."""
    do: Literal["drain"] = "drain"

    def __str__(self) -> str:
        if self.by_hand:
            return "Empty, rinse and dry the cell"
        return "Drain the cell" if self.first else "Drain the rinse"


@dataclass(frozen=True)
class Fill:
    """The operator empties the cell, and fills it with `volume_mL` of `stock`."""

    stock: Stock
    volume_mL: float
    do: Literal["fill"] = "fill"

    @property
    def what(self) -> str:
        """The liquid and its volume, and for a mixed solvent the mass of each of its parts."""
        text = f"{self.volume_mL:g} mL of {self.stock.name}"
        if not self.stock.solvent.mass_fraction:
            return text
        solvent_g = 1000 * self.stock.solvent_kg_per_mL * self.volume_mL
        shares = self.stock.solvent.mass_fractions.items()
        return f"{text} ({' + '.join(f'{w * solvent_g:.2f} g {name}' for name, w in shares)})"

    def __str__(self) -> str:
        return f"Fill the cell with {self.what}"


@dataclass(frozen=True)
class Add:
    """Add some of a stock to the cell."""

    stock: Stock
    """The solution or the solid to add."""
    volume_mL: float
    """The volume in mL. A solid's grams are this times `stock.weighs_g_per_mL`."""
    do: Literal["add"] = "add"
    doser: int | None = None
    """The doser's index among the bench's, from 0, or None for whichever suits the stock."""
    purpose: Purpose = "add"
    """Whether it changes the solution, rinses a drained cell, or fills one."""

    def __str__(self) -> str:
        if self.purpose != "add":
            return f"{self.purpose.capitalize()} with {self.volume_mL:g} mL of {self.stock.name}"
        if self.stock.is_solid:
            return f"Add {self.volume_mL * self.stock.weighs_g_per_mL:.2f} g of {self.stock.name}"
        return f"Add {self.volume_mL:g} mL of {self.stock.name}"


@dataclass(frozen=True)
class Soak:
    """Let the electrodes stand in the first filling for that many `minutes`."""

    minutes: float
    do: Literal["soak"] = "soak"

    def __str__(self) -> str:
        return f"Condition the electrodes for {self.minutes:g} min"


@dataclass(frozen=True)
class Measure:
    """Wait for equilibrium, and take a point."""

    series: SeriesKind
    """The kind of series that the point belongs to."""
    group: int
    """The number of its series, from 1. The points of one group are analysed together."""
    curve: str
    """The name of its half-curve, as in "from NaCl". It is empty in a series without curves."""
    molality: dict[str, float]
    """The planned molalities, in mol/kg. The results use what was really delivered."""
    temperature_C: float
    """The temperature that the cell should have, in °C."""
    do: Literal["measure"] = "measure"

    def __str__(self) -> str:
        solution = " + ".join(f"{m:.4g} {salt}" for salt, m in self.molality.items() if m)
        return f"Measure {solution} ({self.series})"


Step = Thermostat | Prime | Restock | Drain | Fill | Soak | Add | Measure
"""Any one step of a plan."""


def begins_filling(step: Step) -> bool:
    """Whether the old solution leaves the cell at this step."""
    return isinstance(step, Fill) or (isinstance(step, Drain) and step.first)


@dataclass(frozen=True)
class Plan:
    """All that is to be done for a protocol on one bench."""

    steps: list[Step]
    """The steps, in order."""
    warnings: list[str]
    """What the chemist should know before starting, in whole sentences."""

    @cached_property
    def points(self) -> int:
        """How many points it measures."""
        return sum(isinstance(step, Measure) for step in self.steps)

    @property
    def titrants(self) -> list[str]:
        """The names of the stocks that a doser must deliver."""
        return list(
            dict.fromkeys(
                step.stock.name
                for step in self.steps
                if isinstance(step, Add) and not step.stock.is_solid
            )
        )
