"""Model parameters as data: each a value with its range and its source."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict, dataclass, replace
from functools import cached_property, lru_cache
from typing import Any

from labemf.thermo.datafiles import rows
from labemf.thermo.declarations import DECLARED_KEY, declarations_of, declare_from
from labemf.thermo.errors import ThermoError
from labemf.thermo.fit_conditions import Conditions
from labemf.thermo.keys import name_of
from labemf.thermo.solvents import SAME_MASS_FRACTION, WATER, Solvent
from labemf.thermo.species import dissolve, species_cache
from labemf.thermo.temperature_terms import (
    FIRST,
    SECOND,
    basis,
    derivative_of,
    is_derivative,
    parent_of,
    terms_of_parabola,
)


@species_cache(maxsize=4096)
def parameter_key(name: str, *species: str) -> str:
    """The one spelling of a parameter: `beta0(NaCl)`, `psi(Cl,NO3,Na)`."""
    return f"{name}({','.join(sorted(dissolve(one)[0] for one in species))})"


@dataclass(frozen=True)
class Parameter:
    """One parameter of a model, with its source and its range."""

    key: str
    """Its name and what it is about, as in `beta0(NaCl)` or `psi(Cl,NO3,Na)`."""
    value: float
    """Its value at 25 °C, in the unit that its model gives it.

    For a fitted one without `temperature_terms`, it is the value at the fit's temperature.
    """
    source: str
    """The paper that it is from, or the data that it was fitted to."""
    max_molality: float | None = None
    """The highest molality of its salt that it holds for, in mol/kg, if that is known."""
    rms_ln_gamma: float | None = None
    """By how much its salt's parameters miss their data in ln γ± (RMS), if that is known."""
    temperature_terms: tuple[float, ...] = ()
    """The coefficients a1 to a5 of its change with temperature, or none if unknown.

    They multiply the changes since 25 °C of 1/T, ln T, T, T² and 1/T², with T in K.
    """
    temperature_max_molality: float | None = None
    """The highest molality that those terms hold for, in mol/kg, if known."""
    conditions: Conditions | None = None
    """What it was fitted under. It is None for a published or a given value."""
    covariance: tuple[tuple[str, float], ...] = ()
    """Its covariance with each parameter of its fit, itself included, after that one's key."""

    @property
    def name(self) -> str:
        """The key without its species, such as `beta0`."""
        return name_of(self.key)

    @property
    def species(self) -> tuple[str, ...]:
        """The salt, or the ions and neutral solutes, in the key's brackets."""
        return _species_in(self.key)

    @property
    def u(self) -> float | None:
        """The standard uncertainty of the value, if it has a covariance."""
        variance = dict(self.covariance).get(self.key)
        return None if variance is None else math.sqrt(variance)

    def bears_on(self, species: Iterable[str]) -> bool:
        """Tell whether every ion and neutral solute that it is about is among these."""
        return _dissolved_in(self.key).issubset(species)

    @property
    def declarations(self) -> str | None:
        """The text that declares the species in its keys that do not ship, or else None."""
        keys = (self.key, *dict(self.covariance))
        return declarations_of(solute for key in keys for solute in _species_in(key))

    def as_json(self) -> dict[str, Any]:
        """Return every field in plain JSON types, with its `declarations` if it has any."""
        declared = {DECLARED_KEY: text} if (text := self.declarations) else {}
        return (
            asdict(self)
            | declared
            | {
                "temperature_terms": list(self.temperature_terms),
                "conditions": self.conditions.as_json() if self.conditions else None,
                "covariance": [[key, float(value)] for key, value in self.covariance],
            }
        )

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> "Parameter":
        """Rebuild one from what `as_json` gave.

        Release 0.1.0 stored no conditions or covariance.
        """
        declare_from(stored.get(DECLARED_KEY))
        conditions = stored.get("conditions")
        return cls(
            key=stored["key"],
            value=stored["value"],
            source=stored["source"],
            max_molality=stored.get("max_molality"),
            rms_ln_gamma=stored.get("rms_ln_gamma"),
            temperature_terms=tuple(stored.get("temperature_terms", ())),
            temperature_max_molality=stored.get("temperature_max_molality"),
            conditions=Conditions.from_json(conditions) if conditions else None,
            covariance=tuple((key, value) for key, value in stored.get("covariance", ())),
        )

    @classmethod
    def from_row(cls, row: Mapping[str, str]) -> "Parameter":
        """Read one from a row of a parameter table, given as texts by column."""

        def optional(column: str) -> float | None:
            return float(row[column]) if row.get(column) else None

        terms = tuple(optional(f"a{i}") or 0.0 for i in range(1, 6))
        return cls(
            key=parameter_key(row["parameter"], *row["species"].split()),
            value=float(row["value"]),
            source=row["source"],
            max_molality=optional("max_molality"),
            rms_ln_gamma=optional("rms_ln_gamma"),
            temperature_terms=terms if any(terms) else (),
            temperature_max_molality=optional("temperature_max_molality"),
        )

    @classmethod
    def from_key(cls, typed: str, value: float, source: str) -> "Parameter":
        """Make one from a key as it was typed. Raises ThermoError if that is no key."""
        name, bracket, species = typed.replace(" ", "").partition("(")
        if not bracket or not species.endswith(")"):
            raise ThermoError(f"{typed!r} is not a parameter. Write it as in beta0(NaCl).")
        return cls(parameter_key(name, *species[:-1].split(",")), value, source)

    def at(self, temperature_C: float) -> float:
        """Return its value at that temperature. Without temperature terms, it is constant."""
        if not self.temperature_terms:
            return self.value
        terms = zip(self.temperature_terms, basis(temperature_C), strict=True)
        return self.value + sum(a * b for a, b in terms)


class Parameters(Mapping[str, Parameter]):
    """An unchanging set of parameters, by key. Of two with one key, the later counts.

    One whose derivatives by temperature are in the set takes its temperature terms from them.
    """

    def __init__(self, parameters: Iterable[Parameter]) -> None:
        self._by_key = {parameter.key: parameter for parameter in parameters}
        self._derivatives = set(filter(is_derivative, self._by_key))
        self._apply_derivatives()

    def extended(self, added: Iterable[Parameter]) -> "Parameters":
        """Return a set with these parameters too, in place of any with the same key."""
        both = Parameters(added)  # a fit makes thousands, so ours are not looked through again
        both._by_key = self._by_key | both._by_key
        both._derivatives |= self._derivatives
        both._apply_derivatives()
        return both

    def _apply_derivatives(self) -> None:
        for key in set(map(parent_of, self._derivatives)) & self._by_key.keys():
            own = (self._by_key.get(derivative_of(key, ending)) for ending in (FIRST, SECOND))
            terms = terms_of_parabola(*(one.value if one else 0.0 for one in own))
            self._by_key[key] = replace(self._by_key[key], temperature_terms=terms)

    __hash__ = object.__hash__  # models cache what they derive from a set

    def __eq__(self, other: object) -> bool:
        return self is other

    def __getitem__(self, key: str) -> Parameter:
        return self._by_key[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._by_key)

    def __len__(self) -> int:
        return len(self._by_key)

    def find(self, name: str, *species: str) -> Parameter | None:
        """Return the parameter of that name for these species, in any order, or else None."""
        return self._by_key.get(parameter_key(name, *species))

    @cached_property
    def fitted_without_conditions(self) -> tuple[Parameter, ...]:
        """The parameters that release 0.1.0 fitted, which the data may not have fixed."""
        fitted = [one for one in self._by_key.values() if one.source.startswith("fitted to ")]
        return tuple(one for one in fitted if not one.conditions)

    @cached_property
    def with_conditions(self) -> tuple[Parameter, ...]:
        """The parameters that say what they were fitted under."""
        return tuple([parameter for parameter in self._by_key.values() if parameter.conditions])


def _species_in(key: str) -> tuple[str, ...]:
    return tuple(key[:-1].partition("(")[2].split(","))


@species_cache(maxsize=2048)
def _dissolved_in(key: str) -> frozenset[str]:
    return frozenset(name for solute in _species_in(key) for name, _ in dissolve(solute)[1])


@lru_cache(maxsize=64)
def published(model: str, solvent: Solvent = WATER) -> Parameters:
    """The parameters that ship with labemf. A row is for water unless it names an alcohol."""
    return Parameters(
        Parameter.from_row(row)
        for row in rows(model)
        if math.isclose(
            float(row.get("mass_fraction") or 0), solvent.mass_fraction, abs_tol=SAME_MASS_FRACTION
        )
        and (not solvent.mass_fraction or row["alcohol"] == solvent.alcohol)
    )
