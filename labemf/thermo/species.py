"""Ions, salts and neutral solutes, named as a chemist types them."""

import difflib
import math
import re
import unicodedata
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from typing import Any, TypeVar, cast

from labemf.thermo.errors import ThermoError

WATER_G_PER_MOL = 18.01528
HOW_TO_DECLARE = (
    "Declare an ion or a neutral solute that labemf lacks with --species, as in Me4N=74.15:+1 or "
    "sucrose=342.30, or in a protocol's [[species]]."
)

_MISSPELT = 0.75  # difflib's ratio for one wrong letter in a formula of four

# IUPAC standard atomic weights, abridged to five figures.
_ATOMIC_WEIGHTS = {
    "H": 1.008, "Li": 6.94, "C": 12.011, "N": 14.007, "O": 15.999, "F": 18.998, "Na": 22.990,
    "Mg": 24.305, "Al": 26.982, "P": 30.974, "S": 32.06, "Cl": 35.453, "K": 39.098, "Ca": 40.078,
    "Sc": 44.956, "Cr": 51.996, "Mn": 54.938, "Fe": 55.845, "Co": 58.933, "Ni": 58.693,
    "Cu": 63.546, "Zn": 65.38, "Br": 79.904, "Rb": 85.468, "Sr": 87.62, "Y": 88.906, "Ag": 107.87,
    "Cd": 112.41, "I": 126.90, "Cs": 132.91, "Ba": 137.33, "La": 138.91, "Ce": 140.12,
    "Pr": 140.91, "Nd": 144.24, "Sm": 150.36, "Eu": 151.96, "Tl": 204.38, "Pb": 207.2,
    "Th": 232.04, "U": 238.03,
}  # fmt: skip

_IONS_BY_CHARGE = {
    1: "H Li Na K Rb Cs NH4 Ag Tl",
    2: "Mg Ca Sr Ba Mn Fe Co Ni Cu Zn Cd Pb UO2",
    3: "Al Sc Y La Ce Pr Nd Sm Eu Cr",
    4: "Th",
    -1: "F Cl Br I OH NO3 NO2 ClO4 ClO3 BrO3 SCN H2PO4 CH3COO",
    -2: "SO4 CrO4 HPO4 S2O3",
}
CHARGES = {ion: z for z, ions in _IONS_BY_CHARGE.items() for ion in ions.split()}
NEUTRAL_FORMULAS = {
    "CO2": "CO2",
    "NH3": "NH3",
    "urea": "CH4N2O",
    "glycine": "C2H5NO2",
    "alanine": "C3H7NO2",
    "serine": "C3H7NO3",
    "proline": "C5H9NO2",
    "valine": "C5H11NO2",
}
"""A declared solute has its name in place of a formula."""

_Function = TypeVar("_Function", bound=Callable[..., Any])
_CACHE_CLEARERS: list[Callable[[], None]] = []


@dataclass(frozen=True)
class Species:
    """An ion or, with no charge, a neutral solute that a user has declared."""

    name: str
    molar_mass_g_per_mol: float
    charge: int = 0


DECLARED: dict[str, Species] = {}
"""By name. Each is in `CHARGES` or `NEUTRAL_FORMULAS` too. `declarations.py` keeps it."""


def species_cache(maxsize: int) -> Callable[[_Function], _Function]:
    """As `lru_cache`, for a function whose result depends on what the names of species mean."""

    def decorate(function: _Function) -> _Function:
        cached = lru_cache(maxsize)(function)
        _CACHE_CLEARERS.append(cached.cache_clear)
        return cast(_Function, cached)

    return decorate


def register(new: Species) -> None:
    """Enter a declared species in the tables, without checking it."""
    DECLARED[new.name] = new
    if new.charge:
        CHARGES[new.name] = new.charge
    else:
        NEUTRAL_FORMULAS[new.name] = new.name
    _clear_caches()


def unregister(name: str) -> None:
    """The reverse of `register`."""
    CHARGES.pop(name, None)
    NEUTRAL_FORMULAS.pop(name, None)
    del DECLARED[name]
    _clear_caches()


def _clear_caches() -> None:
    for clear in _CACHE_CLEARERS:
        clear()


def first_clash(new: Species) -> str | None:
    """A name that would have two meanings with it: its own, or that of one of its salts."""
    taken = {*CHARGES, *NEUTRAL_FORMULAS, *_salts()}
    charges = CHARGES | {new.name: new.charge}
    own = [pair for pair in _ion_pairs(charges) if new.name in pair]
    for name in (new.name, *(one for pair in own for one in _spellings(*pair, charges))):
        if name in taken:
            return name
        taken.add(name)
    return None


@dataclass(frozen=True)
class Salt:
    """One cation with one anion. `parse_salt` makes one from a formula."""

    cation: str
    """The cation's name without its charge, such as `Ca`."""
    anion: str
    """The anion's name without its charge, such as `NO3`."""
    hydrate_water: float = 0.0
    """Molecules of water of crystallisation per formula unit. It matters for weighing alone."""

    @property
    def z_cation(self) -> int:
        """The cation's charge number."""
        return CHARGES[self.cation]

    @property
    def z_anion(self) -> int:
        """The anion's charge number, without its sign."""
        return -CHARGES[self.anion]

    @property
    def nu_cation(self) -> int:
        """The number of cations in a formula unit, ν₊."""
        return self.z_anion // math.gcd(self.z_cation, self.z_anion)

    @property
    def nu_anion(self) -> int:
        """The number of anions in a formula unit, ν₋."""
        return self.z_cation // math.gcd(self.z_cation, self.z_anion)

    @property
    def nu(self) -> int:
        """The number of ions in a formula unit, ν."""
        return self.nu_cation + self.nu_anion

    @property
    def ionic_strength_factor(self) -> float:
        """The ionic strength over the molality: 1 for NaCl, 3 for CaCl2."""
        return self.nu * self.z_cation * self.z_anion / 2

    @property
    def formula(self) -> str:
        """The anhydrous formula, which names the salt in every result."""
        return _spellings(self.cation, self.anion, CHARGES)[0]

    @property
    def molar_mass_g_per_mol(self) -> float:
        """The molar mass of the anhydrous salt, in g/mol."""
        return self.nu_cation * _mass(self.cation) + self.nu_anion * _mass(self.anion)

    @property
    def weighed_mass_g_per_mol(self) -> float:
        """The molar mass of the solid with its water of crystallisation, in g/mol."""
        return self.molar_mass_g_per_mol + self.hydrate_water * WATER_G_PER_MOL


@species_cache(maxsize=1024)
def parse_salt(text: str) -> Salt:
    """Read a formula such as `NaCl`, `Ca(NO3)2`, `NaNO₃` or `CaCl2·2H2O`."""
    formula, water = _without_water(text)
    if formula not in _salts():
        raise ThermoError(f"Unknown salt {text!r}. {_hint(formula)} {HOW_TO_DECLARE}")
    return replace(_salts()[formula], hydrate_water=water)


def resembles_salt(text: str) -> bool:
    """Whether it is a formula, but for its capitals and for 0 and O, or I and l."""
    return _blurred(_without_water(text)[0]) in _by_blurred_name()


def _without_water(text: str) -> tuple[str, float]:
    formula = unicodedata.normalize("NFKC", text[:100]).replace(" ", "")
    if hydrate := re.fullmatch(r"(.+?)[·•⋅∙.*x×]([0-9]+(?:\.[0-9]+)?)?H2O", formula):
        return hydrate[1], float(hydrate[2] or 1)
    return formula, 0.0


@species_cache(maxsize=1024)
def dissolve(solute: str) -> tuple[str, tuple[tuple[str, int], ...]]:
    """A solute's standard name, and the species that one formula unit gives in solution."""
    if solute in NEUTRAL_FORMULAS or solute in CHARGES:
        return solute, ((solute, 1),)
    salt = parse_salt(solute)
    return salt.formula, ((salt.cation, salt.nu_cation), (salt.anion, salt.nu_anion))


def molar_mass_g_per_mol(solute: str) -> float:
    """Return the molar mass of an anhydrous salt, an ion or a neutral solute, in g/mol."""
    return sum(nu * _mass(NEUTRAL_FORMULAS.get(name, name)) for name, nu in dissolve(solute)[1])


def _mass(formula: str) -> float:
    if declared := DECLARED.get(formula):
        return declared.molar_mass_g_per_mol
    return _mass_of_atoms(formula)


@cache
def _mass_of_atoms(formula: str) -> float:
    atoms = re.findall(r"([A-Z][a-z]?)(\d*)", formula)
    return sum(_ATOMIC_WEIGHTS[element] * int(count or 1) for element, count in atoms)


def _group(ion: str, count: int) -> str:
    if count == 1:
        return ion
    return f"{ion}{count}" if re.fullmatch("[A-Z][a-z]?", ion) else f"({ion}){count}"


def _spellings(cation: str, anion: str, charges: Mapping[str, int]) -> list[str]:
    """The formula, and then any other that chemists write, such as CH3COONa."""
    z_cation, z_anion = charges[cation], -charges[anion]
    common = math.gcd(z_cation, z_anion)
    formula = _group(cation, z_anion // common) + _group(anion, z_cation // common)
    is_carboxylate = anion.endswith("COO") and z_cation == z_anion == 1
    return [formula, anion + cation] if is_carboxylate else [formula]


def _ion_pairs(charges: Mapping[str, int]) -> Iterator[tuple[str, str]]:
    return ((c, a) for c in charges for a in charges if charges[c] > 0 > charges[a])


@species_cache(maxsize=1)
def _salts() -> dict[str, Salt]:
    charges = CHARGES.copy()  # another thread may be declaring an ion
    return {
        name: Salt(*pair) for pair in _ion_pairs(charges) for name in _spellings(*pair, charges)
    }


def _blurred(name: str) -> str:
    return name.lower().replace("0", "o").replace("i", "l")


@species_cache(maxsize=1)
def _by_blurred_name() -> dict[str, str]:
    return {_blurred(name): name for name in _salts()}


def _hint(formula: str) -> str:
    alike = _by_blurred_name()
    if near := difflib.get_close_matches(_blurred(formula), alike, n=1, cutoff=_MISSPELT):
        return f"Did you mean {alike[near[0]]}?"
    return "Write its formula, cation first, as in NaCl, Ca(NO3)2 or CaCl2·2H2O."
