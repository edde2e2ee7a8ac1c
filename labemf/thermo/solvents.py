"""Water, and its mixtures with a co-solvent."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from typing import Any

import numpy as np

from labemf.thermo import water
from labemf.thermo.constants import HIGHEST_C, LOWEST_C, ZERO_C, Array
from labemf.thermo.datafiles import rows
from labemf.thermo.errors import ThermoError
from labemf.thermo.solvent_names import alcohols, co_solvent_named, parse_solvent, spelling_hint
from labemf.thermo.species import WATER_G_PER_MOL

_APHI_FACTOR = 1.400684e6  # √(2π N_A)/3 · (e²/4πε₀k)^1.5, for a density in g/mL
_TABULATED_C = (15.0, 45.0)  # the range of the pure liquids' table
_UNREMARKED_SCALING_K = 1.0  # Aφ moves by about 0.2 % in that, and the estimate has most of it
SAME_MASS_FRACTION = 1e-3  # moves Aφ by about 0.1 %
# Relative standard uncertainties of Aφ, by where the density and the permittivity come from.
_U_APHI_MEASURED, _U_APHI_TABULATED, _U_APHI_ESTIMATED = 0.005, 0.01, 0.05
_SAME_LIQUID_APHI = 0.01  # relative; values in use for water at 25 °C run from 0.39 to 0.392
_GIVE_MOLAR_MASS = (
    "Give it as --cosolvent-molar-mass, or as cosolvent_g_per_mol in a table or a protocol."
)


def aphi_from(density_g_per_mL: float, permittivity: float, temperature_C: float = 25.0) -> float:
    """Return the Debye–Hückel slope Aφ in (kg/mol)^½. The permittivity is the relative one."""
    return _APHI_FACTOR * math.sqrt(
        density_g_per_mL / (permittivity * (temperature_C + ZERO_C)) ** 3
    )


@dataclass(frozen=True)
class Solvent:
    """Water with `mass_fraction` of a co-solvent, which `alcohol` names whatever it is.

    For an alcohol that ships with labemf, what is not given is estimated from the pure liquids:
    volumes are taken as additive, and the permittivity follows Oster's (1946) rule. For methanol
    and ethanol, both are then scaled to measurements of the mixtures at 25 °C. A density,
    permittivity or Aφ that is given holds at `given_at_C`, and changes with temperature in the
    same ratio as its estimate.

    For any other co-solvent, asking for a property that is not given raises ThermoError. Those
    that are given change with temperature as water's do, which `warnings` says.
    """

    alcohol: str | None = None
    """The name of the co-solvent, which need not be an alcohol. It is None in water."""
    mass_fraction: float = 0.0
    """The co-solvent's share of the salt-free solvent by mass, from 0 to 1."""
    density_g_per_mL: float | None = None
    """The measured density of the salt-free solvent in g/mL, if it is given."""
    permittivity: float | None = None
    """The measured relative permittivity, if it is given."""
    aphi: float | None = None
    """The Debye–Hückel slope Aφ in (kg/mol)^½, if it is given. It counts before the other two."""
    given_at_C: float = 25.0
    """The temperature at which those three hold, from −20 to 100 °C."""
    cosolvent_g_per_mol: float | None = None
    """The molar mass of a co-solvent that does not ship with labemf, in g/mol."""

    def __post_init__(self) -> None:
        if self.alcohol not in alcohols() and (self.alcohol or self.mass_fraction):
            object.__setattr__(self, "alcohol", co_solvent_named(self.alcohol or ""))
        if not 0 <= self.mass_fraction <= 1:
            raise ThermoError("The co-solvent's mass fraction must lie between 0 and 1.")
        given = (self.density_g_per_mL, self.permittivity, self.aphi)
        if not all(value is None or 0 < value < math.inf for value in given):
            raise ThermoError("A solvent's density, permittivity and Aφ must be above zero.")
        if self.cosolvent_g_per_mol is not None:
            if self.ships:
                raise ThermoError(f"labemf has the molar masses in {self}. Leave that out.")
            if not 1 <= self.cosolvent_g_per_mol < math.inf:
                raise ThermoError(
                    f"The molar mass of {self.alcohol} cannot be {self.cosolvent_g_per_mol:g}. "
                    "Give it in g/mol."
                )
        if not LOWEST_C <= self.given_at_C <= HIGHEST_C:
            raise ThermoError(
                f"A solvent's properties cannot be given at {self.given_at_C:g} °C. "
                "Give the temperature at which they were measured, in °C."
            )

    @classmethod
    def named(cls, text: str, **properties: Any) -> "Solvent":
        """Read a name such as `water`, `40 % methanol` or `EtOH 12,5 wt%`. Per cent is by mass.

        `properties` are further fields. A co-solvent that does not ship is refused unless they
        fix its Aφ.
        """
        solvent = cls(*parse_solvent(text), **properties)
        solvent.require_aphi()
        return solvent

    @classmethod
    def by_name_alone(cls, text: str) -> "Solvent":
        """Read a name as `named` does, but without requiring that Aφ be known.

        This suits a name that only selects readings, or whose properties are yet to come.
        """
        return cls(*parse_solvent(text))

    @property
    def ships(self) -> bool:
        """Whether labemf has the properties of its pure liquids."""
        return not self.mass_fraction or self.alcohol in alcohols()

    @property
    def has_molar_mass(self) -> bool:
        """Whether `molar_mass_g_per_mol` is known."""
        return self.ships or self.cosolvent_g_per_mol is not None

    @property
    def mass_fractions(self) -> dict[str, float]:
        """The mass fractions of water and the co-solvent by name, without any that is zero."""
        return {name: share for name, share in self._parts if share}

    def require_aphi(self) -> None:
        """Raise ThermoError if Aφ is not given and cannot be estimated."""
        if not (self.ships or self.has_measured_aphi):
            raise ThermoError(
                f"Unknown solvent {str(self)!r}. {spelling_hint(self.alcohol or '')} For any other "
                "co-solvent, give the mixture's Aφ, or both its density and its permittivity: as "
                "--aphi, --density and --permittivity, or as A_phi, density_g_per_mL and "
                "permittivity in a protocol's solvent or in each row of a table."
            )

    def __str__(self) -> str:
        return f"{100 * self.mass_fraction:g} % {self.alcohol}" if self.mass_fraction else "water"

    @property
    def has_properties(self) -> bool:
        """Whether a density, a permittivity or Aφ is given."""
        return bool(self.density_g_per_mL or self.permittivity or self.aphi)

    @property
    def has_measured_aphi(self) -> bool:
        """Whether Aφ is given, or else both the density and the permittivity."""
        return bool(self.aphi or (self.density_g_per_mL and self.permittivity))

    def with_aphi(self, aphi: float, temperature_C: float) -> "Solvent":
        """Return the same liquid, known only by that Aφ, in (kg/mol)^½, at that temperature."""
        return replace(
            self, density_g_per_mL=None, permittivity=None, aphi=aphi, given_at_C=temperature_C
        )

    @property
    def is_water(self) -> bool:
        """Whether it has no co-solvent, and an Aφ within 1 % of water's."""
        if self.mass_fraction or not self.has_properties:
            return not self.mass_fraction
        return self.is_same_liquid(WATER)

    @property
    def u_relative_aphi(self) -> float:
        """The relative standard uncertainty of Aφ. Water's is a convention, and has none."""
        if not self._is_estimated:
            return 0.0 if self.is_water else _U_APHI_MEASURED
        return _U_APHI_TABULATED if self._is_tabulated else _U_APHI_ESTIMATED

    @property
    def _is_estimated(self) -> bool:
        return bool(self.mass_fraction) and not self.has_measured_aphi

    @property
    def _is_tabulated(self) -> bool:
        return any(row["alcohol"] == self.alcohol for row in rows("solvent_mixtures"))

    def is_same_liquid(self, other: "Solvent") -> bool:
        """Tell whether both have one composition or, if neither names a co-solvent, one Aφ."""
        if self.mass_fraction or other.mass_fraction:
            gap = abs(self.mass_fraction - other.mass_fraction)
            names = {str(one.alcohol).casefold() for one in (self, other)}
            return len(names) == 1 and gap <= SAME_MASS_FRACTION
        t = self.given_at_C
        return math.isclose(self.aphi_at(t), other.aphi_at(t), rel_tol=_SAME_LIQUID_APHI)

    @property
    def molar_mass_g_per_mol(self) -> float:
        """The mean molar mass of its molecules, in g/mol. Raises ThermoError if not known."""
        if not self.mass_fraction:
            return WATER_G_PER_MOL
        if self.ships:
            return 1 / sum(w / _pure(name, "molar_mass_g_mol", 25) for name, w in self._parts)
        if self.cosolvent_g_per_mol is None:
            raise ThermoError(
                f"This result needs the molar mass of {self.alcohol}. {_GIVE_MOLAR_MASS}"
            )
        w = self.mass_fraction
        return 1 / ((1 - w) / WATER_G_PER_MOL + w / self.cosolvent_g_per_mol)

    @property
    def without_activity(self) -> str:
        """The warning of a result that leaves out its activity, for want of a molar mass."""
        return (
            f"The activity of the solvent is left out, since it needs the molar mass of "
            f"{self.alcohol}. {_GIVE_MOLAR_MASS}"
        )

    def density_at(self, temperature_C: float) -> float:
        """Return the density at that temperature, in g/mL."""
        if not self.ships and self.density_g_per_mL is None:
            raise ThermoError(f"The density of {self} is not known. Give its density_g_per_mL.")
        return self._scaled(self.density_g_per_mL, self._estimated_density, temperature_C)

    def permittivity_at(self, temperature_C: float) -> float:
        """Return the permittivity at that temperature, relative to that of a vacuum."""
        given = self.permittivity
        if given is None and not self.ships:
            if not (self.aphi and self.density_g_per_mL):
                raise ThermoError(f"The permittivity of {self} is not known. Give it.")
            given = (aphi_from(self.density_g_per_mL, 1, self.given_at_C) / self.aphi) ** (2 / 3)
        return self._scaled(given, self._estimated_permittivity, temperature_C)

    def aphi_at(self, temperature_C: float) -> float:
        """Return the Debye–Hückel slope Aφ at that temperature, in (kg/mol)^½."""
        self.require_aphi()
        t = temperature_C
        if self.aphi or not self.has_properties:
            return self._scaled(self.aphi, self._estimated_aphi, t)
        return aphi_from(self.density_at(t), self.permittivity_at(t), t)

    def warnings(self, temperature_C: float) -> list[str]:
        """Say where Aφ at that temperature is estimated, scaled or extrapolated."""
        if not self.mass_fraction and not self.has_properties:
            return []
        warnings = []
        if self._is_estimated and self.ships:
            basis = "tables" if self._is_tabulated else "the pure liquids"
            warnings.append(
                f"Aφ of {self} is estimated from {basis}{_outside(temperature_C)}, and may be "
                f"{100 * self.u_relative_aphi:g} % off. Give the measured density and permittivity."
            )
        if self.has_properties and abs(temperature_C - self.given_at_C) > _UNREMARKED_SCALING_K:
            like = "the pure liquids" if self.ships else "water"
            warnings.append(
                f"The properties of {self} were given at {self.given_at_C:g} °C, and are scaled to "
                f"{temperature_C:g} °C as those of {like} change"
                f"{_outside(temperature_C, self.given_at_C)}. "
                f"Give them at {temperature_C:g} °C if they are known."
            )
        return warnings

    def _scaled(
        self, given: float | None, estimate: Callable[[float], float], temperature_C: float
    ) -> float:
        if given is None:
            return estimate(temperature_C)
        return given * (estimate(temperature_C) / estimate(self.given_at_C))

    # For a co-solvent that does not ship, these are water's, and serve only to scale what is given.
    def _estimated_density(self, temperature_C: float) -> float:
        if not (self.mass_fraction and self.ships):
            return water.density_g_per_mL(temperature_C)
        return self._additive_density(temperature_C) * self._correction(0)

    def _estimated_permittivity(self, temperature_C: float) -> float:
        if not self.ships:
            return WATER.permittivity_at(temperature_C)
        return self._oster_permittivity(temperature_C) * self._correction(1)

    def _correction(self, column: int) -> float:
        fractions, ratios = _measured_over_estimated(self.alcohol)
        return float(np.interp(self.mass_fraction, fractions, ratios[:, column]))

    def _additive_density(self, temperature_C: float) -> float:
        return 1 / sum(w * 1000 / _pure(n, "density_kg_m3", temperature_C) for n, w in self._parts)

    def _oster_permittivity(self, temperature_C: float) -> float:
        volumes = [w / _pure(name, "density_kg_m3", temperature_C) for name, w in self._parts]
        each = [_pure(name, "relative_permittivity", temperature_C) for name, _ in self._parts]
        p = np.average([(e - 1) * (2 * e + 1) / (9 * e) for e in each], weights=volumes)
        return float(1 + 9 * p + 3 * math.sqrt(9 * p * p + 2 * p + 1)) / 4

    def _estimated_aphi(self, temperature_C: float) -> float:
        t = temperature_C
        if not (self.mass_fraction and self.ships):
            return water.aphi(t)
        return aphi_from(self._estimated_density(t), self._estimated_permittivity(t), t)

    @property
    def _parts(self) -> list[tuple[str, float]]:
        return [("water", 1 - self.mass_fraction), (self.alcohol or "water", self.mass_fraction)]


@cache
def _measured_over_estimated(alcohol: str | None) -> tuple[list[float], Array]:
    """Mass fractions from 0 to 1, and at each that ratio for the density and the permittivity."""
    fractions, ratios = [0.0], [(1.0, 1.0)]
    for row in (row for row in rows("solvent_mixtures") if row["alcohol"] == alcohol):
        mixture = Solvent(alcohol, float(row["mass_fraction"]))
        density = float(row["density_g_per_mL"]) / mixture._additive_density(25)
        fractions.append(mixture.mass_fraction)
        ratios.append((density, float(row["permittivity"]) / mixture._oster_permittivity(25)))
    return [*fractions, 1.0], np.array([*ratios, (1.0, 1.0)])


def _outside(*temperatures_C: float) -> str:
    lowest, highest = _TABULATED_C
    if all(lowest <= t <= highest for t in temperatures_C):
        return ""
    return f", extrapolated outside their range of {lowest:g} to {highest:g} °C"


@lru_cache(maxsize=256)
def _pure(name: str, column: str, temperature_C: float) -> float:
    """Return a pure liquid's property from its table.

    Beyond the table, it goes on by the same factor per kelvin as in the table's last step.
    """
    t, values = _tabulated(name, column)
    if t[0] <= temperature_C <= t[-1]:
        return float(np.interp(temperature_C, t, values))
    end, inner = (0, 1) if temperature_C < t[0] else (-1, -2)
    steps = (temperature_C - t[end]) / (t[end] - t[inner])
    return values[end] * math.pow(values[end] / values[inner], steps)


@cache
def _tabulated(name: str, column: str) -> tuple[list[float], list[float]]:
    own = [row for row in rows("solvents") if row["solvent"] == name]
    return [float(row["t_C"]) for row in own], [float(row[column]) for row in own]


WATER = Solvent()
