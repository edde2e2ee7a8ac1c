"""A plan in the making, which keeps track of what the cell would hold."""

import math
from collections.abc import Mapping

from labemf import thermo
from labemf.errors import InputError
from labemf.protocol.contents import Contents, Stock
from labemf.protocol.priming import with_priming
from labemf.protocol.safety import check_solution
from labemf.protocol.schema import Protocol
from labemf.protocol.steps import Add, Fill, Measure, SeriesKind, Soak, Step, Thermostat

SMALLEST_ADDITION_ML = 0.01
SAME_STOCK = 1e-3  # relative, between a molality that is needed and one that was typed
_DENSITY_TOLERANCE = 0.02  # relative; the tables are good to a few tenths of a per cent


class Draft:
    def __init__(self, protocol: Protocol) -> None:
        self.protocol, self.cell = protocol, protocol.cell
        self.steps: list[Step] = []
        self.temperature_C, self.with_neutral = 25.0, True
        self.warnings: list[str] = []
        self.contents = Contents()
        self.group = 0
        self.unused_stocks = set(protocol.stock)
        self.smallest_mL = SMALLEST_ADDITION_ML
        """The least that is added, rather than making the solution afresh."""

    def finished(self) -> list[Step]:
        """Its steps, with the priming that they need."""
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
        """One that the cell is filled or titrated with."""
        return self.stock(salt, molality, key)

    def titrants(self, salt: str, molality: float, key: str) -> list[Stock]:
        """The stocks that can stand for one of that molality, the best first."""
        return [self.stock(salt, molality, key)]

    def thermostat(self, temperature_C: float) -> None:
        self.temperature_C = temperature_C
        self.steps.append(Thermostat(temperature_C))

    def stock(self, salt: str, molality: float, key: str) -> Stock:
        """With the protocol's neutral solute in it, unless the series goes without."""
        return self._with_neutral(self._plain_stock(salt, molality, key))

    def mixture(self, molality: dict[str, float], key: str) -> Stock:
        """A stock of several salts. `key` is to blame if it cannot be."""
        for salt, m in molality.items():
            self._check_solubility(salt, m, key)
        check_solution(self.cell, molality)
        try:
            self.warnings += thermo.density_warnings(molality)
            return self._with_neutral(Stock(molality, thermo.density_g_per_mL(molality)))
        except thermo.ThermoError as error:
            raise InputError(f"{error} Measure these salts by titration instead.") from error

    def beside_neutral(self, salt: str, molality: float, neutral_molality: float) -> Stock:
        """A stock of the salt that holds that much of the protocol's neutral solute."""
        return self._plus_neutral(
            self._plain_stock(salt, molality, "salt_molality"), neutral_molality
        )

    def _with_neutral(self, plain: Stock) -> Stock:
        neutral = self.protocol.neutral
        if not (neutral and neutral.molality and self.with_neutral):
            return plain
        return self._plus_neutral(plain, neutral.molality)

    def _plus_neutral(self, plain: Stock, molality: float) -> Stock:
        neutral, mL_per_kg = self.protocol.neutral, 1 / plain.solvent_kg_per_mL
        assert neutral is not None
        grams = mL_per_kg * plain.density_g_per_mL
        grams += molality * thermo.molar_mass_g_per_mol(neutral.name)
        density = grams / (mL_per_kg + molality * neutral.volume_mL_per_mol)
        return Stock(plain.molality | {neutral.name: molality}, density, plain.u_relative)

    def _plain_stock(self, salt: str, molality: float, key: str) -> Stock:
        """A solution of one salt, or water at zero molality. `key` is to blame if it cannot be."""
        solution = {salt: molality} if molality else {}
        self._check_solubility(salt, molality, key)
        u_relative = 0.0
        for measured in self.protocol.stock:
            if measured.salt == salt and math.isclose(
                measured.molality, molality, rel_tol=SAME_STOCK
            ):
                self.unused_stocks.discard(measured)
                solution = {salt: measured.real_molality or molality}
                u_relative = measured.u_molality / molality
                if measured.density_g_per_mL:
                    self.warnings += _density_doubts(solution, measured.density_g_per_mL)
                    return Stock(solution, measured.density_g_per_mL, u_relative)
        try:
            self.warnings += thermo.density_warnings(solution)
            return Stock(solution, thermo.density_g_per_mL(solution), u_relative)
        except thermo.ThermoError as error:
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
        self.steps.append(Fill(stock, self.cell.start_volume_mL))
        self.soak_if(not self.contents.pours)
        self.contents = Contents().plus(stock, self.cell.start_volume_mL)

    def soak_if(self, is_first_filling: bool) -> None:
        """The electrodes are conditioned once."""
        if self.cell.conditioning_min and is_first_filling:
            self.steps.append(Soak(self.cell.conditioning_min))

    def mL_to_reach(self, salt: str, molality: float, stock: Stock) -> float:
        return round(self.contents.mL_to_reach(salt, molality, stock), 2)

    def holds(self, volume_mL: float) -> bool:
        return self.contents.volume_mL + volume_mL <= self.cell.max_volume_mL

    def add(self, stock: Stock, volume_mL: float) -> None:
        self.steps.append(Add(stock, volume_mL))
        self.contents = self.contents.plus(stock, volume_mL)

    def measure(self, series: SeriesKind, curve: str = "", *second_salts: str) -> None:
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
        f"The density of the [[stock]] of {Stock(solution, tabulated).name}, "
        f"{typed_g_per_mL:g} g/mL, is {100 * abs(off):.1f} % {'above' if off > 0 else 'below'} "
        f"the tabulated {tabulated:.4f} g/mL. If it is wrong, so is every mixture made with it. "
        "Check density_g_per_mL, or delete it to use the tabulated value.",
        *thermo.density_warnings(solution),
    ]
