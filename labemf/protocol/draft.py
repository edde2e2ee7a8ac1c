"""A plan in the making, which keeps track of what the cell would hold."""

import math
from collections.abc import Mapping

from labemf import thermo
from labemf.errors import InputError
from labemf.protocol.contents import Contents, Stock, name_of
from labemf.protocol.priming import with_priming
from labemf.protocol.safety import check_solution
from labemf.protocol.schema import Protocol
from labemf.protocol.steps import Add, Fill, Measure, SeriesKind, Soak, Step, Thermostat
from labemf.protocol.weighing import Bottle, bottles, is_same_stock

SMALLEST_ADDITION_ML = 0.01
_DENSITY_TOLERANCE = 0.02  # relative; the tables are good to a few tenths of a per cent


class Draft:
    """A plan in the making for a bench with one burette, where the operator fills the cell."""

    def __init__(self, protocol: Protocol) -> None:
        self.protocol, self.cell = protocol, protocol.cell
        self.steps: list[Step] = []
        self.temperature_C, self.with_neutral = 25.0, True
        self.warnings: list[str] = []
        self.contents = Contents()
        self.group = 0
        self._bottles = bottles(protocol)
        self.unused_stocks = set(range(len(protocol.stock)))
        """The indices of the protocol's [[stock]] tables that no step has used yet."""
        self.smallest_mL = SMALLEST_ADDITION_ML
        """The least that is added, rather than making the solution afresh."""

    def finished(self) -> list[Step]:
        """Return the steps, with the priming that they need."""
        return with_priming(self.steps)

    def begin_series(
        self, needs: Mapping[str, float], least_mol: float = math.inf, first_mL: float = 0.0
    ) -> None:
        """The points from here on are analysed together.

        It `needs` each salt at up to that molality. `least_mol` is the least of the first salt
        that it adds at once, and `first_mL` the most that it adds to a filling at first.
        """
        self.group += 1

    def solution(self, salt: str, molality: float, key: str) -> Stock:
        """Return the stock that the cell is filled or titrated with for that molality."""
        return self.stock(salt, molality, key)

    def titrants(self, salt: str, molality: float, key: str) -> list[Stock]:
        """The stocks that can stand for one of that molality, the best first."""
        return [self.stock(salt, molality, key)]

    def thermostat(self, temperature_C: float) -> None:
        """Plan to bring the bath to that temperature, in °C."""
        self.temperature_C = temperature_C
        self.steps.append(Thermostat(temperature_C))

    def stock(self, salt: str, molality: float, key: str) -> Stock:
        """Return the stock of that salt, or raise an `InputError` that blames the protocol's `key`.

        It holds the neutral solute too, unless the series goes without. At zero molality it holds
        no salt.
        """
        self._check_solubility(salt, molality, key)
        return self._holding({salt: molality} if molality else {}, self._usual_neutral)

    def mixture(self, molality: dict[str, float], key: str) -> Stock:
        """A stock of several salts. `key` is to blame if it cannot be."""
        for salt, m in molality.items():
            self._check_solubility(salt, m, key)
        check_solution(self.cell, molality)
        return self._holding(molality, self._usual_neutral)

    def beside_neutral(self, salt: str, molality: float, neutral_molality: float) -> Stock:
        """A stock of the salt that holds that much of the protocol's neutral solute."""
        assert self.protocol.neutral is not None
        self._check_solubility(salt, molality, "salt_molality")
        return self._holding({salt: molality}, {self.protocol.neutral.name: neutral_molality})

    @property
    def _usual_neutral(self) -> dict[str, float]:
        neutral = self.protocol.neutral
        if neutral and neutral.molality and self.with_neutral:
            return {neutral.name: neutral.molality}
        return {}

    def _holding(self, salts: dict[str, float], neutral: dict[str, float]) -> Stock:
        """The stock that is made for these molalities, as it really is."""
        for index, bottle in self._bottles_for(salts | neutral):
            if bottle.entry.is_one_bottle:
                self.unused_stocks.discard(index)
                return self._from_bottle(bottle, salts, neutral)
        return self._plus_neutral(self._plain_stock(salts), neutral)

    def _bottles_for(self, nominal: dict[str, float]) -> list[tuple[int, Bottle]]:
        numbered = enumerate(self._bottles)
        return [(n, one) for n, one in numbered if is_same_stock(one.entry.nominal, nominal)]

    def _from_bottle(
        self, bottle: Bottle, salts: dict[str, float], neutral: dict[str, float]
    ) -> Stock:
        real_salts = {salt: bottle.molality[salt] for salt in salts}
        real_neutral = {name: bottle.molality[name] for name in neutral}
        if density := bottle.entry.density_g_per_mL:
            if not neutral:
                self.warnings += _density_doubts(real_salts, density)
            return Stock(real_salts | real_neutral, density, bottle.u_relative)
        measured = (one.entry.density_g_per_mL for _, one in self._bottles_for(salts))
        density = next(filter(None, measured), None) or self._tabulated_density(real_salts, salts)
        return self._plus_neutral(Stock(real_salts, density, bottle.u_relative), real_neutral)

    def _plus_neutral(self, plain: Stock, neutral: dict[str, float]) -> Stock:
        if not neutral:
            return plain
        assert self.protocol.neutral is not None
        ((name, molality),) = neutral.items()
        mL_per_kg = 1 / plain.solvent_kg_per_mL
        grams = mL_per_kg * plain.density_g_per_mL + molality * thermo.molar_mass_g_per_mol(name)
        density = grams / (mL_per_kg + molality * self.protocol.neutral.volume_mL_per_mol)
        return Stock(plain.molality | neutral, density, plain.u_relative)

    def _plain_stock(self, salts: dict[str, float]) -> Stock:
        """Without a neutral solute. Of another bottle of these salts, only the density counts."""
        real, u_relative = salts, 0.0
        for index, bottle in self._bottles_for(salts):
            if not bottle.entry.is_one_bottle:
                self.unused_stocks.discard(index)
                real = bottle.molality if bottle.entry.real_molality else salts
                u_relative = bottle.entry.u_molality / salts[bottle.entry.salt]
            if density := bottle.entry.density_g_per_mL:
                self.warnings += _density_doubts(real, density)
                return Stock(real, density, u_relative)
        return Stock(real, self._tabulated_density(real, salts), u_relative)

    def _tabulated_density(self, real: dict[str, float], nominal: dict[str, float]) -> float:
        try:
            self.warnings += thermo.density_warnings(real)
            return thermo.density_g_per_mL(real)
        except thermo.ThermoError as error:
            if len(nominal) > 1:
                raise InputError(f"{error} Measure these salts by titration instead.") from error
            ((salt, molality),) = nominal.items()
            raise InputError(
                f'{error} Add a [[stock]] with salt = "{salt}", molality = {molality:.4g} and '
                "its measured density_g_per_mL."
            ) from error

    def _check_solubility(self, salt: str, molality: float, key: str) -> None:
        limit = thermo.solubility(salt)
        if limit is None:
            self.warnings.append(f"The solubility of {salt} is not known, and was not checked.")
        elif molality > limit:
            raise InputError(
                f"{molality:.4g} mol/kg {salt} is above its solubility ({limit:g} at 25 °C). "
                f"Lower {key}."
            )

    def fill(self, stock: Stock) -> None:
        """Plan to empty the cell and fill it with that stock."""
        self.steps.append(Fill(stock, self.cell.start_volume_mL))
        self.soak_if(not self.contents.pours)
        self.contents = Contents().plus(stock, self.cell.start_volume_mL)

    def soak_if(self, is_first_filling: bool) -> None:
        """Plan the electrodes' conditioning, which follows only the first filling."""
        if self.cell.conditioning_min and is_first_filling:
            self.steps.append(Soak(self.cell.conditioning_min))

    def mL_to_reach(self, salt: str, molality: float, stock: Stock) -> float:
        """Return the mL of the stock that bring the salt to that molality, rounded to 0.01 mL."""
        return round(self.contents.mL_to_reach(salt, molality, stock), 2)

    def holds(self, volume_mL: float) -> bool:
        """Return whether the cell has room for that many more mL."""
        return self.contents.volume_mL + volume_mL <= self.cell.max_volume_mL

    def add(self, stock: Stock, volume_mL: float) -> None:
        """Plan to add that many mL of the stock."""
        self.steps.append(Add(stock, volume_mL))
        self.contents = self.contents.plus(stock, volume_mL)

    def measure(self, series: SeriesKind, curve: str = "", *second_salts: str) -> None:
        """Plan a point in the present contents, or refuse a solution that would do harm."""
        molality = dict.fromkeys((self.cell.salt, *second_salts), 0.0) | self.contents.molality
        check_solution(self.cell, molality)
        self.steps.append(Measure(series, self.group, curve, molality, self.temperature_C))


def _density_doubts(solution: dict[str, float], typed_g_per_mL: float) -> list[str]:
    """A warning, if the density that was typed for one salt's stock is far from the tables'."""
    try:
        tabulated = thermo.density_g_per_mL(solution)
    except thermo.ThermoError:
        return []
    off = typed_g_per_mL / tabulated - 1
    if abs(off) <= _DENSITY_TOLERANCE:
        return []
    return [
        f"The density of the [[stock]] of {name_of(solution)}, "
        f"{typed_g_per_mL:g} g/mL, is {100 * abs(off):.1f} % {'above' if off > 0 else 'below'} "
        f"the tabulated {tabulated:.4f} g/mL. If it is wrong, so is every mixture made with it. "
        "Check density_g_per_mL, or delete it to use the tabulated value.",
        *thermo.density_warnings(solution),
    ]
