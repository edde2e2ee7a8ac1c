"""The cell equation of every reading in a fit, as a function of the fit's unknowns."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from labemf.thermo.activities import Activities
from labemf.thermo.cell import ln_ion_product, nernst_slope_mV
from labemf.thermo.constants import SAME_TEMPERATURE_C, Array
from labemf.thermo.datasets import Dataset, labelled_keys, models_for, stated_at_C
from labemf.thermo.errors import ThermoError
from labemf.thermo.keys import is_of_cell, name_of
from labemf.thermo.models.base import Model
from labemf.thermo.models.pitzer import ALPHA1, ALPHA2
from labemf.thermo.response import ln_interference, oriented, shown_polarity
from labemf.thermo.solvents import Solvent
from labemf.thermo.species import parse_salt
from labemf.thermo.temperature_terms import is_derivative

_RELATIVE_STEP = 1e-5  # for derivatives by a model's parameters
_OUT_OF_DOMAIN = 1e4  # stands for an ln γ± that is not finite, so that the solver steps back

_System = tuple[str, float, tuple[str, ...], Solvent]  # sensed salt, °C, solutes and solvent
_SeriesRows = tuple[np.ndarray, dict[str, Array]]  # the rows in the fit, and their molalities


@dataclass(frozen=True, eq=False)
class _Batch:
    """The rows that one call of the model answers."""

    salt: str
    temperature_C: float
    rows: np.ndarray
    molality: dict[str, Array]
    solvent: Solvent

    def activities(self, model: Model) -> Activities:
        own = model if model.solvent == self.solvent else model.in_solvent(self.solvent)
        return own.activities(self.molality, self.temperature_C)


class CellEquations:
    """E = E0 + S (ln of the ions' product + ν ln γ±), over all datasets' rows in order.

    The unknowns are the model's free parameters, and then each free E0 and slope. Tabulated ln γ±
    enter as the potentials that they would make in an ideal cell.
    """

    def __init__(
        self, model: Model, datasets: Sequence[Dataset], free: Sequence[str], E0_mV: float | None
    ) -> None:
        self.model, self.datasets = model, datasets
        self.temperature_C = stated_at_C(datasets, free)
        of_model = [name for name in free if not is_of_cell(name)]
        self.keys = labelled_keys(model, datasets, of_model)
        self.start = {label: self._start(key) for label, key in self.keys.items()}
        self.warnings: list[str] = []
        spans_temperatures = np.ptp([one.temperature_C for one in datasets]) > SAME_TEMPERATURE_C
        if self.keys and spans_temperatures and not any(map(is_derivative, self.keys)):
            self.warnings.append(
                f"These values are for {self.temperature_C:g} °C. At the other temperatures they "
                "change as the published ones do. labemf analyse fits each temperature by itself, "
                "and --across temperature fits their change."
            )
        self.ends = np.cumsum([len(dataset) for dataset in datasets])
        count = int(self.ends[-1])
        self.E_mV, self.ln_product, self.nu = np.zeros(count), np.zeros(count), np.zeros(count)
        self._held_E0_mV, self._held_slope_mV = np.zeros(count), np.zeros(count)
        self._E0_rows: dict[str, np.ndarray] = {}
        self._slope_rows: dict[str, np.ndarray] = {}
        self._batches = _batches(model, datasets)
        for dataset, rows in zip(datasets, self.split(np.arange(count)), strict=True):
            self.nu[rows] = parse_salt(dataset.salt).nu
            if dataset.E_mV is None:
                self._take_tabulated(dataset, rows)
            else:
                self._take_potentials(dataset, rows, free, E0_mV)

    @property
    def holds_a_slope(self) -> bool:
        """Whether any potentials are fitted with a slope that is not free."""
        return len(self._slope_rows) < sum(d.E_mV is not None for d in self.datasets)

    def split(self, column: np.ndarray) -> list[np.ndarray]:
        """Cut a column that has a value for each row into one for each dataset."""
        return np.split(column, self.ends[:-1])

    def trial(self, x: Array) -> Model:
        """Return the model with its free parameters at the values in `x`."""
        values = dict(zip(self.keys.values(), x.tolist(), strict=False))
        return self.model.with_values(values, self.temperature_C)

    def ln_gamma(self, x: Array) -> Array:
        """Return the model's ln γ± for each row, at the unknowns `x`."""
        model, ln_gamma = self.trial(x), np.zeros(len(self.E_mV))
        with np.errstate(all="ignore"):  # a trial step may leave a model's domain
            for batch in self._batches:
                ln_gamma[batch.rows] = batch.activities(model).ln_gamma[batch.salt]
        return np.nan_to_num(
            ln_gamma, nan=_OUT_OF_DOMAIN, posinf=_OUT_OF_DOMAIN, neginf=-_OUT_OF_DOMAIN
        )

    def slope_mV(self, x: Array) -> Array:
        """Return the slope for each row, held or taken from `x`, in mV per unit of ln a."""
        return self._spread(x, self._held_slope_mV, self._slope_rows)

    def misses_mV(self, x: Array) -> Array:
        """Each reading less what the equation gives."""
        E0_mV = self._spread(x, self._held_E0_mV, self._E0_rows)
        return self.E_mV - E0_mV - self.slope_mV(x) * (self.ln_product + self.nu * self.ln_gamma(x))

    def design(self, x: Array) -> Array:
        """The derivative of each row's potential by each unknown."""
        design = np.zeros((len(self.E_mV), len(x)))
        per_ln_gamma_mV = self.nu * self.slope_mV(x)
        ln_activity = self.ln_product + self.nu * self.ln_gamma(x)
        for index, label in enumerate(self.start):
            if label in self._E0_rows:
                design[self._E0_rows[label], index] = 1
            elif label in self._slope_rows:
                design[self._slope_rows[label], index] = ln_activity[self._slope_rows[label]]
            else:
                step = np.zeros(len(x))
                step[index] = _RELATIVE_STEP * max(1, abs(x[index]))
                change = self.ln_gamma(x + step) - self.ln_gamma(x - step)
                design[:, index] = per_ln_gamma_mV * change / (2 * step[index])
        return design

    def model_warnings(self, model: Model) -> list[str]:
        """What the model has to say of these solutions."""
        return [warning for batch in self._batches for warning in batch.activities(model).warnings]

    def _spread(self, x: Array, held: Array, rows_of: dict[str, np.ndarray]) -> Array:
        values = held.copy()
        for label, value in zip(self.start, x, strict=True):
            if label in rows_of:
                values[rows_of[label]] = value
        return values

    def _start(self, key: str) -> float:
        if known := self.model.parameters.get(key):
            return known.at(self.temperature_C)
        usual = {"alpha1": ALPHA1, "alpha2": ALPHA2, **self.model.starts}
        return usual.get(name_of(key), 0.0)

    def _take_tabulated(self, dataset: Dataset, rows: np.ndarray) -> None:
        self._held_slope_mV[rows] = nernst_slope_mV(dataset.salt, dataset.temperature_C)
        self.E_mV[rows] = self._held_slope_mV[rows] * self.nu[rows] * np.asarray(dataset.ln_gamma)

    def _take_potentials(
        self, dataset: Dataset, rows: np.ndarray, free: Sequence[str], E0_mV: float | None
    ) -> None:
        self.E_mV[rows] = dataset.E_mV
        self.ln_product[rows] = _ln_sensed_product(dataset, self.model)
        slope_mV, warnings = oriented_slope_mV(dataset, self.model)
        self.warnings += warnings
        self._held_slope_mV[rows] = slope_mV
        alone = sum(other.E_mV is not None for other in self.datasets) == 1
        for index, (series, (own, _)) in enumerate(dataset.by_series().items()):
            if E0_mV is None:
                label = _label("E0", "" if alone else dataset.name, series if index else "")
                self._E0_rows[label] = rows[own]
                ideal_mV = slope_mV * self.ln_product[rows[own]]
                self.start[label] = float(np.mean(self.E_mV[rows[own]] - ideal_mV))
            else:
                self._held_E0_mV[rows[own]] = E0_mV
        if "slope" in free or f"slope({dataset.name})" in free:
            label = _label("slope", "" if alone else dataset.name)
            self._slope_rows[label], self.start[label] = rows, slope_mV


def oriented_slope_mV(dataset: Dataset, model: Model) -> tuple[float, list[str]]:
    """The dataset's slope, or Nernst's, with the sign that its first telling series shows."""
    E_mV, temperature_C = np.asarray(dataset.E_mV), dataset.temperature_C
    each = (
        shown_polarity(dataset.salt, molality, E_mV[rows], model, temperature_C)
        for rows, molality in dataset.by_series().values()
    )
    slope_mV = dataset.slope_mV or nernst_slope_mV(dataset.salt, temperature_C)
    return oriented(slope_mV, next(filter(None, each), None))


def _ln_sensed_product(dataset: Dataset, model: Model) -> Array:
    ln_product = np.array(ln_ion_product(dataset.salt, dataset.molality), ndmin=1)
    if not np.isfinite(ln_product).all():
        row = int(np.argmin(ln_product)) + 1
        raise ThermoError(f"{dataset.name}: reading {row} has no {dataset.salt}. Delete it.")
    if dataset.selectivity:
        for rows, molality in dataset.by_series().values():
            if len(molality) > 1:
                solution = model.activities(molality, dataset.temperature_C)
                ln_product[rows] += ln_interference(dataset.salt, solution, dataset.selectivity)
    return ln_product


def _label(name: str, *of: str) -> str:
    return f"{name}({', '.join(filter(None, of))})" if any(of) else name


def _batches(model: Model, datasets: Sequence[Dataset]) -> list[_Batch]:
    """Gather the series that differ only in their molalities, so that the model is called once."""
    alike: dict[_System, list[_SeriesRows]] = defaultdict(list)
    first_row = 0
    for dataset, own in zip(datasets, models_for(model, datasets), strict=True):
        for rows, molality in dataset.by_series().values():
            system = dataset.salt, dataset.temperature_C, tuple(molality), own.solvent
            alike[system].append((first_row + rows, molality))
        first_row += len(dataset)
    return [
        _Batch(
            salt,
            temperature_C,
            np.concatenate([rows for rows, _ in parts]),
            {s: np.concatenate([molality[s] for _, molality in parts]) for s in solutes},
            solvent,
        )
        for (salt, temperature_C, solutes, solvent), parts in alike.items()
    ]
