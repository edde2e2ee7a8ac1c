"""Readings from a user's table."""

import hashlib
import json
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import accumulate
from pathlib import Path
from typing import Any

import numpy as np

from labemf import thermo
from labemf.analysis import logs
from labemf.analysis.pooling import dataset_of
from labemf.analysis.readings import Reading
from labemf.analysis.rows import NESTED_KEYS, reading_from
from labemf.analysis.series import at_temperature, split
from labemf.analysis.setups import Setup
from labemf.errors import InputError
from labemf.files.amounts import AMOUNTS, molalities_in
from labemf.files.hints import Hints, either
from labemf.files.layout import OnProgress, read_table
from labemf.files.potentials import potential_column
from labemf.files.table import Column, Table
from labemf.files.temperatures import ISOTHERM_SPAN_C, temperatures_C, warn_of_other_temperatures
from labemf.files.trace import MOST_ROWS
from labemf.thermo import Array
from labemf.thermo.constants import HIGHEST_C, LOWEST_C
from labemf.thermo.species import NEUTRAL_FORMULAS

MOST_READINGS = 5_000
WANTED = (*AMOUNTS, "potential", "gamma", "time", "date")
"""The quantities by which a table of readings is found."""

_YES, _NO = ("true", "yes", "1", "wahr", "vrai"), ("false", "no", "0", "falsch", "faux")
_WATER = re.compile(r"(?:pure )?(?:water|h2o|aq|aqueous)", re.IGNORECASE)
_SHARE = re.compile(rf"[%=]|^{_WATER.pattern}$", re.IGNORECASE)  # needs no other
_SHARE_HEADER = re.compile(r"%|per.?cent|fraction|^[wx]$|^[wx]_")
_BY_MASS_HEADER = re.compile(r"weight|mass|wt|^w(?![a-z])")
_MOST_MV = 5000.0  # no cell gives more, so the unit must be wrong
LEAST_GAMMA = 1e-9  # γ± must be above zero to have a logarithm
_LEAST_IN_ISOTHERM = 3  # rows; fewer at one temperature are more likely a slip of the pen
_TEXTS = ("series", "curve", "state", "solvent", "excluded", "point_id", "run_id")
_MARKS = {  # each with what a row counts as if it does not say
    "settled": "settled",
    "forced": "not forced",
    "simulated": "measured",
    "temperature_measured": "having no measured temperature",
}
_NUMBERS = (
    *("u_E_mV", "u_relaxation_mV", "drift_mV_per_min", "wait_s", "elapsed_s", "aim_C"),
    *("density_g_per_mL", "permittivity", "A_phi", "given_at_C", "cosolvent_g_per_mol"),
)
# These are read from exports alone, since another's table may mean other things by them.
_OF_EXPORTS = ("group", "filling", "pair", "time_s")

Row = dict[str, Any]


def read_readings(
    path: Path,
    temperature_C: float | None = None,
    salt: str | None = None,
    hints: Hints | None = None,
    *,
    or_gamma: bool = False,
    on_progress: OnProgress | None = None,
) -> list[Reading]:
    """Read a table with the columns `m_SALT` or `I_SALT`, `E_mV` and optionally `gamma`.

    `salt`, if given, must be among them; it also names a column that is headed plainly `m`. The
    temperature is the table's own, or else the one given, or else 25 °C. With `or_gamma`, a table
    of γ± without potentials is taken too. An export gives back the readings that it was of. A log
    gives a reading for each of its steps. There may be up to 5,000 readings.
    """
    table = read_table(path, WANTED, MOST_ROWS, hints, on_progress)
    of_steps: logs.Keys = {}
    if logs.is_a_log(table):
        table, of_steps = logs.points_of(table)
    if len(table) > MOST_READINGS:
        raise InputError(f"{path}: has over {MOST_READINGS:,} rows, which is the limit. Split it.")
    salt = salt or table.hints.salt
    salt = salt and thermo.parse_salt(salt).formula
    tabulated = table.find("gamma") and not table.candidates("potential")
    if tabulated and not or_gamma:
        raise InputError(
            f"{table.name}: has γ± but no potentials, which are needed here. Give a table of γ± "
            "alone to labemf fit or labemf table. If one of its columns does hold potentials, "
            "name it with --read E_column=NAME."
        )
    columns = _temperatures(table, temperature_C)
    columns = _further_columns(table) | columns | of_steps
    columns["molality"] = _molalities(table, salt, set(filter(None, columns.get("solvent", []))))
    if not of_steps:
        columns["E_mV"] = [None] * len(table) if tabulated else _potentials(table).tolist()
    if gammas := table.find("gamma"):
        columns["gamma"] = _known(table.numbers(gammas, at_least=LEAST_GAMMA, gaps=True))
        if "point_id" not in columns and None in columns["gamma"]:
            line = table.lines[columns["gamma"].index(None)]
            raise _without_gamma(f"{table.name}, line {line}", bool(of_steps), bool(tabulated))
        table.take(gammas, "γ±")
    rows = [dict(zip(columns, cells, strict=True)) for cells in zip(*columns.values(), strict=True)]
    readings = _without_absent_solutes(_readings(table, rows, salt))
    several = table.headed("aim_C") or len({reading.aim_C for reading in readings}) > 1
    return at_temperature(readings, temperature_C) if several else readings


def read_dataset(
    path: Path,
    temperature_C: float | None = None,
    salt: str | None = None,
    hints: Hints | None = None,
) -> thermo.Dataset:
    """Read a table's potentials or, if it has none, its column `gamma`, for `thermo.fit`.

    Raises InputError if the table mixes solvents or temperatures.
    """
    readings = read_readings(path, temperature_C, salt, hints, or_gamma=True)
    if not (series := [one for one in split(readings) if one.used]):
        raise InputError(f"{path}: all its rows are excluded or not settled. Check those columns.")
    if len({(one.first.aim_C, str(one.first.solvent)) for one in series}) > 1:
        raise InputError(f"{path}: mixes solvents or temperatures. Split it, or use analysis.fit.")
    return dataset_of(path.stem, series, None)


def _without_gamma(place: str, is_of_a_log: bool, is_tabulated: bool) -> InputError:
    """The error for a missing γ±. Some from a table and some from a model would not agree."""
    what = "step" if is_of_a_log else "row"
    otherwise = "delete the row" if is_tabulated else "delete the column to take the model's"
    return InputError(f"{place}: this {what} has no γ±. Give one for every {what}, or {otherwise}.")


def _potentials(table: Table) -> Array:
    E_mV = table.numbers(column := potential_column(table), "potential")
    if abs(E_mV).max() > _MOST_MV:
        cause = f"is over {_MOST_MV / 1000:g} V, which no cell gives"
        raise table.refusal(column, int(np.argmax(abs(E_mV))), cause, "Check the unit")
    return E_mV


def digest(solutions: Sequence[tuple[dict[str, float], float, float]]) -> str:
    """The id of a table with these molalities, potentials and temperatures."""
    return hashlib.sha256(repr(list(solutions)).encode()).hexdigest()[:32]


def _readings(table: Table, rows: Sequence[Row], salt: str | None) -> list[Reading]:
    measured = "gamma" if rows[0]["E_mV"] is None else "E_mV"
    source = digest([(row["molality"], row[measured], row["aim_C"]) for row in rows])
    salts = [name for name in rows[0]["molality"] if name not in NEUTRAL_FORMULAS]
    setup = Setup(salt=salt or salts[0], names_solvent="solvent" in rows[0])
    readings, account = [], table.account()
    if "point_id" in rows[0]:  # the rest of an export's columns are results
        account = replace(account, passed_over=table.passed_over)
    for index, row in enumerate(rows):
        try:
            own = row.get("run_id") or source
            reading = reading_from(row, own, index + 1, table.name, setup)
            thermo.parse_salt(reading.salt)
        except (InputError, thermo.ThermoError) as error:
            raise InputError(f"{table.name}, line {table.lines[index]}: {error}") from error
        if salt and reading.salt != salt:
            reading = replace(reading, setup=replace(reading.setup, salt=salt))
        readings.append(replace(reading, account=account))
    return readings


def _without_absent_solutes(readings: list[Reading]) -> list[Reading]:
    """Drop the solutes that a series lacks, though its table has a column for them."""
    if len(series := split(readings)) < 2:
        return readings
    present: dict[str, set[str]] = {}
    for one in series:
        there = {name for r in one.readings for name, m in r.molality.items() if m}
        for reading in one.readings:
            present.setdefault(reading.id, {reading.salt}).update(there)
    return [
        replace(r, molality={s: m for s, m in r.molality.items() if s in present[r.id]})
        for r in readings
    ]


def _molalities(table: Table, salt: str | None, solvents: set[str]) -> list[dict[str, float]]:
    in_water = all(_WATER.fullmatch(name) for name in solvents)
    molality = molalities_in(table, table.holding(*AMOUNTS), salt, in_water)
    if not molality.keys() - NEUTRAL_FORMULAS.keys() or (salt and salt not in molality):
        name = salt or "NaCl"
        raise InputError(
            f"{table.name}: has no column of molalities of {salt or 'a salt'}, only "
            f"{table.listed}. Name it like m_{name} or I_{name}, or choose it with "
            f"--read m_column=NAME and give {either('m_unit')}."
        )
    rows = np.column_stack(list(molality.values())).tolist()
    return [dict(zip(molality, row, strict=True)) for row in rows]


def _further_columns(table: Table) -> dict[str, list[Any]]:
    """Read the optional columns, such as marks and the solvent. An export has them all."""
    columns: dict[str, list[Any]] = {}
    exported = table.headed("point_id") is not None
    for name in _TEXTS:
        if column := table.headed(name):
            columns[name] = [_unguarded(text) or None for text in column.cells.tolist()]
            table.take(column, name)
    for name in _MARKS:
        if column := table.headed(name):
            columns[name] = _marks(table, column, _MARKS[name])
            table.take(column, name)
    for name in (*_NUMBERS, *(_OF_EXPORTS if exported else ())):
        if column := table.headed(name):
            least = 0 if name.startswith("u_") else -np.inf
            columns[name] = _known(table.numbers(column, "number", at_least=least, gaps=True))
            table.take(column, name)
    for name in NESTED_KEYS if exported else ():
        if column := table.headed(name):
            columns[name] = [_nested(table, column, row) for row in range(len(table))]
    if not exported:
        reasons = columns.get("excluded", [None] * len(table))
        columns["excluded"] = [None if _mark(text or "") is False else text for text in reasons]
        columns["time_s"] = _times_s(table)
        for name in ("solvent", "curve"):  # which people write in the first of their rows alone
            if name in columns:
                spaced: list[Any] = [text and " ".join(text.split()) for text in columns[name]]
                columns[name] = list(accumulate(spaced, lambda above, own: own or above))
        if "solvent" in columns:
            columns["solvent"] = _spelt_alike(_with_their_shares(table, columns["solvent"]))
    if table.headed("true_ln_gamma"):  # all that marks a rehearsal in a workbook of release 0.1.0
        columns["simulated"] = [True] * len(table)
    return columns


def _spelt_alike(names: list[str | None]) -> list[str | None]:
    """Spell names that differ only in their capitals, as DMF and dmf do, as the first does."""
    first: dict[str, str] = {}
    return [name and first.setdefault(name.casefold(), name) for name in names]


def _with_their_shares(table: Table, names: list[str | None]) -> list[str | None]:
    """A solvent that is named without its share may have that in a column of its own."""
    bare = [name is not None and not _SHARE.search(name) for name in names]
    shares = [c for c in table.columns if _SHARE_HEADER.search(c.header.text.lower())]
    if not shares or not any(bare):
        return names
    header = shares[0].header.text.lower()
    if len(shares) > 1 or not _BY_MASS_HEADER.search(header):
        raise InputError(
            f"{table.name}, column {shares[-1].header.text}: may be the solvent's share, but not "
            'plainly by mass. Write the solvent as in "40 % methanol", by mass.'
        )
    per_cent = 1 if "%" in header or "cent" in header else 100
    table.take(shares[0], "the solvent's share", "%" if per_cent == 1 else "")
    amounts = per_cent * table.numbers(shares[0], "number", gaps=True)
    if np.isnan(amounts[bare]).any():
        row = int(np.argmax(np.isnan(amounts) & bare))
        raise table.refusal(shares[0], row, "is empty", "Give the solvent's share in each row")
    rows = zip(names, amounts, bare, strict=True)
    return [f"{amount:.10g} % {name}" if is_bare else name for name, amount, is_bare in rows]


def _times_s(table: Table) -> list[float | None]:
    """Return when each row was read, if a column of times keeps rising, and else Nones."""
    with suppress(InputError):
        column = table.find("time")
        if column and (np.diff(table.with_columns(table.columns).numbers(column)) > 0).all():
            return _known(table.numbers(column))
    return [None] * len(table)


def _unguarded(text: str) -> str:
    """Take off the apostrophe that keeps a spreadsheet from running a text as a formula."""
    return text[1:] if text[:1] == "'" and text[1:].lstrip()[:1] in tuple("=+-@") else text


def _marks(table: Table, column: Column, otherwise: str) -> list[bool | None]:
    """Read a column of yes and no. Any other word gets a warning, and counts as an empty cell."""
    texts = column.cells.tolist()
    marks = [_mark(text) for text in texts]
    if strange := [row for row, text in enumerate(texts) if text and marks[row] is None]:
        first = strange[0]
        table.warn(
            f"{column.name} = {texts[first][:60]!r} in line {table.lines[first]} is not "
            f"understood, so each such row counts as {otherwise}. Write yes or no."
        )
    return marks


def _mark(text: str) -> bool | None:
    word = text.lower().removesuffix(".0e0")  # as a workbook's numbers are spelt
    if word in _YES:
        return True
    return False if word in _NO else None


def _known(numbers: Array) -> list[float | None]:
    return [None if np.isnan(number) else number for number in numbers.tolist()]


def _nested(table: Table, column: Column, row: int) -> Any:
    try:
        return json.loads(column.cells[row] or "null")
    except (ValueError, RecursionError):
        raise table.refusal(column, row, "is not as labemf wrote it", "Export it again") from None


def _temperatures(table: Table, given_C: float | None) -> dict[str, list[Any]]:
    """Return each row's temperature, the one that it aimed at, and whether it was measured.

    Unless the table says, a row aimed at the mean of the temperatures near its own.
    """
    stated, aims = temperatures_C(table), table.headed("aim_C")
    own = np.full(len(table), np.nan) if stated is None else stated
    known = own[~np.isnan(own)]
    if not len(known):
        same = [25.0 if given_C is None else given_C] * len(table)
        warn_of_other_temperatures(table, same[0])
        return {"temperature_C": same, "aim_C": same}
    span = f"{table.name}: its temperatures run from {min(known):.4g} to {max(known):.4g} °C"
    if not LOWEST_C <= min(known) <= max(known) <= HIGHEST_C:
        raise InputError(f"{span}. Check their unit.")
    aims_C = np.full(len(table), np.mean(known))
    if not aims and np.ptp(known) > ISOTHERM_SPAN_C:
        aims_C = _isotherms_C(own, span)
    elif not aims and given_C is not None and np.abs(given_C - known).max() > ISOTHERM_SPAN_C:
        raise InputError(f"{span}, not {given_C:g} °C. Leave the temperature to the table.")
    columns: dict[str, list[Any]] = {"temperature_C": np.where(np.isnan(own), aims_C, own).tolist()}
    if not aims:
        columns["aim_C"] = aims_C.tolist()
    if not table.headed("temperature_measured"):  # one number all the way down is a set point
        strays = len(np.unique(known)) > len(np.unique(aims_C))
        columns["temperature_measured"] = (~np.isnan(own) & strays).tolist()
    return columns


def _isotherms_C(own_C: Array, span: str) -> Array:
    """For each row, the mean of its group of temperatures. An empty cell goes by the one above."""
    above = np.maximum.accumulate(np.where(np.isnan(own_C), 0, np.arange(len(own_C))))
    filled_C = own_C[above]
    ordered = np.sort(filled_C)
    groups = np.split(ordered, np.flatnonzero(np.diff(ordered) > ISOTHERM_SPAN_C) + 1)
    if not all(len(g) >= _LEAST_IN_ISOTHERM and np.ptp(g) <= ISOTHERM_SPAN_C for g in groups):
        raise InputError(
            f"{span}, but not in groups of {_LEAST_IN_ISOTHERM} or more rows that agree within "
            f"{ISOTHERM_SPAN_C:g} °C. Correct any slip, or say in a column aim_C at which "
            "temperature each row aimed."
        )
    means_C = np.array([round(float(group.mean()), 9) for group in groups])
    return np.asarray(means_C[np.searchsorted([group[-1] for group in groups], filled_C)])
