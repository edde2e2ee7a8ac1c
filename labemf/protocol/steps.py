"""A plan: what is to be done, in order, with no word on which instrument does it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from labemf.protocol.contents import Stock

SeriesKind = Literal["calibration", "titration", "selectivity", "solid", "log"]


@dataclass(frozen=True)
class Thermostat:
    temperature_C: float
    do: Literal["thermostat"] = "thermostat"

    def __str__(self) -> str:
        return f"Bring the bath to {self.temperature_C:g} °C"


@dataclass(frozen=True)
class Prime:
    stock: Stock
    do: Literal["prime"] = "prime"

    def __str__(self) -> str:
        return f"Prime the burette with {self.stock.name}"


@dataclass(frozen=True)
class Fill:
    stock: Stock
    volume_mL: float
    do: Literal["fill"] = "fill"

    def __str__(self) -> str:
        return f"Fill the cell with {self.volume_mL:g} mL of {self.stock.name}"


@dataclass(frozen=True)
class Add:
    stock: Stock
    volume_mL: float
    do: Literal["add"] = "add"

    def __str__(self) -> str:
        if self.stock.is_solid:
            return f"Add {self.volume_mL * self.stock.weighs_g_per_mL:.2f} g of {self.stock.name}"
        return f"Add {self.volume_mL:g} mL of {self.stock.name}"


@dataclass(frozen=True)
class Soak:
    minutes: float
    do: Literal["soak"] = "soak"

    def __str__(self) -> str:
        return f"Condition the electrodes for {self.minutes:g} min"


@dataclass(frozen=True)
class Measure:
    """Points with one `group` are analysed together; `curve` tells its half-curves apart."""

    series: SeriesKind
    group: int
    curve: str
    molality: dict[str, float]  # as planned; results use what was really delivered
    temperature_C: float
    do: Literal["measure"] = "measure"

    def __str__(self) -> str:
        solution = " + ".join(f"{m:.4g} {salt}" for salt, m in self.molality.items() if m)
        return f"Measure {solution} ({self.series})"


Step = Thermostat | Prime | Fill | Soak | Add | Measure


@dataclass(frozen=True)
class Plan:
    steps: list[Step]
    warnings: list[str]

    @cached_property
    def points(self) -> int:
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
