"""The errors of a set of potentials, as independent causes that each move some of them.

Their covariance is diag(own²) + ZZᵀ, where each column of Z is what one standard uncertainty of
one cause does to every reading. Any result that is linear in the readings then has its
uncertainty, and its budget, from a matrix product.
"""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import NDArray

from labemf.thermo.constants import Array

if TYPE_CHECKING:
    from scipy.sparse import csc_array

OWN = "reading"
"""The name, in a budget, of the errors that no two readings share."""

Target = Literal["potential", "slope", "model"]


@dataclass(frozen=True, eq=False)
class Effect:
    """What one standard uncertainty of each of some independent causes does to some readings."""

    source: str
    """The name of the line of the budget that it goes into."""
    mV: Array
    """The shifts in mV, with a row for each reading from `first_row` on, and a column per cause."""
    cause: Hashable = None
    """Effects of one source that have an equal `cause` share their causes. None shares nothing."""
    acts_on: Target = "potential"
    """Whether it is an error of the potential, of the slope or of the model.

    One of the model leaves the reading as it is, and moves what that is compared with.
    """
    first_row: int = 0
    """The index of the first reading that it moves."""


@dataclass(frozen=True, eq=False)
class ReadingErrors:
    """The errors of a set of potentials: each reading's own, and those that readings share.

    In its methods, `response` has the derivative of each result (row) by each reading (column).
    """

    own_mV: Array
    """The standard uncertainty that each reading has for itself, in mV and above zero."""
    effects: Sequence[Effect] = ()
    """The errors that move several readings together."""

    @classmethod
    def joined(cls, parts: Iterable["ReadingErrors"]) -> "ReadingErrors":
        """Join the errors of several sets of readings, which follow one another in that order."""
        own, effects, row = [], [], 0
        for part in parts:
            own.append(part.own_mV)
            effects += [replace(one, first_row=one.first_row + row) for one in part.effects]
            row += len(part.own_mV)
        return cls(np.concatenate(own), effects)

    def plus(self, effects: Iterable[Effect]) -> "ReadingErrors":
        """Return these errors with further effects."""
        return ReadingErrors(self.own_mV, [*self.effects, *effects])

    def widened(self, factor: float | Array) -> "ReadingErrors":
        """Return these errors, each that many times as large.

        Each reading may have its own factor.
        """
        factors = np.broadcast_to(factor, len(self.own_mV))
        effects = [
            replace(one, mV=factors[one.first_row : one.first_row + len(one.mV), None] * one.mV)
            for one in self.effects
        ]
        return ReadingErrors(factors * self.own_mV, effects)

    def of_rows(self, rows: NDArray[np.intp]) -> "ReadingErrors":
        """Return the errors of some of the readings, whose indices are given in rising order."""
        effects = []
        for one in self.effects:
            start, end = np.searchsorted(rows, [one.first_row, one.first_row + len(one.mV)])
            mV = one.mV[rows[start:end] - one.first_row]
            if mV.any():
                effects.append(replace(one, mV=mV, first_row=int(start)))
        return ReadingErrors(self.own_mV[rows], effects)

    def covariance(self, response: Array) -> Array:
        """Return the covariance matrix of the results `response @ readings`."""
        own, shared = response * self.own_mV, self._moved(response)
        total: Array = own @ own.T + shared @ shared.T
        return total

    def budget(self, response: Array) -> dict[str, Array]:
        """Return each source's part of each result's standard uncertainty. They add in squares."""
        shared, sources = self._moved(response), self._columns[1]
        parts = {OWN: np.sqrt(response**2 @ self.own_mV**2)}
        for source in dict.fromkeys(sources.tolist()):
            parts[source] = np.linalg.norm(shared[:, sources == source], axis=1)
        return parts

    def u_corrected_mV(self, correction: Array, response: Array) -> Array:
        """Return the uncertainty of each reading less `correction @ response @ readings`.

        An example is each reading less a fitted E0. The result is in mV.
        """
        columns, _, targets = self._columns
        direct = np.where(targets == "model", 0.0, columns.toarray())
        shared = direct - correction @ self._moved(response)
        own = response * self.own_mV
        variance = (
            self.own_mV**2 * (1 - 2 * (correction * response.T).sum(axis=1))
            + (correction @ (own @ own.T) * correction).sum(axis=1)
            + (shared**2).sum(axis=1)
        )
        u_mV: Array = np.sqrt(np.maximum(variance, 0))
        return u_mV

    def whitened(self, mV: Array) -> Array:
        """A longer array whose plain sum of squares is the χ² of `mV` under these errors.

        It holds what is left of each reading once the likeliest size of every cause is taken
        off, and then those sizes, all in units of their uncertainties. Columns go separately.
        """
        sizes = self._likeliest(mV)
        left = mV - self._columns[0] @ sizes
        return np.concatenate([(left.T / self.own_mV).T, sizes])

    def weighted(self, mV: Array) -> Array:
        """Return the inverse of the readings' covariance matrix, times `mV`."""
        left = self.whitened(mV)[: len(self.own_mV)]
        return np.asarray((left.T / self.own_mV).T)

    def likeliest_mV(self, mV: Array, acts_on: Target) -> Array:
        """Return the part of the residuals `mV` that errors of one target most likely made."""
        columns, _, targets = self._columns
        sizes = np.where(targets == acts_on, self._likeliest(mV), 0.0)
        return np.asarray(columns @ sizes)

    def _moved(self, response: Array) -> Array:
        return np.asarray((self._columns[0].T @ response.T).T)

    def _likeliest(self, mV: Array) -> Array:
        columns = self._columns[0]
        pulls = np.asarray(columns.T @ (mV.T / self.own_mV**2).T)
        return np.asarray(self._factors.solve(pulls)) if len(pulls) else pulls

    @cached_property
    def _factors(self) -> Any:
        """Of 1 + Zᵀ diag(own⁻²) Z, which is sparse since most causes touch a single series."""
        from scipy import sparse
        from scipy.sparse.linalg import splu

        scaled = sparse.diags_array(1 / self.own_mV) @ self._columns[0]
        normal = sparse.csc_array(scaled.T @ scaled + sparse.eye_array(scaled.shape[1]))
        return splu(normal, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0)

    @cached_property
    def _columns(self) -> "tuple[csc_array[np.float64], NDArray[np.str_], NDArray[np.str_]]":
        """Z, with the source and the target of each of its columns."""
        from scipy.sparse import csc_array

        first_columns: dict[Hashable, int] = {}
        sources: list[str] = []
        targets: list[str] = []
        values, rows, columns = [np.empty(0)], [np.empty(0, int)], [np.empty(0, int)]
        for effect in self.effects:
            first = len(sources)
            if effect.cause is not None:
                first = first_columns.setdefault((effect.source, effect.cause), first)
            if first == len(sources):
                sources += [effect.source] * effect.mV.shape[1]
                targets += [effect.acts_on] * effect.mV.shape[1]
            row, column = np.nonzero(effect.mV)
            values.append(effect.mV[row, column])
            rows.append(row + effect.first_row)
            columns.append(column + first)
        places = np.concatenate(rows), np.concatenate(columns)
        matrix = csc_array((np.concatenate(values), places), (len(self.own_mV), len(sources)))
        return matrix, np.array(sources, dtype=str), np.array(targets, dtype=str)
