"""Ions and neutral solutes that labemf does not ship, and the text in which they travel."""

import math
import re
import threading
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from labemf.thermo import species
from labemf.thermo.errors import ThermoError
from labemf.thermo.species import CHARGES, DECLARED, NEUTRAL_FORMULAS, Species, dissolve

DECLARED_KEY = "declared_species"
"""The column of a table, and the key in JSON, that holds the text of `declarations_of`."""

_LONGEST_NAME = 40
_HIGHEST_CHARGE = 6
_SAME_MOLAR_MASS = 2e-4  # relative; tables of atomic weights, and their rounding, differ by less
# Brackets, commas and spaces would be taken for parts of a formula or of a parameter's key.
_NAME = re.compile(r"(?=.*[^\W\d_])[^\W_]+(?:-[^\W_]+)*")
_TEXT = re.compile(r"([^=]+)=\s*(\d+(?:[.,]\d+)?(?:e[-+]?\d+)?)\s*(?::\s*([-+]\d{1,3}|0))?")

_lock = threading.RLock()
_on_trial: ContextVar[bool] = ContextVar("on_trial", default=False)
_lasting: set[str] = set()


def declare_species(name: str, molar_mass_g_per_mol: float, charge: int = 0) -> None:
    """Make an ion or, without a charge, a neutral solute known to this process.

    The name has letters, digits and hyphens. An ion forms salts with all others, which are named
    cation first: `Me4NCl`, `Ca(HCOO)2`. Declaring the same thing again does nothing. Raises
    ThermoError if the name is taken, or is declared already with other values.

    >>> declare_species("Me4N", 74.146, charge=+1)
    >>> round(species.molar_mass_g_per_mol("Me4NCl"), 2)
    109.6
    >>> forget_species("Me4N")
    """
    new = _checked(name, molar_mass_g_per_mol, charge)
    with _lock:
        if old := DECLARED.get(new.name):
            _refuse_a_conflict(old, new)
        else:
            _refuse_a_taken_name(new)
            species.register(new)
        if not _on_trial.get():
            _lasting.add(new.name)


def forget_species(*names: str) -> None:
    """Take back these declarations, or all if none is named, as when one was mistyped."""
    with _lock:
        for name in names or list(DECLARED):
            if name in DECLARED:
                species.unregister(name)
            _lasting.discard(name)


@contextmanager
def on_trial() -> Iterator[None]:
    """What only this block declares is forgotten after it, as suits a file that is being typed."""
    token = _on_trial.set(True)
    try:
        yield
    finally:
        _on_trial.reset(token)
        with _lock:
            for name in DECLARED.keys() - _lasting:
                species.unregister(name)


def declare_from(text: str | None) -> None:
    """Declare each species of a text such as `sucrose=342.30; Me4N=74.15:+1`."""
    for part in filter(None, map(str.strip, (text or "").split(";"))):
        if not (found := _TEXT.fullmatch(part.replace("−", "-"))):
            raise ThermoError(
                f"{part[:100]!r} does not declare a species. Give the name, the molar mass in "
                "g/mol and an ion's charge with its sign, as in sucrose=342.30 or Me4N=74.15:+1."
            )
        declare_species(found[1].strip(), float(found[2].replace(",", ".")), int(found[3] or 0))


def declared_in(solutes: Iterable[str]) -> list[Species]:
    """The declared species that these salts, ions and neutral solutes give in solution."""
    if not DECLARED:
        return []
    names = {name for solute in solutes for name, _ in dissolve(solute)[1]}
    return [DECLARED[name] for name in sorted(names) if name in DECLARED]


def declarations_of(solutes: Iterable[str]) -> str | None:
    """The text from which `declare_from` makes these solutes known. None if they all ship."""
    return "; ".join(map(_as_text, declared_in(solutes))) or None


def all_declarations() -> str | None:
    """As `declarations_of`, for all that this process knows."""
    return "; ".join(map(_as_text, list(DECLARED.values()))) or None


def _as_text(one: Species) -> str:
    charge = f":{one.charge:+d}" if one.charge else ""
    return f"{one.name}={one.molar_mass_g_per_mol!r}{charge}"


def _checked(typed: str, molar_mass_g_per_mol: float, charge: int) -> Species:
    name = unicodedata.normalize("NFKC", typed)
    if len(name) > _LONGEST_NAME or not _NAME.fullmatch(name):
        raise ThermoError(
            f"{typed[:100]!r} cannot name a species. Use up to {_LONGEST_NAME} letters, digits "
            "and hyphens, without the charge, as in sucrose or Me4N."
        )
    if "H2O" in name or name.lower() == "water":
        raise ThermoError(f"{name} names water or a hydrate. Declare the anhydrous species.")
    if not 1 <= molar_mass_g_per_mol < math.inf:
        raise ThermoError(
            f"The molar mass of {name} cannot be {molar_mass_g_per_mol:g}. Give it in g/mol."
        )
    if charge not in range(-_HIGHEST_CHARGE, _HIGHEST_CHARGE + 1):
        raise ThermoError(
            f"The charge of {name} cannot be {charge}. "
            f"Give a whole number from -{_HIGHEST_CHARGE} to +{_HIGHEST_CHARGE}."
        )
    return Species(name, float(molar_mass_g_per_mol), int(charge))


def _refuse_a_conflict(old: Species, new: Species) -> None:
    masses = old.molar_mass_g_per_mol, new.molar_mass_g_per_mol
    if old.charge != new.charge or not math.isclose(*masses, rel_tol=_SAME_MOLAR_MASS):
        raise ThermoError(
            f"{new.name} is declared in two ways, as {_as_text(old)} and as {_as_text(new)}. "
            "Correct the one that is wrong, or give it another name."
        )


def _refuse_a_taken_name(new: Species) -> None:
    shipped_neutrals = {name.lower() for name in NEUTRAL_FORMULAS if name not in DECLARED}
    if new.name in CHARGES or new.name.lower() in shipped_neutrals:
        raise ThermoError(
            f"{new.name} ships with labemf, and cannot be declared anew. "
            "Leave out the declaration, or choose another name."
        )
    if clash := species.first_clash(new):
        raise ThermoError(
            f"{new.name} cannot be declared, since {clash} would then mean two things. "
            "Choose another name."
        )
