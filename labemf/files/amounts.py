"""Molalities from a table's columns, which may hold moles per litre or their logarithms."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from labemf import thermo
from labemf.errors import InputError
from labemf.files.account import listed
from labemf.files.headers import FACTORS, PER_LITRE, shown_unit, unit_of
from labemf.files.hints import either
from labemf.files.table import Column, Table
from labemf.thermo import Array
from labemf.thermo.species import dissolve

AMOUNTS = ("molality", "ionic strength")
"""The quantities that tell how much of a solute there is."""

_MADE_UP_AT_C = 25.0  # as flasks are filled at room temperature, whatever the cell's
_BASES = {"log10": 10.0, "-log10": 0.1, "ln": np.e}
_UNIT_IN_TITLE = re.compile(r"\b(?:m?mol ?/ ?(?:[lL]|dm3)|mmol ?/ ?kg|mM|molar)\b")
_MOST_ROUNDS, _CONVERGED_L = 200, 1e-12  # of the iteration from mol/L to mol/kg
_MOST_LITRES = 200  # of solution for each kg of water; beyond it, the iteration has run away
_MOLALITY, _MOLARITY, _LOGARITHM, _NO_MOLALITY = range(4)  # the ranks of `_directness`


def molalities_in(
    table: Table, columns: Sequence[Column], unnamed: str | None, in_water: bool = True
) -> dict[str, Array]:
    """Read these columns as molalities in mol/kg, by solute.

    `unnamed` is the solute of a column that names none. A salt's grams, moles per litre or
    logarithms are passed over if its molality is there too.
    """
    found: dict[str, Array] = {}
    per_litre: dict[str, Column] = {}
    for column in sorted(_with_units(table, columns), key=_directness):
        name, per_molality = _solute(table, column, unnamed)
        if name in found:
            rank = _directness(column)
            if rank != _NO_MOLALITY and rank == _directness(table.taken[name][0]):
                raise InputError(f"{table.name}: has two columns for {name}. Delete one.")
        else:
            found[name] = _amounts(table, column, name) / per_molality
            if column.header.unit in PER_LITRE:
                per_litre[name] = column
    order = sorted(found, key=lambda name: table.taken[name][0].number)
    found = {name: found[name] for name in order}
    return _from_molarities(table, found, per_litre, in_water) if per_litre else found


def _with_units(table: Table, columns: Sequence[Column]) -> list[Column]:
    """Give each column its unit. Raises InputError for one whose unit stays unknown.

    A unit that the user gave is for the columns that need one, or else for all that state none.
    """
    columns = [_with_unit_of_its_values(column) for column in columns]
    chosen = table.called(table.hints.m_column) if table.hints.m_column else []
    numbers = {column.number for column in chosen}
    in_need = [c for c in columns if c.number in numbers or not c.header.states_unit]
    if table.hints.m_unit:
        meant = in_need or [column for column in columns if not column.header.unit] or columns
        return [_as_told(table, one) if one in meant else one for one in columns]
    for column in columns:
        header = column.header
        is_a_stranger = column.number in numbers and not header.is_of_a_known_solute
        if header.is_vague or (is_a_stranger and not header.unit):
            raise InputError(
                f"{table.name}, column {column.name}: its unit is not known. "
                f"Give {either('m_unit')}."
            )
        if not header.unit and (stated := _UNIT_IN_TITLE.search(table.title)):
            table.warn(
                f"{column.name!r} is taken to be in mol/kg, though the title says {stated[0]}. "
                f"To use that, give --read m_unit={shown_unit(unit_of(stated[0]))}."
            )
    return columns


def _with_unit_of_its_values(column: Column) -> Column:
    """Take the unit after the values, as in 4 mM, unless the header states one itself."""
    header = column.header
    units = [unit for unit in column.units_after if unit in FACTORS["molality"]]
    if not units or (header.unit and header.states_unit):
        return column
    return replace(column, header=replace(header, unit=units[0], states_unit=False))


def _as_told(table: Table, column: Column) -> Column:
    """Give the column the unit of --read m_unit. Raises InputError if it states another."""
    header, told = column.header, table.hints.m_unit.lower()
    unit = told.removeprefix("log-")
    is_stated = header.unit and (header.states_unit or column.units_after)
    if is_stated and shown_unit(header.unit) != shown_unit(unit):
        raise InputError(
            f"{table.name}, column {column.name}: its unit is {shown_unit(header.unit)}, not "
            f"{shown_unit(unit)}. Leave out --read m_unit."
        )
    scale = "log10" if told.startswith("log-") else header.scale
    return replace(column, header=replace(header, unit=unit, scale=scale, states_unit=True))


def _directness(column: Column) -> int:
    """Rank a column by how far it is from a molality. Of a solute's columns, the lowest counts."""
    header = column.header
    if header.unit not in ("", *FACTORS["molality"]):
        return _NO_MOLALITY
    if header.scale:
        return _LOGARITHM
    return _MOLARITY if header.unit in PER_LITRE else _MOLALITY


def _solute(table: Table, column: Column, unnamed: str | None) -> tuple[str, float]:
    """Return the solute's standard name, and the column's value at 1 mol/kg of it."""
    header, place = column.header, f"{table.name}, column {column.name}"
    typed = header.solute or (unnamed if header.quantity in AMOUNTS else header.text)
    if not typed:
        raise InputError(f"{place}: names no salt. Write m_NaCl, or use --salt.")
    try:
        name = dissolve(typed)[0]
        as_I = header.quantity == "ionic strength"
        return name, thermo.parse_salt(name).ionic_strength_factor if as_I else 1.0
    except thermo.ThermoError as error:
        raise InputError(f"{place}: {error}") from error


def _amounts(table: Table, column: Column, name: str) -> Array:
    """Read a column in mol/kg or, if it is per litre, in mol/L. Logarithms are undone."""
    header = column.header
    unit = shown_unit(header.unit or "mol/kg")
    table.take(column, name, f"{header.scale} of {unit}" if header.scale else unit)
    if not header.scale or header.unit not in ("", *FACTORS["molality"]):
        return table.numbers(column, "molality", at_least=0)
    with np.errstate(over="ignore"):
        amounts = _BASES[header.scale] ** table.numbers(column, "number")
    if not np.isfinite(amounts).all():
        raise table.refusal(column, int(np.argmax(amounts)), "is too large for a logarithm")
    return np.asarray(amounts * FACTORS["molality"].get(header.unit, 1.0))


def _from_molarities(
    table: Table, amounts: dict[str, Array], per_litre: dict[str, Column], in_water: bool
) -> dict[str, Array]:
    """Convert the solutes that are `per_litre` to mol/kg, with a warning that says how."""
    names = listed(list(per_litre))
    cure = "Convert it to mol/kg with its measured density"
    if not in_water:
        raise InputError(
            f"{table.name}: {names} is in mol/L, but the solvent is not water. {cure}."
        )
    solutions, which = np.unique(
        np.column_stack(list(amounts.values())), axis=0, return_inverse=True
    )
    converted = []
    for index, row in enumerate(solutions.tolist()):
        try:
            molality = _molality(dict(zip(amounts, row, strict=True)), list(per_litre))
        except thermo.ThermoError as error:
            line = table.lines[np.argmax(which == index)]
            raise InputError(f"{table.name}, line {line}: is in mol/L. {error} {cure}.") from error
        converted.append(list(molality.values()))
        if doubts := thermo.density_warnings(molality, _MADE_UP_AT_C):
            table.warn(doubts[0])
    table.warn(
        f"{names} in mol/L was converted to mol/kg, with the densities of Laliberté 2009 for "
        f"solutions in water that were made up at {_MADE_UP_AT_C:g} °C."
    )
    return dict(zip(amounts, np.array(converted)[which.ravel()].T, strict=True))


def _molality(amounts: dict[str, float], per_litre: Sequence[str]) -> dict[str, float]:
    """Solve m = c × the litres that hold a kilogram of water, which depend on m in turn."""
    molality, litres = dict(amounts), 1.0
    for _ in range(_MOST_ROUNDS):
        molality |= {name: amounts[name] * litres for name in per_litre}
        grams = 1000 + sum(m * thermo.molar_mass_g_per_mol(s) for s, m in molality.items())
        before, litres = litres, grams / thermo.density_g_per_mL(molality, _MADE_UP_AT_C) / 1000
        if abs(litres - before) < _CONVERGED_L:
            return molality
        if not 0 < litres < _MOST_LITRES:
            break
    raise thermo.ThermoError("No solution in water is that concentrated.")
