"""The `[[stock]]` of a recipe in a protocol's file: reading and writing the grams weighed."""

from collections.abc import Mapping
from typing import Any

from labemf import thermo
from labemf.files.editing import Document, Place
from labemf.protocol.weighing import is_same_stock

WATER = "water"
"""Stands beside the solutes, for the solvent that was weighed."""

SIZES = ("u_solid_g", "u_solvent_g", "u_purity")
"""The keys of a weighed stock's uncertainties."""

_FIGURES = 6  # of a molality that names a stock
_NAMING = {"salt", "molality", "others"}


def index_of(document: Document, nominal: Mapping[str, float]) -> int | None:
    """Return the index of the [[stock]] that is made for these molalities, or None."""
    for index in range(document.count(("stock",))):
        if is_same_stock(_nominal(document.get(("stock", index))), nominal):
            return index
    return None


def place_of(document: Document, nominal: Mapping[str, float], part: str) -> Place | None:
    """Return where the file keeps a part of that stock, or None if the stock has no entry.

    `part` is a solute or `WATER` for its grams, or one of `SIZES`.
    """
    if (index := index_of(document, nominal)) is None:
        return None
    if part in SIZES:
        return "stock", index, part
    if part == WATER:
        return "stock", index, "solvent_g"
    if part == _solute(document.get(("stock", index, "salt"))):
        return "stock", index, "solid_g"
    return "stock", index, "others_g", part


def note(document: Document, nominal: Mapping[str, float], part: str, value: Any) -> None:
    """Write it where `place_of` says. None takes it out, and an entry that then says nothing."""
    if value is not None and index_of(document, nominal) is None:
        document.append("stock", _new_entry(nominal))
        if others := dict(list(_rounded(nominal).items())[1:]):
            document.set(("stock", document.count(("stock",)) - 1, "others"), others)
    if (place := place_of(document, nominal, part)) is None:
        return
    document.set(place, value)
    entry = place[:2]
    if document.get((*entry, "others_g")) == {}:
        document.set((*entry, "others_g"), None)
    if document.get(entry).keys() <= _NAMING:
        document.set(entry, None)


def _new_entry(nominal: Mapping[str, float]) -> dict[str, Any]:
    salt, molality = next(iter(_rounded(nominal).items()))
    return {"salt": salt, "molality": molality}


def _rounded(nominal: Mapping[str, float]) -> dict[str, float]:
    return {solute: float(f"{m:.{_FIGURES}g}") for solute, m in nominal.items()}


def _nominal(entry: Any) -> dict[str, float]:
    """Empty if the entry, which may be half typed, does not say."""
    try:
        typed = {entry["salt"]: entry["molality"], **entry.get("others", {})}
        return {_solute(solute): float(m) for solute, m in typed.items()}
    except (KeyError, TypeError, ValueError):
        return {}


def _solute(typed: Any) -> str:
    try:
        return thermo.parse_salt(str(typed)).formula
    except thermo.ThermoError:  # a neutral solute, or a species that only this file declares
        return str(typed)
