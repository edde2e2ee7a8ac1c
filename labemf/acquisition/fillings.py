"""What has gone into the cell, filling by filling, and the points that were read in each."""

from dataclasses import dataclass, field, replace

from labemf.acquisition import events
from labemf.equilibrium import State
from labemf.protocol import Contents, Measure, Stock
from labemf.protocol.contents import Unit


@dataclass(frozen=True)
class Pour:
    """One amount of one stock, in the unit in which it was counted, weighed or typed."""

    step: int
    """The index of the step at which it went in, from 0."""
    time_s: float
    """The bench time at which it was recorded, in seconds."""
    stock: Stock
    """The solution or the solid that went in."""
    amount: float
    """How much went in, in `unit`."""
    unit: Unit
    """The unit of `amount`, which is "mL" or "g"."""
    by: events.Evidence
    """Whose word it is that this amount went in."""

    def amount_in(self, unit: Unit) -> float:
        """Return the amount in that unit. A solid's mL are only a stand-in for the mass balance."""
        if unit == self.unit:
            return self.amount
        return self.amount / self.stock.per_mL(self.unit) * self.stock.per_mL(unit)


@dataclass(eq=False)
class Filling:
    """All that went in between two emptyings. A rinse is one too."""

    number: int
    """Its place among the run's fillings, from 1."""
    step: int
    """The index of the step at which the cell was emptied for it, from 0."""
    pours: list[Pour] = field(default_factory=list)
    """What has gone in, in order."""
    left: Contents = field(default_factory=Contents)
    """What stayed in the cell of the filling before it."""
    by_drain: bool = False
    """Whether it was the drain that emptied the cell, rather than a person."""

    def contents(self, count: int | None = None) -> Contents:
        """Return what the cell held after `count` of its pours, or after all of them."""
        own = ((pour.stock, pour.amount_in("mL")) for pour in self.pours[:count])
        return Contents((*self.left.pours, *own), self.left.left_over)

    def at_step(self, step: int) -> list[Pour]:
        """Return the pours of that step. An addition that was cut short has several."""
        return [pour for pour in self.pours if pour.step == step]

    def correct(self, step: int, total: float, unit: Unit) -> None:
        """Make the step's pours add up to `total`. The last of them take the change."""
        places = [place for place, pour in enumerate(self.pours) if pour.step == step]
        for place in places:
            pour = self.pours[place]
            amount = total if place == places[-1] else min(pour.amount_in(unit), total)
            total -= amount
            own = replace(pour, amount=amount, unit=unit).amount_in(pour.unit)
            self.pours[place] = replace(pour, amount=own)


@dataclass(eq=False)
class Measured:
    """A point, with the solution that it was read in."""

    number: int
    """Its place among the run's points, from 1."""
    record: events.Point
    """The journal's record of it, with any correction of a typed potential."""
    step: Measure
    """The step of the plan that it was measured for."""
    filling: Filling
    """The filling that was in the cell."""
    pours: int
    """How many of the filling's pours had gone in."""
    excluded: str | None = None
    """Why it is left out of the fits, or None if it counts."""

    @property
    def typed(self) -> bool:
        """Whether a person read the meter."""
        point = self.record
        if point.by == "operator":
            return True
        # A typed point that was vouched for counts as forced. No rule has judged its relaxation.
        was_vouched_for = point.by == "force" and point.state is State.UNEXPECTED
        return was_vouched_for and point.u_relaxation_mV is None

    @property
    def contents(self) -> Contents:
        """What the cell held at this point, with any corrections that were made since."""
        return self.filling.contents(self.pours)

    @property
    def point(self) -> events.Point:
        """The point's record, with the molalities that follow from `contents`."""
        molality = dict.fromkeys(self.record.molality, 0.0) | self.contents.molality
        return replace(self.record, molality=molality)
