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
    """A doser. `label` is its `stock` in the bench file; without one, it takes any stock."""

    label: str | None = None
    by_hand: bool = False
    reservoir_mL: float | None = None
    smallest_mL: float = 0.01
    """The least that it doses accurately."""
    rate_mL_per_min: float = 20.0

    @property
    def molality(self) -> dict[str, float]:
        """As far as its label gives them, as in "6 mol/kg NaBr"."""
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
    """What stays in the cell and on the electrodes."""
    rinse_mL: float | None = None
    waste_mL: float | None = None
    """What the waste bottle holds."""
    rate_mL_per_min: float = 20.0


@dataclass(frozen=True)
class Electrodes:
    """How they follow a step in potential. The defaults are those of a good pair."""

    slow_share: float = 0.085
    """Of each step: the part that they are slow to follow."""
    slow_tau_min: float = 3.75
    """The time constant of that part."""


@dataclass(frozen=True)
class Equipment:
    """The dosers and the drain, and which of the other roles a person plays."""

    dosers: tuple[Dispenser, ...] = (Dispenser(),)
    drain: Outlet | None = None
    bath_by_hand: bool = False
    points_by_eye: bool = False
    """Whether a person reads the voltmeter or the thermometer."""
    weights_by_eye: bool = False
    electrodes: Electrodes = field(default_factory=Electrodes)
    hours: Hours | None = None
    """Of the operator, who otherwise comes at once."""
    clock_zero_s: float | None = None
    """The time of the week at which a simulated bench's clock starts."""

    def doser_of(self, step: Add | Prime) -> int:
        """The index of the step's own doser, or of one that always holds its stock, or of any."""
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
        """How often the operator must come for these."""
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
        """Whether a person must be at the bench for it."""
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
