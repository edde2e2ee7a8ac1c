"""What goes into an analysis: potentials with their compositions."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from labemf import thermo
from labemf.errors import InputError
from labemf.files.table import Table, read_table
from labemf.thermo import Array
from labemf.thermo.species import dissolve


@dataclass(frozen=True)
class Reading:
    molality: dict[str, float]
    E_mV: float
    u_E_mV: float | None = None
    temperature_C: float = 25.0
    gamma: float | None = None  # γ± from elsewhere, which a calibration prefers to the model's
    settled: bool = True
    forced: bool = False  # accepted by the operator, though it had not settled
    simulated: bool = False  # as the table that it was read from says
    series: str = "table"
    curve: str = ""
    time_s: float | None = None
    drift_mV_per_min: float | None = None
    wait_s: float | None = None
    u_relaxation_mV: float | None = None  # the part of u_E_mV that is unfinished relaxation
    state: str | None = None  # the equilibrium rule's last word
    rule: dict[str, Any] | None = None  # and its settings
    channels_mV: dict[int, float] | None = None  # the last reading of each scanner channel
    aim_C: float = 25.0
    solvent: thermo.Solvent = field(default_factory=thermo.Solvent)
    excluded: str | None = None  # the reason
    shifted: dict[str, dict[str, float]] = field(default_factory=dict)
    """By source of error, the molalities if it were off by one standard uncertainty."""

    @property
    def used(self) -> bool:
        """Whether it enters fits."""
        return (self.settled or self.forced) and self.excluded is None

    def on_channel(self, index: int) -> float:
        """The potential on one of the scanner's channels, of which the cell's own pair is 0."""
        return list((self.channels_mV or {}).values())[index] if index else self.E_mV

    @property
    def remark(self) -> str:
        """What is wrong with it, if anything."""
        if self.excluded is not None:
            return f"excluded: {self.excluded}"
        return "" if self.settled else f"{'forced' if self.forced else 'not settled'}: {self.state}"

    @property
    def ionic_strength(self) -> float:
        return float(thermo.ionic_strength(self.molality))


@dataclass(frozen=True)
class Reduced:
    """A reading with the ln γ± of the cell's salt that follows from it, if any does."""

    reading: Reading
    ln_gamma: float | None = None
    u_ln_gamma: float | None = None
    residual_mV: float | None = None
    budget: dict[str, float] | None = None  # each source's part of u_ln_gamma, in a mixture

    def as_json(self) -> dict[str, Any]:
        of_reading = (
            "series curve molality ionic_strength temperature_C E_mV u_E_mV drift_mV_per_min "
            "settled forced wait_s state rule channels_mV excluded"
        )
        own = ("ln_gamma", "u_ln_gamma", "residual_mV", "budget")
        keys = {key: getattr(self.reading, key) for key in of_reading.split()}
        keys["solvent"] = str(self.reading.solvent)
        return keys | {key: getattr(self, key) for key in own}


def molalities(readings: Sequence[Reading]) -> dict[str, Array]:
    """A column per salt."""
    salts = dict.fromkeys(salt for reading in readings for salt in reading.molality)
    return {s: np.array([reading.molality.get(s, 0.0) for reading in readings]) for s in salts}


def known_ln_gamma(
    readings: Sequence[Reading], salt: str, model: thermo.Model
) -> tuple[Array, list[str]]:
    """ln γ± as the readings give it or else from the model, with the model's warnings."""
    if all(reading.gamma for reading in readings):
        return np.log([reading.gamma or 1 for reading in readings]), []
    temperature_C = float(np.mean([reading.temperature_C for reading in readings]))
    known = model.activities({salt: 0.0, **molalities(readings)}, temperature_C)
    return known.ln_gamma[salt], list(known.warnings)


def read_dataset(
    path: Path, temperature_C: float = 25.0, salt: str | None = None
) -> thermo.Dataset:
    """For a fit: a table's potentials or, if it has none, its column `gamma`."""
    table = read_table(path)
    used = np.array(
        [not row["excluded"] and (row["settled"] or row["forced"]) for row in _marks(table)]
    )
    molality = {name: m[used] for name, m in _molality_columns(table, salt).items()}
    dataset = thermo.Dataset(
        path.stem, salt or next(iter(molality)), molality, temperature_C=temperature_C
    )
    if "gamma" in table.headers and "E_mV" not in table.headers:
        return replace(dataset, ln_gamma=np.log(table.numbers("gamma", at_least=1e-9))[used])
    return replace(dataset, E_mV=table.numbers("E_mV")[used])


def read_readings(
    path: Path, temperature_C: float = 25.0, salt: str | None = None
) -> list[Reading]:
    """From a table with the columns `m_SALT` or `I_SALT`, `E_mV` and optionally `gamma`.

    `salt`, if given, must be among them; it also names a column that is headed plainly `m`.
    """
    table = read_table(path)
    columns = _molality_columns(table, salt)
    marks = _marks(table)
    gamma = table.numbers("gamma", at_least=1e-9) if "gamma" in table.headers else None
    return [
        Reading(
            molality={name: float(column[row]) for name, column in columns.items()},
            E_mV=float(E_mV),
            temperature_C=temperature_C,
            aim_C=temperature_C,
            gamma=None if gamma is None else float(gamma[row]),
            **marks[row],
        )
        for row, E_mV in enumerate(table.numbers("E_mV"))
    ]


def read_compositions(path: Path) -> dict[str, Array]:
    """Molalities from a table with a column per solute: `NaCl`, `m_NaCl` or `I_NaCl`."""
    table = read_table(path)
    return _solute_columns(table, [h for h in table.headers if h not in ("", "E_mV", "gamma")])


def _marks(table: Table) -> list[dict[str, Any]]:
    """An exported run says which of its points are to be left out of fits."""
    rows = (dict(zip(table.headers, row, strict=False)) for row in table.rows)
    return [
        {
            "settled": row.get("settled", "").lower() != "false",
            "forced": row.get("forced", "").lower() == "true",
            "simulated": row.get("simulated", "").lower() == "true",
            "excluded": row.get("excluded") or None,
        }
        for row in rows
    ]


def _molality_columns(table: Table, salt: str | None) -> dict[str, Array]:
    columns = _solute_columns(table, [h for h in table.headers if h.startswith(("m_", "I_"))])
    if salt and not columns and "m" in table.headers:
        columns = {salt: table.numbers("m", at_least=0)}
    if not columns or (salt and salt not in columns):
        name = salt or "NaCl"
        raise InputError(
            f"{table.name}: has no column of molalities of {salt or 'a salt'}. "
            f"Name it like m_{name} or I_{name}."
        )
    return columns


def _solute_columns(table: Table, headers: list[str]) -> dict[str, Array]:
    columns: dict[str, Array] = {}
    for header in headers:
        kind, _, typed = header.rpartition("_")
        try:
            name = dissolve(typed if kind in ("m", "I") else header)[0]
            per_molality = thermo.parse_salt(name).ionic_strength_factor if kind == "I" else 1
        except thermo.ThermoError as error:
            raise InputError(f"{table.name}, column {header}: {error}") from error
        if name in columns:
            raise InputError(f"{table.name}: has two columns for {name}. Delete one.")
        columns[name] = table.numbers(header, at_least=0) / per_molality
    return columns
