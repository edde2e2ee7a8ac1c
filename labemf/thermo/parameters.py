"""Model parameters as data: each a value with its range and its source."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache

from labemf.thermo.constants import ZERO_C
from labemf.thermo.datafiles import rows
from labemf.thermo.errors import ThermoError
from labemf.thermo.solvents import WATER, Solvent
from labemf.thermo.species import dissolve

_REFERENCE_K = 25 + ZERO_C


def parameter_key(name: str, *species: str) -> str:
    """The one spelling of a parameter: `beta0(NaCl)`, `psi(Cl,NO3,Na)`."""
    return f"{name}({','.join(sorted(dissolve(one)[0] for one in species))})"


@dataclass(frozen=True)
class Parameter:
    """A value at 25 °C, and the coefficients a1 to a5 of its change with temperature if known."""

    key: str
    value: float
    source: str
    max_molality: float | None = None
    rms_ln_gamma: float | None = None
    temperature_terms: tuple[float, ...] = ()
    temperature_max_molality: float | None = None

    @classmethod
    def from_row(cls, row: Mapping[str, str]) -> "Parameter":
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
        name, bracket, species = typed.replace(" ", "").partition("(")
        if not bracket or not species.endswith(")"):
            raise ThermoError(f"{typed!r} is not a parameter. Write it as in beta0(NaCl).")
        return cls(parameter_key(name, *species[:-1].split(",")), value, source)

    def at(self, temperature_C: float) -> float:
        if not self.temperature_terms:
            return self.value
        T, Tr = temperature_C + ZERO_C, _REFERENCE_K
        basis = (1 / T - 1 / Tr, math.log(T / Tr), T - Tr, T**2 - Tr**2, T**-2 - Tr**-2)
        return self.value + sum(a * b for a, b in zip(self.temperature_terms, basis, strict=True))


class Parameters(Mapping[str, Parameter]):
    """An unchanging set of parameters, by key. Of two with one key, the later counts."""

    def __init__(self, parameters: Iterable[Parameter]) -> None:
        self._by_key = {parameter.key: parameter for parameter in parameters}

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
        return self._by_key.get(parameter_key(name, *species))


@lru_cache(maxsize=64)
def published(model: str, solvent: Solvent = WATER) -> Parameters:
    """The parameters that ship with labemf. A row is for water unless it names an alcohol."""
    return Parameters(
        Parameter.from_row(row)
        for row in rows(model)
        if math.isclose(float(row.get("mass_fraction") or 0), solvent.mass_fraction, abs_tol=1e-3)
        and (not solvent.mass_fraction or row["alcohol"] == solvent.alcohol)
    )
