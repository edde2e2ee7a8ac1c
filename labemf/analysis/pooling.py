"""Laying series out for one fit: which share an E0 or a slope, and what errors they have."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from labemf import thermo
from labemf.analysis import error_model
from labemf.analysis.error_model import Assessment, Size
from labemf.analysis.history import hours_apart
from labemf.analysis.model_errors import U_EVALUATED, mixing_keys, model_effects, unit_effects
from labemf.analysis.readings import Reading, molalities, potentials_mV
from labemf.analysis.series import Series
from labemf.analysis.slopes import HeldSlope
from labemf.files.ids import short_id
from labemf.thermo import Array, Effect, ReadingErrors
from labemf.thermo.cell_equations import oriented_slope_mV

CARRIED = "E0 carried over"


@dataclass(frozen=True, eq=False)
class Member:
    """The series of one source, temperature and solvent, which share a slope."""

    series: list[Series]
    """The series, in the order of the dataset's rows."""
    dataset: thermo.Dataset
    """Their readings as the fitter takes them."""
    slope: HeldSlope
    """The slope that is held, or from which a free one starts."""
    slope_is_free: bool
    """Whether the slope is fitted."""


def by_cell(series: Sequence[Series]) -> dict[str, list[Series]]:
    """Group the series that share a slope, by the name that their dataset gets.

    That name is their source's, with whatever else sets them apart.
    """
    cells: dict[tuple[str, str, float, str], list[Series]] = defaultdict(list)
    for one in series:
        cells[one.first.source, one.first.salt, one.first.aim_C, str(one.first.solvent)].append(one)
    named: dict[str, list[Series]] = {}
    for (source, _, aim_C, solvent), own in cells.items():
        name = own[0].first.source_name or short_id(source) or "readings"
        if any(other == source and at_C != aim_C for other, _, at_C, _ in cells):
            name += f" {aim_C:g} °C"
        if any(other == source and liquid != solvent for other, _, _, liquid in cells):
            name += f" in {solvent}"
        named[f"{name} {len(named) + 1}" if name in named else name] = own
    return named


def related(series: Sequence[Series]) -> list[list[Series]]:
    """Group the series into systems, which share neither a sensed salt nor a mixing parameter."""
    if len({one.first.salt for one in series}) < 2:
        return [list(series)]
    ties = {
        one: {one.first.salt, *mixing_keys(one.first.salt, molalities(one.used))} for one in series
    }
    parts: list[set[str]] = []
    for own in ties.values():
        joined = own.union(*(part for part in parts if part & own))
        parts = [*(part for part in parts if not part & own), joined]
    return [[one for one in series if ties[one] <= part] for part in parts]


def dataset_of(name: str, series: Sequence[Series], slope_mV: float | None) -> thermo.Dataset:
    """Put the used readings of these series into one dataset.

    Each series has its own E0, unless only carrying it over can show a neutral solute's λ.
    """
    readings, first = [reading for one in series for reading in one.used], series[0].first
    labels: list[str] = []  # one for each reading; those with the same label share an E0
    before: Series | None = None
    for number, one in enumerate(series, 1):
        label = f"series {one.first.group or number}"
        if before and _carries_E0(before, one):
            label = labels[-1]
        labels += [label] * len(one.used)
        before = one
    ln_gamma = None if first.has_potential else np.log([r.gamma or 1 for r in readings])
    return thermo.Dataset(
        name=name,
        salt=first.salt,
        molality=molalities(readings),
        E_mV=potentials_mV(readings) if first.has_potential else None,
        ln_gamma=ln_gamma,
        temperature_C=first.aim_C,
        slope_mV=slope_mV,
        u_E_mV=float(np.median([reading.u_E_mV or 0 for reading in readings])),
        series=labels,
        selectivity=first.setup.selectivity,
        solvent=first.solvent if first.setup.names_solvent or first.solvent.mass_fraction else None,
        simulated=any(reading.simulated for reading in readings),
    )


class Pool:
    """All the readings of a fit, in the order of its rows, with their errors."""

    def __init__(
        self, members: Sequence[Member], model: thermo.Model, calibrations: Collection[Series]
    ) -> None:
        self.members, self._model = members, model
        self.datasets = [member.dataset for member in members]
        self.series = [one for member in members for one in member.series]
        self.readings = [reading for one in self.series for reading in one.used]
        ends = np.cumsum([len(one.used) for one in self.series]).tolist()
        self.rows = [slice(start, stop) for start, stop in pairwise([0, *ends])]
        """Of each series."""
        self._assessed: list[Assessment] = []
        per_ln_gamma_mV = []
        for member in members:
            dataset, slope = member.dataset, member.slope
            if dataset.E_mV is not None:
                slope = replace(slope, mV=oriented_slope_mV(dataset, model)[0])
            per_ln_gamma_mV += [thermo.parse_salt(dataset.salt).nu * slope.mV] * len(dataset)
            self._assessed += _assess(member, slope, calibrations)
        self._per_ln_gamma_mV = np.array(per_ln_gamma_mV)

    @property
    def sizes(self) -> list[Size]:
        """The size of each source of error, over all series."""
        return error_model.merged([one.sizes for one in self._assessed])

    @property
    def rows_by_system(self) -> list[list[slice]]:
        """For each system, the rows of each of its series."""
        rows = dict(zip(self.series, self.rows, strict=True))
        return [[rows[one] for one in system] for system in related(self.series)]

    @property
    def carries_E0(self) -> bool:
        """Whether any series has the E0 of the one before it."""
        return any(effect.source == CARRIED for effect in self.cell_errors.effects)

    @cached_property
    def cell_errors(self) -> ReadingErrors:
        """The errors of the readings themselves, without those of the model."""
        return ReadingErrors.joined(one.errors for one in self._assessed)

    def errors(self, free: Collection[str]) -> ReadingErrors:
        """Return the cell's errors, with those of every parameter whose key is not `free`."""
        effects, sizes = [], self.readings[0].setup.sizes
        liquids = np.array([str(reading.solvent) for reading in self.readings])
        names = dict.fromkeys(liquids.tolist())
        for liquid in names:
            own = liquids == liquid
            model = self._model
            if len(names) > 1:
                model = model.in_solvent(self.readings[int(own.argmax())].solvent)
            for salt, sensing in self._by_salt.items():
                per_ln_gamma_mV = self._per_ln_gamma_in(sensing & own)
                effects += model_effects(model, salt, self._molality, per_ln_gamma_mV, sizes, free)
        return self.cell_errors.plus(effects)

    def information(self, keys: Sequence[str], errors: ReadingErrors, E0_is_free: bool) -> Array:
        """The inverse covariance of these Pitzer parameters, if fitted with each E0 and slope."""
        of_keys = sum(
            unit_effects(salt, self._molality, keys) * self._per_ln_gamma_in(sensing)[:, None]
            for salt, sensing in self._by_salt.items()
        )
        of_cell, first_row = [], 0
        for member in self.members:
            dataset = member.dataset
            for rows, _ in dataset.by_series().values():
                if dataset.E_mV is not None and E0_is_free:
                    of_cell.append(self._column(first_row + rows, 1.0))
            if member.slope_is_free:
                rows = first_row + np.arange(len(dataset))
                of_cell.append(self._column(rows, np.asarray(dataset.E_mV)))
            first_row += len(dataset)
        whitened = errors.whitened(np.column_stack([*of_cell, of_keys]))
        # R's lower corner holds what the keys' columns keep once E0 and slopes are fitted out.
        triangle = np.asarray(np.linalg.qr(whitened, mode="r"))
        corner = triangle[len(of_cell) :, len(of_cell) :]
        return np.asarray(corner.T @ corner)

    def _per_ln_gamma_in(self, chosen: np.ndarray) -> Array:
        """Return the mV that a unit of ln γ± makes in each chosen row, and zero in the others."""
        return np.where(chosen, self._per_ln_gamma_mV, 0.0)

    def _column(self, rows: np.ndarray, values: Array | float) -> Array:
        column = np.zeros(len(self.readings))
        column[rows] = values
        return column

    @cached_property
    def _molality(self) -> Mapping[str, Array]:
        return molalities(self.readings)

    @cached_property
    def _by_salt(self) -> dict[str, np.ndarray]:
        """For each salt that is sensed, the rows in which it is."""
        salts = np.array([reading.salt for reading in self.readings])
        return {salt: salts == salt for salt in dict.fromkeys(salts.tolist())}


def _assess(member: Member, slope: HeldSlope, calibrations: Collection[Series]) -> list[Assessment]:
    if member.dataset.E_mV is None:
        per_ln_gamma_mV = thermo.parse_salt(member.dataset.salt).nu * abs(slope.mV)
        own_mV = np.full(len(member.dataset), U_EVALUATED * per_ln_gamma_mV)
        return [Assessment(ReadingErrors(own_mV), [])]
    found = []
    for before, one in zip([None, *member.series], member.series, strict=False):
        assessed = error_model.assess(
            one.used, one.first.salt, slope, calibrating=one in calibrations
        )
        if member.slope_is_free and len(member.series) == 1:
            assessed = assessed.with_own_slope()
        if before and _carries_E0(before, one):
            errors = assessed.errors.plus([_of_carrying(before.used[0], one.used)])
            assessed = replace(assessed, errors=errors)
        found.append(assessed)
    return found


def _carries_E0(before: Series, after: Series) -> bool:
    """Tell whether a series keeps the E0 of the one before, as a neutral solute comes or goes.

    The step in E between the two is what shows that solute's λ.
    """
    return before.neutrals.keys() != after.neutrals.keys()


def _of_carrying(start: Reading, readings: Sequence[Reading]) -> Effect:
    apart_h = hours_apart(start, readings[0])
    u_mV = error_model.u_E0_carried_mV(start.setup.sizes, apart_h)
    return Effect(CARRIED, np.full((len(readings), 1), u_mV))
