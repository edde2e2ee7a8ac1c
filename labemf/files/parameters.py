"""A user's own model parameters, as a CSV file like those that ship with labemf."""

import csv
import dataclasses
import io
import math
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from pathlib import Path

from labemf import thermo
from labemf.errors import InputError, suggestion
from labemf.files.layout import read_table
from labemf.files.numbers import typed_number
from labemf.files.table import Column, Table
from labemf.files.text import write_bytes
from labemf.thermo.declarations import DECLARED_KEY
from labemf.thermo.models.pitzer import ETHETA_BY_MODEL
from labemf.thermo.parameters import parameter_key
from labemf.thermo.temperature_terms import is_derivative, parent_of

_MOST_ROWS = 100_000
_REQUIRED = ("parameter", "species", "value")
_TERMS = [f"a{i}" for i in range(1, 6)]
_OPTIONAL = ["max_molality", "rms_ln_gamma", *_TERMS]
_NUMBERS = ["value", *_OPTIONAL, "temperature_max_molality"]
_RANGES = ["min_temperature_C", "max_temperature_C", "min_ionic_strength", "max_ionic_strength"]
_FRACTIONS = ["min_mass_fraction", "max_mass_fraction"]
_PROPERTIES = ["density_g_per_mL", "permittivity", "A_phi", "given_at_C"]
_APHI_GIVEN = "A_phi_by_fraction_and_C"
_MOLAR_MASS = "cosolvent_g_per_mol"
_WORDS = ["model", "etheta", "simulated", "solvent"]
_CONDITIONS = [*_WORDS, *_PROPERTIES, *_RANGES]
# Users' own files may have columns such as `model` for their notes, but hardly any of these.
_SIGNS_OF_CONDITIONS = ["etheta", "simulated", "given_at_C", *_RANGES]
_COVARIANCE = re.compile(r"cov[ _]+(\w+) *\((.+)\)", re.IGNORECASE)
_FORMULA = re.compile(r"'*\s*[=+\-@]")  # what a spreadsheet would run, once its apostrophes are off
_ANSWERS = {"yes": True, "true": True, "1": True, "no": False, "false": False, "0": False}
_LARGEST_CORRELATION = 1.02  # a spreadsheet may have rounded each term to three figures

_Row = Mapping[str, str]
_Cells = dict[str, str | float | None]


def read_parameters(path: Path, model: thermo.Model) -> list[thermo.Parameter]:
    """Read a file of the model's parameters, with any conditions and covariance that it has.

    Give the result to `Model.with_fitted`. Raises InputError, with the line, for a bad row.
    """
    table = read_table(path, _REQUIRED, _MOST_ROWS)
    texts, covariances = _texts(table), _covariances(table)
    parameters = []
    for index, line in enumerate(table.lines):
        row = {name: cells[index] for name, cells in texts.items()}
        covariance = {key: column[index] for key, column in covariances.items()}
        try:
            parameters.append(_parameter(row, covariance, model, path.name))
        except ValueError as error:
            raise InputError(f"{path}, line {line}: {error}") from error
    _check_correlations(table, parameters)
    with_derivatives = _with_derivatives(parameters)
    for line, one in zip(table.lines, parameters, strict=True):
        if one.temperature_terms and one.key in with_derivatives:
            raise InputError(
                f"{path}, line {line}: {one.key} has both a1 to a5 and a row for its derivative by "
                "temperature. Delete one or the other."
            )
    return parameters


def write_parameters(path: Path, parameters: Iterable[thermo.Parameter]) -> None:
    """Write a row for each parameter, from which `read_parameters` gives it back.

    Raises InputError rather than overwrite a file.
    """
    if path.exists():
        raise InputError(f"{path}: is there already, and is not overwritten. Choose another name.")
    rows, parameters = [], list(parameters)
    with_derivatives = _with_derivatives(parameters)
    for parameter in parameters:
        if parameter.key in with_derivatives:
            parameter = dataclasses.replace(parameter, temperature_terms=())
        if not all(math.isfinite(value) for _, value in parameter.covariance):
            raise InputError(f"{path}: the data do not fix {parameter.key}. Fit without it.")
        rows.append(_cells(parameter))
    headers = dict.fromkeys([*_REQUIRED, *_OPTIONAL, "source", "temperature_max_molality"])
    if any("model" in row for row in rows):
        headers |= dict.fromkeys(_CONDITIONS)
    headers |= dict.fromkeys(header for row in rows for header in row)
    text = io.StringIO()
    writer = csv.DictWriter(text, list(headers))
    writer.writeheader()
    writer.writerows(rows)
    # Without the mark, Excel takes the file to be in the computer's code page.
    encoding = "utf-8" if text.getvalue().isascii() else "utf-8-sig"
    write_bytes(path, text.getvalue().encode(encoding))


def _with_derivatives(parameters: Sequence[thermo.Parameter]) -> set[str]:
    """Return the keys of the parameters that have rows such as beta0_dT beside them."""
    return {parent_of(one.key) for one in parameters if is_derivative(one.key)}


def _cells(parameter: thermo.Parameter) -> _Cells:
    source = parameter.source
    cells: _Cells = {
        "parameter": parameter.name,
        "species": " ".join(parameter.species),
        "value": parameter.value,
        "max_molality": parameter.max_molality,
        "rms_ln_gamma": parameter.rms_ln_gamma,
        "source": f"'{source}" if _FORMULA.match(source) else source,
        "temperature_max_molality": parameter.temperature_max_molality,
    }
    cells.update(zip(_TERMS, parameter.temperature_terms, strict=False))
    if declarations := parameter.declarations:
        cells[DECLARED_KEY] = declarations
    if parameter.conditions:
        cells |= _cells_of_conditions(parameter.conditions)
    for key, value in parameter.covariance:
        cells[f"cov {key.replace(',', ' ')}"] = value
    return cells


def _cells_of_conditions(conditions: thermo.Conditions) -> _Cells:
    solvent, with_etheta = conditions.solvent, _with_etheta(conditions.model)
    # In decimal, so that every digit of the fraction comes back.
    per_cent = (100 * Decimal(str(solvent.mass_fraction))).normalize()
    cells: _Cells = {
        "model": conditions.model,
        "etheta": None if with_etheta is None else _yes_or_no(with_etheta),
        "simulated": _yes_or_no(conditions.simulated),
        "solvent": f"{per_cent:f} % {solvent.alcohol}" if solvent.mass_fraction else "water",
        "density_g_per_mL": solvent.density_g_per_mL,
        "permittivity": solvent.permittivity,
        "A_phi": solvent.aphi,
        "given_at_C": solvent.given_at_C,
    }
    if solvent.cosolvent_g_per_mol:
        cells[_MOLAR_MASS] = solvent.cosolvent_g_per_mol
    ranges = (*conditions.temperature_C, *conditions.ionic_strength)
    cells.update(zip(_RANGES, ranges, strict=True))
    cells.update(zip(_FRACTIONS, conditions.mass_fraction or (), strict=False))
    if conditions.aphi_given:
        cells[_APHI_GIVEN] = " / ".join(" ".join(map(repr, one)) for one in conditions.aphi_given)
    return cells


def _yes_or_no(answer: bool) -> str:
    return "yes" if answer else "no"


def _with_etheta(model: str) -> bool | None:
    return ETHETA_BY_MODEL.get(model.rpartition(":")[2])


def _texts(table: Table) -> dict[str, list[str]]:
    """Return each column's cells, with numbers as Python writes them and gaps left empty."""
    texts = {name: table.column(name).cells.tolist() for name in _REQUIRED}
    texts["source"] = table.texts("source")
    numeric = list(_NUMBERS)
    if any(_column(table, name) for name in _SIGNS_OF_CONDITIONS):
        texts |= {name: table.texts(name) for name in _WORDS}
        texts[_APHI_GIVEN] = table.texts(_APHI_GIVEN.lower())
        numeric += [*_PROPERTIES, _MOLAR_MASS, *_RANGES, *_FRACTIONS]
    for name in numeric:
        if column := _column(table, name):
            numbers = table.numbers(column, gaps=name != "value").tolist()
            texts[name] = [repr(number).replace("nan", "") for number in numbers]
    return texts


def _column(table: Table, name: str) -> Column | None:
    return table.find(name.lower()) or table.headed(name)


def _covariances(table: Table) -> dict[str, list[float]]:
    """Read each column such as `cov theta(Cl NO3)`, by that key. A gap is NaN."""
    covariances = {}
    for column in table.columns:
        if found := _COVARIANCE.fullmatch(unicodedata.normalize("NFKC", column.header.text)):
            try:
                key = parameter_key(found[1], *found[2].replace(",", " ").split())
            except thermo.ThermoError as error:
                raise InputError(f"{table.name}, column {column.header.text}: {error}") from error
            covariances[key] = table.numbers(column, gaps=True).tolist()
    return covariances


def _parameter(
    row: _Row, covariance: Mapping[str, float], model: thermo.Model, file_name: str
) -> thermo.Parameter:
    conditions = _conditions(row)
    if parent_of(row["parameter"]) not in model.names:
        cure = suggestion(row["parameter"], model.names)
        if conditions and conditions.model != model.name:
            cure = f"Give --model {conditions.model}, which it was fitted with."
        raise InputError(f"the {model.name} model has no {row['parameter']!r}. {cure}")
    if not row["species"]:
        raise InputError("species is missing. Name the salt or the ions, as in NaCl or Cl NO3.")
    parameter = thermo.Parameter.from_row(row)
    filled = {key: value for key, value in covariance.items() if not math.isnan(value)}
    if filled and filled.get(parameter.key, -1) < 0:
        raise InputError(
            f"{parameter.key} has no variance, or a negative one. Correct it in that "
            "parameter's own cov column, or empty all the row's cov cells."
        )
    source = parameter.source
    if _FORMULA.match(source):
        source = source.removeprefix("'")
    return dataclasses.replace(
        parameter,
        source=source or file_name,
        conditions=conditions,
        covariance=tuple(filled.items()),
    )


def _conditions(row: _Row) -> thermo.Conditions | None:
    if not any(row.get(name) for name in _CONDITIONS):
        return None
    for name in ("model", "solvent", *_RANGES):
        if not row.get(name):
            raise InputError(f"{name} is missing. Fill it in, or empty all the row's conditions.")
    model = thermo.model(row["model"].lower()).name
    with_etheta = _with_etheta(model)
    if row["etheta"] and with_etheta is not None and _answer(row, "etheta") != with_etheta:
        raise InputError(
            f"etheta = {row['etheta']!r} does not agree with the model {model}. "
            "Eθ is part of pitzer, and not of pitzer-no-etheta. Correct one of the two cells."
        )
    given = {name: float(row[name]) for name in (*_PROPERTIES, _MOLAR_MASS) if row.get(name)}
    solvent = thermo.Solvent.named(
        row["solvent"],
        density_g_per_mL=given.get("density_g_per_mL"),
        permittivity=given.get("permittivity"),
        aphi=given.get("A_phi"),
        given_at_C=given.get("given_at_C", 25.0),
        cosolvent_g_per_mol=given.get(_MOLAR_MASS),
    )
    ionic_strength = _range(row, "ionic_strength")
    if ionic_strength[0] < 0:
        raise InputError("min_ionic_strength is negative. Correct it.")
    simulated = _answer(row, "simulated") if row["simulated"] else False
    fractions = _range(row, "mass_fraction") if all(map(row.get, _FRACTIONS)) else None
    return thermo.Conditions(
        model,
        solvent,
        _range(row, "temperature_C"),
        ionic_strength,
        simulated,
        fractions,
        _aphi_given(row),
    )


def _aphi_given(row: _Row) -> tuple[tuple[float, float, float], ...]:
    given = []
    for text in filter(str.strip, row.get(_APHI_GIVEN, "").split("/")):
        numbers = [typed_number(one) for one in text.split()]
        if len(numbers) != 3 or not all(map(math.isfinite, numbers)) or numbers[2] <= 0:
            raise InputError(f"{_APHI_GIVEN} is not as labemf wrote it. Save the fit again.")
        given.append((numbers[0], numbers[1], numbers[2]))
    return tuple(given)


def _range(row: _Row, quantity: str) -> tuple[float, float]:
    lowest, highest = float(row[f"min_{quantity}"]), float(row[f"max_{quantity}"])
    if lowest > highest:
        raise InputError(f"min_{quantity} is above max_{quantity}. Swap them.")
    return lowest, highest


def _answer(row: _Row, name: str) -> bool:
    if row[name].lower() not in _ANSWERS:
        raise InputError(f"{name} = {row[name][:60]!r} is not understood. Write yes or no.")
    return _ANSWERS[row[name].lower()]


def _check_correlations(table: Table, parameters: Sequence[thermo.Parameter]) -> None:
    by_key = {parameter.key: parameter for parameter in parameters}
    for line, one in zip(table.lines, parameters, strict=True):
        for key, covariance in one.covariance:
            other = by_key.get(key)
            if other is None or key == one.key or one.key not in dict(other.covariance):
                continue
            if abs(covariance) > _LARGEST_CORRELATION * (one.u or 0) * (other.u or 0):
                raise InputError(
                    f"{table.name}, line {line}: the covariance of {one.key} with {key} is more "
                    "than their variances allow. Correct it, or save the fit again."
                )
