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
    time_s: float
    stock: Stock
    amount: float
    unit: Unit
    by: events.Evidence

    def amount_in(self, unit: Unit) -> float:
        """In mL, a solid's is only its stand-in for the mass balance."""
        if unit == self.unit:
            return self.amount
        return self.amount / self.stock.per_mL(self.unit) * self.stock.per_mL(unit)


@dataclass(eq=False)
class Filling:
    """All that went in between two emptyings. A rinse is one too."""

    number: int
    """From 1."""
    step: int
    """At which the cell was emptied for it."""
    pours: list[Pour] = field(default_factory=list)
    left: Contents = field(default_factory=Contents)
    """Of the one before."""
    by_drain: bool = False
    """Whether it was the drain that emptied the cell, rather than a person."""

    def contents(self, count: int | None = None) -> Contents:
        """After that many of its pours, or after all of them."""
        own = ((pour.stock, pour.amount_in("mL")) for pour in self.pours[:count])
        return Contents((*self.left.pours, *own), self.left.left_over)

    def at_step(self, step: int) -> list[Pour]:
        """An addition that was cut short has several."""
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
    """From 1."""
    record: events.Point
    step: Measure
    filling: Filling
    pours: int
    """How many of the filling's pours had gone in."""
    excluded: str | None = None
    """The reason why it is left out."""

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
        """With any corrections since."""
        return self.filling.contents(self.pours)

    @property
    def point(self) -> events.Point:
        """Its record, with the molalities that follow from `contents`."""
        molality = dict.fromkeys(self.record.molality, 0.0) | self.contents.molality
        return replace(self.record, molality=molality)
