"""A plan in the making for a bench whose dosers can make the solutions themselves."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from labemf.errors import InputError
from labemf.protocol.contents import Contents, Stock
from labemf.protocol.draft import SMALLEST_ADDITION_ML, Draft
from labemf.protocol.equipment import Equipment
from labemf.protocol.exchanges import contents_of, rinses_needed, waste_mL, with_restocking
from labemf.protocol.rack import Rack
from labemf.protocol.schema import Protocol
from labemf.protocol.steps import Add, Drain, Fill, Restock, SeriesKind, Step, begins_filling

_RINSE_SHARE = 0.2  # of a filling, unless the bench file gives a volume
_NOTABLY_WEAKER = 0.002  # relative, of a stock that cannot quite give a molality
_WELL_ABOVE_SMALLEST = 2.0  # what a weaker stock makes of the smallest dose
_FILLINGS_IN_A_RESERVOIR = 3  # one, another in reserve, and as much again for rinses and additions
_FILLINGS_IF_BLOCKED = 2  # that the cell may hold: the new one, and what a failing drain has left
_ANY_MOLALITY = 1.0  # for a search that goes by a stock's solutes alone


class MixingDraft(Draft):
    """A draft that is asked for solutions as if they stood on the shelf, and mixes those it can.

    `strongest` has, by salt, the molality that would serve the whole protocol.
    """

    def __init__(
        self, protocol: Protocol, equipment: Equipment, strongest: Mapping[str, float]
    ) -> None:
        super().__init__(protocol)
        self._equipment, self._strongest, self._rack = equipment, strongest, Rack(equipment)
        self._outlet = equipment.drain
        self._unproven_mL = 0.0  # that a failing drain may have left, and no point has ruled out
        self._to_stand_in: Stock | None = None  # the latest filling with the cell's own salt
        self._bottled: dict[str, Stock] = {}  # what stands in if a solution cannot be mixed
        self._owed_kg = 0.0  # of solvent, in this filling
        self._has_added = False  # to this filling
        self._mixes = False  # whether the dosers hold strong stocks and solvent for this series
        self.smallest_mL = max(
            (doser.smallest_mL for doser in self._rack.dosers.values()),
            default=SMALLEST_ADDITION_ML,
        )

    def finished(self) -> list[Step]:
        """Return the steps, with the visits to prime the dosers and to fill the reservoirs."""
        if any(isinstance(step, Drain) and not step.by_hand for step in self.steps):
            self._prove_last_draining()
            self.steps.insert(1, Restock())
        poured = [step.stock for step in self.steps if isinstance(step, Fill | Add)]
        self.warnings += [
            f"The [[stock]] of {stock.name} is not used: this bench mixes that solution."
            for stock in self._bottled.values()
            if stock not in poured
        ]
        return with_restocking(super().finished(), self._equipment)

    def begin_series(
        self, needs: Mapping[str, float], least_mol: float = math.inf, first_mL: float = 0.0
    ) -> None:
        """Load the dosers with strong stocks and solvent, or else with the solutions as such."""
        super().begin_series(needs)
        self._choose_outlet(first_mL)
        self._note_fixed_stocks()
        self._mixes = False
        if not needs:
            return
        solvent = self.stock(self.cell.salt, 0.0, "molality")
        with suppress(InputError):  # which says that a strong stock's density is not known
            strong = [self._strong_stock(salt, molality) for salt, molality in needs.items()]
            weak = self._weak_stocks(strong[0], least_mol)
            self._mixes = self._rack.load([*strong, solvent, *weak])
            if not self._mixes:
                self._mixes = self._rack.load([*strong, solvent])
        if not self._mixes and self._outlet and len(needs) > 1:
            self._rack.load([self.stock(salt, m, "ionic_strength") for salt, m in needs.items()])

    def solution(self, salt: str, molality: float, key: str) -> Stock:
        """Return the solution for that molality.

        One that is mixed owes nothing to a bottle that was measured for another bench.
        """
        measured = self.stock(salt, molality, key)
        if not self._mixes:
            return measured
        wanted = replace(measured, molality=measured.molality | {salt: molality}, u_relative=0.0)
        at_hand = self._rack.stocks_like(wanted)
        if at_hand and at_hand[0].salt_molality < (1 - _NOTABLY_WEAKER) * molality:
            self.warnings.append(
                f"{at_hand[0].name} stands for {molality:.4g} mol/kg, so the ionic strength is "
                "that much lower there. The results use the true molalities."
            )
        if measured.molality != wanted.molality:
            self._bottled[wanted.name] = measured
        return next((stock for stock in at_hand if stock.molality == wanted.molality), wanted)

    def titrants(self, salt: str, molality: float, key: str) -> list[Stock]:
        """Return the stocks of that salt that the dosers hold, if they mix in this series."""
        if not (self._mixes and molality):
            return super().titrants(salt, molality, key)
        neutral = self.stock(salt, 0.0, key)
        with_the_salt = replace(neutral, molality={salt: _ANY_MOLALITY} | neutral.molality)
        return self._rack.stocks_like(with_the_salt)

    def holds(self, volume_mL: float) -> bool:
        """Return whether that much more fits, even if the drain has left all that it can unseen."""
        return super().holds(volume_mL + self._unproven_mL)

    def fill(self, stock: Stock) -> None:
        """Plan to fill the cell by the dosers if they can, and otherwise by hand."""
        doses = self._rack.doses(stock, self.cell.start_volume_mL, "fill")
        if self.cell.salt in stock.molality:
            self._to_stand_in = stock
        self._unproven_mL, self._owed_kg, self._has_added = 0.0, 0.0, False
        if doses is None or not self._reservoirs_hold(doses):
            if self._mixes:
                stock = self._bottled.get(stock.name, stock)
                self.warnings.append(
                    f"The cell must be filled with {stock.name} by hand: the dosers cannot mix it "
                    "within their smallest_mL and reservoir_mL."
                )
            super().fill(stock)
            return
        is_first = not self.contents.pours
        if self._outlet:
            self._drain_and_rinse(stock, doses, is_first)
            self._unproven_mL = self.cell.start_volume_mL
            doses = self._making_up_for_the_residual(stock) or doses
        else:
            self.steps.append(Drain(self.contents.volume_mL, by_hand=True))
            self.contents = Contents()
        self._pour(doses)
        self._refuse_small_waste_bottle()
        self.soak_if(is_first)

    def add(self, stock: Stock, volume_mL: float) -> None:
        """Plan an addition as stock and solvent, or else from a doser that is primed with it."""
        doses = self._rack.doses(stock, volume_mL, "add", self._owed_kg)
        if doses and stock.salts:
            added = contents_of(doses)
            share = _share_of(stock, added)
            self._owed_kg += (share - 1) * added.solvent_kg
        if doses is None:
            if self._mixes:
                stock = self._bottled.get(stock.name, stock)
            doser = None if stock.is_solid else self._load_a_doser_with(stock)
            doses = [Add(stock, volume_mL, doser=doser)]
            self._warn_if_too_small(doses[0])
        self._pour(doses)
        self._has_added = True

    def measure(self, series: SeriesKind, curve: str = "", *second_salts: str) -> None:
        """Plan a point. After an addition, it also bears witness to the volume."""
        super().measure(series, curve, *second_salts)
        if self._has_added:  # the size of that step has shown how much is in the cell
            self._unproven_mL = 0.0

    def _prove_last_draining(self) -> None:
        """Only the next draining shows that one went to its end, so the run ends with another."""
        stock = self._to_stand_in
        rests_on_the_drain = self._outlet and self._has_added and self.contents.left_over
        if stock is None or not rests_on_the_drain:
            return
        doses = self._rack.doses(stock, self.cell.start_volume_mL, "fill")
        if doses and self._reservoirs_hold(doses):
            self.fill(stock)

    def _making_up_for_the_residual(self, stock: Stock) -> list[Add] | None:
        """The filling's doses, with less solvent if the rinse was weaker than the filling."""
        share = _share_of(stock, self.contents)
        owed_kg = (share - 1) * self.contents.solvent_kg
        return self._rack.doses(stock, self.cell.start_volume_mL, "fill", owed_kg)

    def _refuse_small_waste_bottle(self) -> None:
        if self._outlet and self._outlet.waste_mL:
            start = max(n for n, step in enumerate(self.steps) if begins_filling(step))
            if (needed_mL := waste_mL(self.steps[start:])) > self._outlet.waste_mL:
                raise InputError(
                    f"one change of solution makes {needed_mL:.0f} mL of waste, but the drain's "
                    f"waste_mL is {self._outlet.waste_mL:g}. Use a larger bottle."
                )

    def _choose_outlet(self, first_mL: float) -> None:
        """Bare electrodes show only that less than a filling is left, so that must fit too."""
        self._outlet, cell = self._equipment.drain, self.cell
        at_worst_mL = _FILLINGS_IF_BLOCKED * cell.start_volume_mL + first_mL
        if self._outlet and at_worst_mL > cell.max_volume_mL:
            self._outlet = None
            self.warnings.append(
                "The cell must be emptied by hand in some series, since it could overflow before a "
                "blocked drain showed. It must hold two fillings and a titration's first addition. "
                "Lower start_volume_mL, or raise points."
            )

    def _note_fixed_stocks(self) -> None:
        self._rack.fixed = {}
        for index, doser in self._rack.dosers.items():
            salts = doser.molality.keys() & self._strongest.keys()
            if len(salts) == 1:
                salt = salts.pop()
                stock = self.stock(salt, doser.molality[salt], f"the stock of doser {index + 1}")
                if stock.molality.keys() == doser.molality.keys():
                    self._rack.fixed[index] = stock

    def _strong_stock(self, salt: str, needed: float) -> Stock:
        """The strongest that a doser always holds, if that will do, or else one for all series."""
        fixed = [stock for stock in self._rack.fixed.values() if stock.salts == (salt,)]
        strongest = max(fixed, key=lambda stock: stock.salt_molality, default=None)
        if strongest and self._rack.is_strong_enough(strongest, needed):
            return strongest
        return self.stock(salt, self._strongest[salt], "ionic_strength")

    def _weak_stocks(self, strong: Stock, least_mol: float) -> list[Stock]:
        """A second stock, if the least that the series adds would be too little of `strong`."""
        molality = least_mol / (self.smallest_mL * strong.solvent_kg_per_mL)
        if molality >= strong.salt_molality:
            return []
        fixed = [stock for stock in self._rack.fixed.values() if stock.salts == strong.salts]
        rounded = float(f"{molality / _WELL_ABOVE_SMALLEST:.1g}")  # to one figure, for the recipe
        weaker = [stock for stock in fixed if stock != strong]
        return weaker or [self.stock(strong.salts[0], rounded, "molality")]

    def _reservoirs_hold(self, doses: Sequence[Add]) -> bool:
        for dose in doses:
            holds_mL = self._equipment.dosers[dose.doser or 0].reservoir_mL
            if holds_mL is not None and _FILLINGS_IN_A_RESERVOIR * dose.volume_mL > holds_mL:
                return False
        return True

    def _drain_and_rinse(self, stock: Stock, filling: Sequence[Add], is_first: bool) -> None:
        assert self._outlet is not None
        residual_mL, start_mL = self._outlet.residual_mL, self.cell.start_volume_mL
        rinse_mL = min(self._outlet.rinse_mL or _RINSE_SHARE * start_mL, start_mL)
        rinse = self._rack.doses(stock, rinse_mL, "rinse")
        rinse = rinse or self._rack.solvent_alone(stock, rinse_mL, "rinse")
        rinse = rinse or [replace(dose, purpose="rinse") for dose in filling]
        old = None if is_first else self.contents.molality
        rinses = rinses_needed(old, contents_of(filling), residual_mL, rinse_mL)
        self._drain(self.cell.max_volume_mL if is_first else self.contents.volume_mL, first=True)
        for _ in range(rinses):
            self._pour(rinse)
            self._drain(self.contents.volume_mL, first=False)

    def _drain(self, volume_mL: float, first: bool) -> None:
        assert self._outlet is not None
        self.steps.append(Drain(round(volume_mL, 2), self._outlet.residual_mL, first=first))
        self.contents = self.contents.drained_to(self._outlet.residual_mL)

    def _pour(self, doses: Sequence[Add]) -> None:
        self.steps += doses
        for dose in doses:
            self.contents = self.contents.plus(dose.stock, dose.volume_mL)

    def _load_a_doser_with(self, stock: Stock) -> int | None:
        if self._rack.load([stock]):
            return self._rack.doser_with(stock)
        for index, doser in enumerate(self._equipment.dosers):
            if doser.by_hand and doser.takes(stock):
                return index
        labels = ", ".join(repr(doser.label) for doser in self._equipment.dosers)
        raise InputError(
            f"no doser holds {stock.name}, and it cannot be mixed from the bench's stocks "
            f"({labels}). Mend a stock in the bench file, or add a [[doser]] without one."
        )

    def _warn_if_too_small(self, dose: Add) -> None:
        doser = None if dose.doser is None else self._rack.dosers.get(dose.doser)
        if doser and dose.volume_mL < doser.smallest_mL:
            self.warnings.append(
                f"Additions of {dose.stock.name} are below their doser's smallest_mL, "
                f"{doser.smallest_mL:g}. Lower points."
            )


def _share_of(stock: Stock, contents: Contents) -> float:
    """How strong the contents are in the stock's salts, against the stock."""
    molality = contents.molality
    return sum(molality.get(salt, 0.0) for salt in stock.salts) / stock.salt_molality
