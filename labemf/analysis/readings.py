"""What goes into an analysis: potentials, each with all that bears on it."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import PurePath
from typing import Any, Literal

import numpy as np

from labemf import thermo
from labemf.analysis.setups import Preparation, Setup
from labemf.errors import InputError
from labemf.files.account import Account
from labemf.thermo import Array
from labemf.thermo.declarations import DECLARED_KEY, declarations_of

IN_LIBRARY = "library:"
"""What the name of a source in the library, or of a parameter set there, begins with."""

SeriesName = Literal[
    "calibration", "titration", "ratio", "neutral", "selectivity", "solid", "log", "table"
]
"""A protocol's kind of series, or "table" where the source does not say."""

_SAME_MV = 1e-3  # an export that went through a spreadsheet may be rounded by this much


@dataclass(frozen=True)
class Reading:
    """One accepted potential, with all that bears on it. None stands for what is not known."""

    molality: dict[str, float]
    """By solute, the molality in mol/kg of solvent."""
    E_mV: float
    """The cell's potential, in mV. It is NaN in a table of γ± alone."""
    u_E_mV: float | None = None
    """The standard uncertainty of that one reading, in mV."""
    temperature_C: float = 25.0
    """The cell's temperature in °C, as measured or else as stated."""
    gamma: float | None = None
    """A γ± from elsewhere, which a calibration prefers to the model's."""
    settled: bool = True
    """Whether the cell had come to equilibrium."""
    forced: bool = False
    """Whether the operator accepted it, though it had not settled."""
    simulated: bool = False
    """Whether it comes from the simulator."""
    series: SeriesName = "table"
    """The protocol's kind of series, or "table" where the source does not say."""
    curve: str = ""
    """The name of its half-curve."""
    time_s: float | None = None
    """When it was read, in seconds of bench time, which stands still while a run is stopped."""
    drift_mV_per_min: float | None = None
    """The potential's drift when it was accepted, in mV/min."""
    wait_s: float | None = None
    """How long the cell was given to settle, in seconds."""
    u_relaxation_mV: float | None = None
    """The part of `u_E_mV` that is unfinished relaxation, in mV."""
    state: str | None = None
    """The equilibrium rule's last verdict on it, such as "settled"."""
    rule: dict[str, Any] | None = None
    """The equilibrium rule's settings, by name."""
    channels_mV: dict[int, float] | None = None
    """By scanner channel, its last reading in mV. The cell's own pair comes first."""
    aim_C: float = math.nan
    """The temperature that was wanted, in °C. By default it is `temperature_C`."""
    solvent: thermo.Solvent = field(default_factory=thermo.Solvent)
    """The solvent, with any properties that were given for it."""
    excluded: str | None = None
    """The reason why it is left out, or None if it is not."""
    shifted: dict[str, dict[str, float]] = field(default_factory=dict)
    """By a further source of error, the molalities if it were off by one standard uncertainty."""
    source: str = ""
    """The id of its run or table. With `number`, this is its identity."""
    number: int = 0
    """Its place in its source, from 1."""
    group: int | None = None
    """Which of its source's series it belongs to."""
    filling: int | None = None
    """Which filling of the cell it was read in."""
    pair: int = 0
    """Which pair gave `E_mV`: 0 for the cell's own, or its place from 1 in `setup.channels`."""
    elapsed_s: float | None = None
    """The seconds since its run began, stops included."""
    temperature_measured: bool = False
    """Whether `temperature_C` was measured, rather than set or assumed."""
    preparation: Preparation | None = None
    """How its solution was made, which only a run knows."""
    setup: Setup = field(default_factory=Setup)
    """What holds for all the readings of its run or table."""
    source_file: str = field(default="", compare=False)
    """Where it was read from: a run's folder, a table, or `library:` and an id."""
    account: Account | None = field(default=None, compare=False, repr=False)
    """What was taken from its table, and what was passed over."""

    def __post_init__(self) -> None:
        if math.isnan(self.aim_C):
            object.__setattr__(self, "aim_C", self.temperature_C)

    @property
    def id(self) -> str:
        """Its source and its number, the same in a journal, an export and the library."""
        return f"{self.source}:{self.number}"

    @property
    def source_name(self) -> str:
        """What to call its source in a result."""
        if self.source_file.startswith(IN_LIBRARY):
            return self.source_file.removeprefix(IN_LIBRARY)
        path = PurePath(self.source_file)
        return path.stem if path.suffix[1:].isalpha() else path.name

    @property
    def salt(self) -> str:
        """The salt that the electrodes sense."""
        return self.setup.salt or next(iter(self.molality))

    @property
    def used(self) -> bool:
        """Whether it enters fits, as it does if it settled or was forced, and is not excluded."""
        return (self.settled or self.forced) and self.excluded is None

    @property
    def has_potential(self) -> bool:
        """Whether it has a potential, which a row of a table of γ± alone has not."""
        return not math.isnan(self.E_mV)

    def on_channel(self, index: int) -> float:
        """Return the mV on a scanner channel, counted from 0 for the cell's own pair."""
        return list((self.channels_mV or {}).values())[index] if index else self.E_mV

    @property
    def remark(self) -> str:
        """A few words on why it is excluded or had not settled, or else an empty text."""
        if self.excluded is not None:
            return f"excluded: {self.excluded}"
        if self.settled:
            return ""
        fate = "forced" if self.forced else "not settled"
        return f"{fate}: {self.state}" if self.state else fate

    @property
    def ionic_strength(self) -> float:
        """The ionic strength of its solution, in mol/kg."""
        return float(thermo.ionic_strength(self.molality))

    def _solutes_named(self) -> Iterator[str]:
        yield from (self.salt, *self.molality, *self.setup.selectivity)
        for parameter in self.setup.parameters:
            yield from parameter.species
        if self.preparation:
            yield from self.preparation.before

    def as_json(self) -> dict[str, Any]:
        """Return the reading in plain JSON types, as exports and the library keep it."""
        channels = {str(number): E_mV for number, E_mV in (self.channels_mV or {}).items()}
        return {
            "series": self.series,
            "curve": self.curve,
            "molality": self.molality,
            "ionic_strength": self.ionic_strength,
            "temperature_C": self.temperature_C,
            "E_mV": self.E_mV if self.has_potential else None,
            "u_E_mV": self.u_E_mV,
            "drift_mV_per_min": self.drift_mV_per_min,
            "settled": self.settled,
            "forced": self.forced,
            "wait_s": self.wait_s,
            "state": self.state,
            "rule": self.rule,
            "channels_mV": channels or None,
            "excluded": self.excluded,
            "solvent": str(self.solvent),
            "simulated": self.simulated,
            "gamma": self.gamma,
            "point_id": self.id,
            "group": self.group,
            "filling": self.filling,
            "pair": self.pair,
            "time_s": self.time_s,
            "elapsed_s": self.elapsed_s,
            "aim_C": self.aim_C,
            "temperature_measured": self.temperature_measured,
            "u_relaxation_mV": self.u_relaxation_mV,
            "density_g_per_mL": self.solvent.density_g_per_mL,
            "permittivity": self.solvent.permittivity,
            "A_phi": self.solvent.aphi,
            "given_at_C": self.solvent.given_at_C if self.solvent.has_properties else None,
            "cosolvent_g_per_mol": self.solvent.cosolvent_g_per_mol,
            DECLARED_KEY: declarations_of(self._solutes_named()),
            "shifted": self.shifted or None,
            "preparation": self.preparation and self.preparation.json,
            "setup": self.setup.json,
        }


@dataclass(frozen=True)
class Reduced:
    """A reading with the ln γ± of the cell's salt that follows from it, if any does."""

    reading: Reading
    """The reading that was reduced."""
    ln_gamma: float | None = None
    """ln γ± of the sensed salt on the molal scale, or None if none follows from the reading."""
    u_ln_gamma: float | None = None
    """The standard uncertainty of that ln γ±."""
    residual_mV: float | None = None
    """The reading less the line or the model that was fitted, in mV."""
    budget: dict[str, float] | None = None
    """In a titration, each source's part of `u_ln_gamma`. The parts add in squares."""
    assumed: bool = False
    """Whether `ln_gamma` only gives back a value that went in, as in a calibration."""

    def as_json(self) -> dict[str, Any]:
        """Return the reading's keys and those of its result, in plain JSON types."""
        return self.reading.as_json() | {
            "ln_gamma": self.ln_gamma,
            "u_ln_gamma": self.u_ln_gamma,
            "ln_gamma_assumed": self.assumed,
            "residual_mV": self.residual_mV,
            "budget": self.budget,
        }


def accounts_of(readings: Iterable[Reading]) -> list[Account]:
    """Return the account of each table that the readings came from."""
    return list({id(r.account): r.account for r in readings if r.account}.values())


def read_as_json(readings: Iterable[Reading]) -> list[dict[str, Any]]:
    """Return the accounts of the readings' tables, as a result has them under `read`."""
    return [account.as_json() for account in accounts_of(readings)]


def warnings_of_reading(readings: Iterable[Reading]) -> list[str]:
    """What the reader had to say of their tables."""
    return [warning for account in accounts_of(readings) for warning in account.warnings]


def molalities(readings: Sequence[Reading]) -> dict[str, Array]:
    """Return the readings' molalities in mol/kg, as a column for each solute."""
    salts = dict.fromkeys(salt for reading in readings for salt in reading.molality)
    return {s: np.array([reading.molality.get(s, 0.0) for reading in readings]) for s in salts}


def potentials_mV(readings: Sequence[Reading]) -> Array:
    """Return the readings' potentials in mV, as one column."""
    return np.array([reading.E_mV for reading in readings])


def mean_temperature_C(readings: Sequence[Reading]) -> float:
    """Return the readings' mean temperature in °C, at which they are reduced together."""
    return float(np.mean([reading.temperature_C for reading in readings]))


def in_their_solvent(model: thermo.Model, readings: Sequence[Reading]) -> thermo.Model:
    """Put the model into the readings' solvent. Raises InputError if they have several.

    Readings that name no solvent, or the model's own, leave the model as it is.
    """
    solvents = {str(reading.solvent): reading.solvent for reading in readings}
    if len(solvents) > 1:
        first, second, *_ = solvents
        raise InputError(f"the readings mix the solvents {first} and {second}. Split them.")
    ((name, solvent),) = solvents.items()
    unnamed = solvent == thermo.Solvent() and not readings[0].setup.names_solvent
    already_in_it = name == str(model.solvent) and (
        model.solvent.has_properties or not solvent.has_properties
    )
    return model if unnamed or already_in_it else model.in_solvent(solvent)


def identified(readings: Sequence[Reading]) -> tuple[list[Reading], list[str]]:
    """Give each reading an identity, and drop repeats. Also return a warning if there were any."""
    found: dict[str, Reading] = {}
    for place, given in enumerate(readings, 1):
        reading = given if given.number else replace(given, number=place)
        first = found.setdefault(reading.id, reading)
        if first.has_potential and not math.isclose(first.E_mV, reading.E_mV, abs_tol=_SAME_MV):
            raise InputError(
                f"{reading.source_file}: two different potentials claim to be point {reading.id}. "
                "Leave one out or, if they are different measurements, delete the column point_id."
            )
    twice = len(readings) - len(found)
    warnings = [f"{twice} readings were given twice. The first of each counts."] if twice else []
    return list(found.values()), warnings
