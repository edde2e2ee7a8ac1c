"""What is known of a reading besides its numbers: the cell, and how its solution was made."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

from labemf import thermo
from labemf.files.uncertainties import Uncertainties


@dataclass(frozen=True)
class Slope:
    """The slope dE/d ln a of a pair of electrodes."""

    mV: float
    """The slope, in mV per unit of ln a. Nernst's is 25.69 for a 1-1 salt at 25 °C."""
    u_mV: float
    """Its standard uncertainty, in mV. Zero stands for one that is not known."""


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
    """Read a channel's description: "pair", "cation vs NAME" or "anion vs NAME"."""
    electrode, _, reference = text.partition(" vs ")
    if not reference:
        return FurtherPair()
    return HalfCell("cation" if electrode == "cation" else "anion", reference)


@dataclass(frozen=True)
class Setup:
    """What holds for all the readings of a run or a table, and travels with each of them."""

    salt: str = ""
    """The salt that the electrodes sense. If it is empty, a reading's first solute counts."""
    names_solvent: bool = False
    """Whether the source says what its solvent is, rather than leaving it to be water."""
    selectivity: dict[str, float] = field(default_factory=dict)
    """By interfering ion, the selectivity coefficient K to correct for."""
    channels: tuple[str, ...] = ()
    """What each further scanner channel reads: "pair", "cation vs NAME" or "anion vs NAME"."""
    pH: float | None = None
    """The solutions' pH, if it was stated."""
    temperature_tolerance_C: float = 0.1
    """How far the temperature may be from its aim before its check fails, in °C."""
    slope: Slope | None = None
    """A slope that was given, or is from a calibration that is not among the readings."""
    fit: tuple[str, ...] = ()
    """The parameters that the protocol asks to have fitted."""
    parameters: tuple[thermo.Parameter, ...] = ()
    """The user's parameters, which add to the Pitzer model's or take their place."""
    uncertainties: dict[str, float] = field(default_factory=dict)
    """The sizes of errors that were stated, by the keys of `Uncertainties`."""
    planned: bool = False
    """Whether its readings are only foreseen, and so can show nothing of their errors."""

    @cached_property
    def sizes(self) -> Uncertainties:
        """The sizes of all errors: as they were stated, or else the defaults."""
        return Uncertainties.of(self.uncertainties)

    @cached_property
    def json(self) -> dict[str, Any]:
        """The setup in plain JSON types, as exports and the library keep it."""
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
    """All of one stock that is in the cell."""

    stock: str
    """The stock's name."""
    molality: dict[str, float]
    """By solute, the stock's molality in mol/kg."""
    solvent_g: float
    """The grams of solvent that came with it."""
    u_relative: float | None = None
    """The relative standard uncertainty of the stock's molality, if that was stated."""
    doses: int = 0
    """In how many doses it went in, if dosers mixed the solution. Otherwise it is 0."""


@dataclass(frozen=True)
class Preparation:
    """How a solution came to be in the cell, from which the errors of its composition follow."""

    portions: tuple[Portion, ...]
    """What the cell holds of each stock."""
    open_s: float
    """The seconds since the cell was filled, stops included."""
    before: dict[str, float] = field(default_factory=dict)
    """By solute, the molality in mol/kg of what the cell held before that filling."""

    @property
    def solvent_g(self) -> float:
        """The grams of solvent in the cell."""
        return sum(portion.solvent_g for portion in self.portions)

    @property
    def json(self) -> dict[str, Any]:
        """The preparation in plain JSON types, as exports and the library keep it."""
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
