"""Which stock is in which doser while a plan is made, and what can be mixed from them."""

import math
from collections.abc import Sequence
from dataclasses import replace

from labemf.protocol.contents import Stock
from labemf.protocol.equipment import Equipment
from labemf.protocol.steps import Add, Purpose

_NO_SOLVENT_KG = 1e-6  # a milligram, which is a tenth of the least that any doser moves
_AS_GOOD_AS_EQUAL = 0.016  # relative: a stock that was made for a molality may be 1.5 % below it
_SAME_NEUTRAL = 2 * _AS_GOOD_AS_EQUAL  # relative: one stock may be that low, and the other high
_WORTH_A_DOSE = 0.5  # of the smallest dose; less solvent is rounded down to none, and more up


class Rack:
    """The motor dosers of a bench, and the stock that each holds at this place in the plan."""

    def __init__(self, equipment: Equipment) -> None:
        self.dosers = {n: doser for n, doser in enumerate(equipment.dosers) if not doser.by_hand}
        """The motor dosers, by their index among all the bench's dosers."""
        self.loaded: dict[int, Stock] = {}
        """The stock that each of them holds now, by the same index."""
        self.fixed: dict[int, Stock] = {}
        """The stocks of those whose labels give a molality, as the series in hand has them."""

    def load(self, stocks: Sequence[Stock]) -> bool:
        """Have all of these in dosers at once, with the fewest changes. Returns False if not."""
        placed: dict[int, Stock] = {}
        # Those that are loaded already choose first, so that they keep their dosers.
        for stock in sorted(stocks, key=lambda stock: stock not in self.loaded.values()):
            free = [n for n in self.dosers if n not in placed and self._can_hold(n, stock)]
            if not free:
                return False
            placed[min(free, key=lambda n: self._trouble(n, stock))] = stock
        self.loaded |= placed
        return True

    def stocks_like(self, target: Stock) -> list[Stock]:
        """Return the loaded stocks that differ from it only in strength, the strongest first."""
        alike = [
            one
            for one in self.loaded.values()
            if one.molality.keys() == target.molality.keys() and _same_neutrals(one, target)
        ]
        return sorted(alike, key=lambda stock: -stock.salt_molality)

    @staticmethod
    def is_strong_enough(stock: Stock, molality: float) -> bool:
        """Whether a solution of that molality can be made from it."""
        return molality <= (1 + _AS_GOOD_AS_EQUAL) * stock.salt_molality

    def doser_with(self, stock: Stock) -> int | None:
        """Return the index of the doser that holds the stock now, or None."""
        return next((n for n, held in self.loaded.items() if held == stock), None)

    def doses(
        self, target: Stock, volume_mL: float, purpose: Purpose, owed_kg: float = 0.0
    ) -> list[Add] | None:
        """What gives the salt and the solvent of that much of `target`, or None if nothing can.

        The stock comes first, so that a filling is nearly mixed when it reaches the electrodes.
        `owed_kg` is the solvent that earlier doses fell short by, since it was too little to dose.
        """
        own = self.doser_with(target)
        if own is not None:
            whole = [Add(target, round(volume_mL, 2), doser=own, purpose=purpose)]
            return whole if volume_mL >= self.dosers[own].smallest_mL else None
        solvent_kg = volume_mL * target.solvent_kg_per_mL
        if len(target.salts) > 1:
            return self._of_several_salts(target, solvent_kg, purpose, owed_kg)
        for stock in self.stocks_like(target):
            if not (target.salts and self.is_strong_enough(stock, target.salt_molality)):
                continue
            share = target.salt_molality / stock.salt_molality
            salt = self._dose(stock, min(share, 1) * solvent_kg, purpose)
            if salt.volume_mL < self._smallest_mL(salt):
                continue
            # The solvent makes up for the rounding of the smaller dose, to keep the molality.
            in_salt_kg = salt.volume_mL * stock.solvent_kg_per_mL
            missing_kg = in_salt_kg / share - in_salt_kg + owed_kg
            solvent = self._solvent(target, missing_kg, purpose)
            if solvent is not None:
                return [salt, *solvent]
        return None

    def _of_several_salts(
        self, target: Stock, solvent_kg: float, purpose: Purpose, owed_kg: float
    ) -> list[Add] | None:
        """Each from its strongest stock. None if they leave no room for the solvent."""
        doses = []
        for salt in target.salts:
            others = set(target.salts) - {salt}
            own = {name: m for name, m in target.molality.items() if name not in others}
            if not (stocks := self.stocks_like(replace(target, molality=own))):
                return None
            dose = self._dose(stocks[0], solvent_kg * own[salt] / stocks[0].salt_molality, purpose)
            if dose.volume_mL < self._smallest_mL(dose):
                return None
            doses.append(dose)
        left_kg = solvent_kg - sum(dose.volume_mL * dose.stock.solvent_kg_per_mL for dose in doses)
        if left_kg < -_AS_GOOD_AS_EQUAL * solvent_kg:
            return None
        solvent = self._solvent(target, left_kg + owed_kg, purpose)
        return None if solvent is None else [*doses, *solvent]

    def solvent_alone(self, target: Stock, volume_mL: float, purpose: Purpose) -> list[Add] | None:
        """Return the dose of solvent for that much of `target`, or None if no doser holds any."""
        return self._solvent(target, volume_mL * target.solvent_kg_per_mL, purpose)

    def _solvent(self, target: Stock, solvent_kg: float, purpose: Purpose) -> list[Add] | None:
        """One dose, or none if it would be next to nothing. None if there is no solvent."""
        if solvent_kg < _NO_SOLVENT_KG:
            return []
        solvent = next(
            (one for one in self.loaded.values() if not one.salts and _same_neutrals(one, target)),
            None,
        )
        if solvent is None:
            return None
        dose = self._dose(solvent, solvent_kg, purpose)
        smallest_mL = self._smallest_mL(dose)
        if dose.volume_mL < _WORTH_A_DOSE * smallest_mL:
            return []
        return [Add(solvent, max(dose.volume_mL, smallest_mL), doser=dose.doser, purpose=purpose)]

    def _dose(self, stock: Stock, solvent_kg: float, purpose: Purpose) -> Add:
        volume_mL = round(solvent_kg / stock.solvent_kg_per_mL, 2)
        return Add(stock, volume_mL, doser=self.doser_with(stock), purpose=purpose)

    def _smallest_mL(self, dose: Add) -> float:
        return self.dosers[dose.doser or 0].smallest_mL

    def _can_hold(self, index: int, stock: Stock) -> bool:
        return self.fixed.get(index) == stock or self.dosers[index].takes(stock)

    def _trouble(self, index: int, stock: Stock) -> tuple[bool, ...]:
        """Rank a doser for a stock by its drawbacks, the gravest first. The lowest is the best."""
        held = self.loaded.get(index)
        needs_priming = held != stock
        is_for_any_stock = self.dosers[index].label is None  # and so is better kept for another
        is_in_use = held is not None
        lacks_the_salt = held is None or held.salts != stock.salts
        return needs_priming, is_for_any_stock, is_in_use, lacks_the_salt


def _same_neutrals(one: Stock, other: Stock) -> bool:
    """As far as two stocks can be that were each weighed for the same molality."""
    own, others = one.neutrals, other.neutrals
    return own.keys() == others.keys() and all(
        math.isclose(m, others[name], rel_tol=_SAME_NEUTRAL) for name, m in own.items()
    )
