"""What is known of a reading besides its numbers: the cell, and how its solution was made."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

from labemf import thermo
from labemf.files.uncertainties import Uncertainties


@dataclass(frozen=True)
class Slope:
    """The electrode pair's dE/d ln a. An uncertainty of zero stands for one that is not known."""

    mV: float
    u_mV: float


@dataclass(frozen=True)
class FurtherPair:
    """A scanner channel with another pair of electrodes for the same salt."""


@dataclass(frozen=True)
class HalfCell:
    """A scanner channel with one of the cell's electrodes against a reference electrode."""

    electrode: Literal["cation", "anion"]
    reference: str


Channel = FurtherPair | HalfCell


def channel(text: str) -> Channel:
    """From "pair", "cation vs NAME" or "anion vs NAME"."""
    electrode, _, reference = text.partition(" vs ")
    if not reference:
        return FurtherPair()
    return HalfCell("cation" if electrode == "cation" else "anion", reference)


@dataclass(frozen=True)
class Setup:
    """What holds for all the readings of a run or a table, and travels with each of them."""

    salt: str = ""
    """The one that the electrodes sense. Empty stands for a reading's first solute."""
    names_solvent: bool = False
    """Whether the source says what its solvent is, rather than leaving it to be water."""
    selectivity: dict[str, float] = field(default_factory=dict)
    """K by interfering ion, to correct for."""
    channels: tuple[str, ...] = ()
    """What the scanner's further channels read, as `channel` takes it."""
    pH: float | None = None
    temperature_tolerance_C: float = 0.1
    slope: Slope | None = None
    """From a calibration that is not among the readings."""
    fit: tuple[str, ...] = ()
    """The parameters that the protocol asks to have fitted."""
    parameters: tuple[thermo.Parameter, ...] = ()
    """The user's, on top of the Pitzer model's."""
    uncertainties: dict[str, float] = field(default_factory=dict)
    """The sizes that were stated, by the keys of `Uncertainties`."""
    planned: bool = False
    """Whether its readings are only foreseen, and so can show nothing of their errors."""

    @cached_property
    def sizes(self) -> Uncertainties:
        """Of its errors: as they were stated, or else the defaults."""
        return Uncertainties.of(self.uncertainties)

    @cached_property
    def json(self) -> dict[str, Any]:
        """In plain JSON types."""
        return {
            "salt": self.salt,
            "names_solvent": self.names_solvent,
            "selectivity": self.selectivity,
            "channels": list(self.channels),
            "pH": self.pH,
            "temperature_tolerance_C": self.temperature_tolerance_C,
            "slope": self.slope and {"mV": self.slope.mV, "u_mV": self.slope.u_mV},
            "fit": list(self.fit),
            "parameters": [parameter.as_json() for parameter in self.parameters],
            "uncertainties": self.uncertainties,
        }


@dataclass(frozen=True)
class Portion:
    """All of one stock that is in the cell. `u_relative` is of its molality, if that was stated."""

    stock: str
    molality: dict[str, float]
    solvent_g: float
    u_relative: float | None = None
    doses: int = 0
    """In how many it went in, if dosers mixed the solution from stocks and solvent."""


@dataclass(frozen=True)
class Preparation:
    """How a solution came to be in the cell, from which the errors of its composition follow."""

    portions: tuple[Portion, ...]
    open_s: float
    """The time since the cell was filled, stops included."""
    before: dict[str, float] = field(default_factory=dict)
    """The molalities of what the cell held before that."""

    @property
    def solvent_g(self) -> float:
        """In the cell."""
        return sum(portion.solvent_g for portion in self.portions)

    @property
    def json(self) -> dict[str, Any]:
        """In plain JSON types."""
        portions = [
            {
                "stock": portion.stock,
                "molality": portion.molality,
                "solvent_g": portion.solvent_g,
                "u_relative": portion.u_relative,
            }
            | ({"doses": portion.doses} if portion.doses else {})
            for portion in self.portions
        ]
        return {"portions": portions, "open_s": self.open_s, "before": self.before}
