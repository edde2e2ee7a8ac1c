"""Readings and compositions from a user's table."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from labemf import thermo
from labemf.analysis.readings import Reading
from labemf.errors import InputError
from labemf.files.headers import FACTORS
from labemf.files.hints import Hints
from labemf.files.layout import read_table
from labemf.files.table import Column, Table
from labemf.thermo import Array
from labemf.thermo.constants import ZERO_C
from labemf.thermo.species import dissolve

MOST_READINGS, MOST_COMPOSITIONS = 5_000, 1_000_000
_AMOUNTS = ("molality", "ionic strength")
_WANTED = (*_AMOUNTS, "potential", "gamma")
_YES, _NO = ("true", "yes", "1", "wahr", "vrai"), ("false", "no", "0", "falsch", "faux")
_NUMERALS = set("0123456789.,+")
_SAME_TEMPERATURE_C, _MOST_MV = 1.0, 5000.0


def read_readings(
    path: Path,
    temperature_C: float | None = None,
    salt: str | None = None,
    hints: Hints | None = None,
) -> list[Reading]:
    """From a table with the columns `m_SALT` or `I_SALT`, `E_mV` and optionally `gamma`.

    `salt`, if given, must be among them; it also names a column that is headed plainly `m`.
    The temperature is the table's own, or else the one given, or else 25 °C.
    """
    table = read_table(path, _WANTED, MOST_READINGS, hints)
    return _readings(table, _potentials(table), temperature_C, salt)


def read_dataset(
    path: Path,
    temperature_C: float | None = None,
    salt: str | None = None,
    hints: Hints | None = None,
) -> thermo.Dataset:
    """For a fit: a table's potentials or, if it has none, its column `gamma`."""
    table = read_table(path, _WANTED, MOST_READINGS, hints)
    tabulated = table.find("gamma") and not table.find("potential")
    readings = _readings(
        table, np.zeros(len(table)) if tabulated else _potentials(table), temperature_C, salt
    )
    if not (used := [reading for reading in readings if reading.used]):
        raise InputError(f"{path}: all its rows are excluded or not settled. Check those columns.")
    first = used[0]
    molality = {name: np.array([one.molality[name] for one in used]) for name in first.molality}
    dataset = thermo.Dataset(
        path.stem, salt or next(iter(molality)), molality, temperature_C=first.aim_C
    )
    if tabulated:
        return replace(dataset, ln_gamma=np.log([one.gamma or 1 for one in used]))
    return replace(dataset, E_mV=np.array([one.E_mV for one in used]))


def read_compositions(path: Path, hints: Hints | None = None) -> dict[str, Array]:
    """Molalities from a table with a column per solute: `NaCl`, `m_NaCl` or `I_NaCl`."""
    table = read_table(path, _AMOUNTS, MOST_COMPOSITIONS, hints)
    remarks = [c for c in table.columns if not any(cell[:1] in _NUMERALS for cell in c.cells)]
    others = table.holding("", "potential", "gamma") + [c for c in remarks if not c.header.solute]
    if not (solutes := [column for column in table.columns if column not in others]):
        raise InputError(f"{path}: has no column of molalities. Head one with a salt, as in NaCl.")
    return _by_solute(table, solutes, None)


def _potentials(table: Table) -> Array:
    E_mV = table.numbers(column := table.column("potential"), "potential")
    if abs(E_mV).max() > _MOST_MV:
        cause = f"is over {_MOST_MV / 1000:g} V, which no cell gives"
        raise table.refusal(column, int(np.argmax(abs(E_mV))), cause, "Check the unit")
    return E_mV


def _readings(table: Table, E_mV: Array, given_C: float | None, salt: str | None) -> list[Reading]:
    """An exported run also says which of its points are to be left out of fits."""
    molality = _by_solute(table, table.holding(*_AMOUNTS), salt)
    if not molality or (salt and salt not in molality):
        name = salt or "NaCl"
        raise InputError(
            f"{table.name}: has no column of molalities of {salt or 'a salt'}. "
            f"Name it like m_{name} or I_{name}."
        )
    if len(solvents := sorted(set(table.texts("solvent")))) > 1:
        raise InputError(
            f"{table.name}: mixes the solvents {' and '.join(solvents[:2])}. Split it."
        )
    gammas = table.find("gamma")
    gamma = table.numbers(gammas, at_least=1e-9).tolist() if gammas else [None] * len(table)
    temperature_C, excluded = _temperature_C(table, given_C), table.texts("excluded")
    unsettled, forced, simulated = (
        [text.lower() in words for text in table.texts(name)]
        for name, words in (("settled", _NO), ("forced", _YES), ("simulated", _YES))
    )
    return [
        Reading(
            molality={name: float(column[row]) for name, column in molality.items()},
            E_mV=float(E_mV[row]),
            temperature_C=temperature_C,
            aim_C=temperature_C,
            gamma=gamma[row],
            settled=not unsettled[row],
            forced=forced[row],
            simulated=simulated[row],
            excluded=None if excluded[row].lower() in ("", *_NO) else excluded[row],
        )
        for row in range(len(table))
    ]


def _temperature_C(table: Table, given_C: float | None) -> float:
    column = table.find("temperature")
    own = table.numbers(column, gaps=True) if column else np.empty(0)
    known = own[~np.isnan(own)] - (ZERO_C if column and column.header.unit == "k" else 0)
    if not len(known):
        return 25.0 if given_C is None else given_C
    span = f"{table.name}: its temperatures run from {min(known):.4g} to {max(known):.4g} °C"
    if max(known) - min(known) > _SAME_TEMPERATURE_C or not -20 <= min(known) <= 100:
        raise InputError(f"{span}. Check their unit, or make a table for each.")
    if given_C is not None and abs(given_C - known[0]) > _SAME_TEMPERATURE_C:
        raise InputError(f"{span}, not {given_C:g} °C. Leave the temperature to the table.")
    return float(np.mean(known))


def _by_solute(table: Table, columns: list[Column], unnamed: str | None) -> dict[str, Array]:
    """A salt's grams or moles per litre are passed over only if its molality is there too."""
    found: dict[str, Array] = {}
    molal = ("", *FACTORS["molality"])
    for column in sorted(columns, key=lambda column: column.header.unit not in molal):
        header = column.header
        typed = header.solute or (unnamed if header.quantity in _AMOUNTS else header.text)
        if not typed:
            raise InputError(
                f"{table.name}, column {header.text}: names no salt. Write m_NaCl, or use --salt."
            )
        try:
            name = dissolve(typed)[0]
            as_I = header.quantity == "ionic strength"
            per_molality = thermo.parse_salt(name).ionic_strength_factor if as_I else 1
        except thermo.ThermoError as error:
            raise InputError(f"{table.name}, column {header.text}: {error}") from error
        if name in found and header.unit in molal:
            raise InputError(f"{table.name}: has two columns for {name}. Delete one.")
        if name not in found:
            found[name] = table.numbers(column, "molality", at_least=0) / per_molality
    return found
