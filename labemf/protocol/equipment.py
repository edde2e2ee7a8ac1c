"""What the planner must know of a bench. The default has one motor burette, and no drain."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from labemf import thermo
from labemf.errors import InputError
from labemf.files.hours import Hours
from labemf.protocol.contents import Stock
from labemf.protocol.steps import Add, Drain, Fill, Measure, Prime, Restock, Step, Thermostat

SOLVENT = "solvent"
"""The label of a doser that holds whatever the protocol dilutes with."""


@dataclass(frozen=True)
class Dispenser:
    """A doser, as the planner sees it."""

    label: str | None = None
    """Its `stock` in the bench file. With None, it takes any stock."""
    by_hand: bool = False
    """Whether a person does its job."""
    reservoir_mL: float | None = None
    """What its bottle or syringe holds, in mL, or None if that is not given."""
    smallest_mL: float = 0.01
    """The least that it doses accurately, in mL."""
    rate_mL_per_min: float = 20.0
    """The rate at which it delivers, in mL/min."""

    @property
    def molality(self) -> dict[str, float]:
        """The molalities in mol/kg, as far as its label gives them, as in "6 mol/kg NaBr"."""
        parts = re.findall(r"(\d+\.?\d*(?:e-?\d+)?) *mol/kg +(\S+)", self.label or "")
        return {solute: float(m) for m, solute in parts}

    @property
    def is_loaded_for_good(self) -> bool:
        """Whether its label says all of what it holds, so that nobody need prime it."""
        return bool(self.molality) or self.label == str(thermo.Solvent())

    def takes(self, stock: Stock) -> bool:
        """Whether its label allows that stock."""
        if self.label is None or self.label == stock.name:
            return True
        return stock.salts == (() if self.label == SOLVENT else (self.label,))


@dataclass(frozen=True)
class Outlet:
    """A doser that is plumbed from the cell to waste."""

    residual_mL: float
    """What stays in the cell and on the electrodes after draining, in mL."""
    rinse_mL: float | None = None
    """The volume of each rinse in mL, or None for a fifth of a filling."""
    waste_mL: float | None = None
    """What the waste bottle holds, in mL, or None if that is not given."""
    rate_mL_per_min: float = 20.0
    """The rate at which it drains, in mL/min."""


@dataclass(frozen=True)
class Electrodes:
    """How the electrodes follow a step in potential. The defaults are those of a good pair."""

    slow_share: float = 0.085
    """The share of each step that they are slow to follow, from 0 to 1."""
    slow_tau_min: float = 3.75
    """The time constant of that share, in minutes."""


@dataclass(frozen=True)
class Equipment:
    """The dosers and the drain, and which of the other roles a person plays."""

    dosers: tuple[Dispenser, ...] = (Dispenser(),)
    """The dosers, in the order of the bench file."""
    drain: Outlet | None = None
    """The drain, or None if the operator empties the cell."""
    bath_by_hand: bool = False
    """Whether a person sets the bath."""
    points_by_eye: bool = False
    """Whether a person reads the voltmeter or the thermometer."""
    weights_by_eye: bool = False
    """Whether a person reads the balance."""
    electrodes: Electrodes = field(default_factory=Electrodes)
    """How quickly the electrodes respond, for forecasts of time."""
    hours: Hours | None = None
    """The hours that the operator keeps. With None, the operator comes at once."""
    clock_zero_s: float | None = None
    """The second of the week at which a simulated bench's clock starts, if it has one."""

    def doser_of(self, step: Add | Prime) -> int:
        """Return the index of the doser for that step, or raise `InputError` if there is none.

        It is the step's own doser, or else one that always holds its stock, or else one that takes
        any.
        """
        if step.doser is not None:
            if step.doser >= len(self.dosers):
                raise InputError(f"the run needs {step.doser + 1} dosers. Add a [[doser]].")
            return step.doser
        labels, name = [doser.label for doser in self.dosers], step.stock.name
        if name not in labels and None not in labels:
            raise InputError(
                f'no doser holds {name}. Add a [[doser]] with stock = "{name}", '
                "or one without a stock."
            )
        return labels.index(name if name in labels else None)

    def visits(self, steps: Sequence[Step]) -> int:
        """Return how often the operator must come for these steps."""
        return len(self.arrivals(steps))

    def arrivals(self, steps: Sequence[Step]) -> list[int]:
        """The index of the first step of each visit. What follows on at once is one visit."""
        found, is_there = [], False
        for index, step in enumerate(steps):
            is_needed = self.needs_operator(step)
            if is_needed and not is_there:
                found.append(index)
            is_there = is_needed or (is_there and isinstance(step, Thermostat | Prime))
        return found

    def needs_operator(self, step: Step) -> bool:
        """Return whether a person must be at the bench for that step."""
        match step:
            case Fill() | Restock():
                return True
            case Drain():
                return step.by_hand
            case Thermostat():
                return self.bath_by_hand
            case Prime():
                doser = self.dosers[self.doser_of(step)]
                return not (doser.by_hand or doser.is_loaded_for_good)
            case Add():
                by_hand = step.stock.is_solid or self.dosers[self.doser_of(step)].by_hand
                return by_hand or self.weights_by_eye
            case Measure():
                return self.points_by_eye
        return False
