"""How well a least-squares fit determines each of its parameters."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from labemf.thermo.constants import Array

_INSEPARABLE = 0.995  # a correlation at which holding one shrinks the other's uncertainty tenfold
# These three lie well above the rounding error of a numerical derivative.
_SMALLEST_SCALE = 1e-3  # a shorter column of the Jacobian is not scaled up to unit length
_SMALLEST_SINGULAR_VALUE = 1e-6  # of the scaled Jacobian; the data cannot see a weaker direction
_LEAST_BLIND_SHARE = 1e-3  # a parameter with more of itself in such directions is not determined
_UPPER_END_OF_95 = 0.975  # the quantile at which a two-sided 95 % interval ends


@dataclass(frozen=True)
class Estimate:
    """A fitted value with its uncertainty, all in the parameter's own unit."""

    value: float
    """The value that fits best."""
    u: float | None
    """The standard uncertainty, or None if the data do not determine the value."""
    interval_95: tuple[float, float] | None
    """The ends of the 95 % interval by Student's t, or None if `u` is None."""


@dataclass(frozen=True, eq=False)
class Inverse:
    """The inverse of the normal matrix JᵀJ, in the directions that the data can see."""

    matrix: Array
    blind: np.ndarray
    """For each parameter, whether it has a part in a direction that they cannot."""

    @classmethod
    def of(cls, jacobian: Array) -> "Inverse":
        """From the derivatives of the residuals, a column for each parameter."""
        scale = np.maximum(np.linalg.norm(jacobian, axis=0), _SMALLEST_SCALE)
        triangle = np.linalg.qr(jacobian / scale, mode="r")
        _, sizes, directions = np.linalg.svd(triangle, full_matrices=False)
        seen = sizes > _SMALLEST_SINGULAR_VALUE
        matrix = (directions[seen].T / sizes[seen] ** 2) @ directions[seen]
        blind = np.linalg.norm(directions[~seen], axis=0) > _LEAST_BLIND_SHARE
        return cls(matrix / np.outer(scale, scale), blind)

    def doubts(self, names: Sequence[str], of_model: int) -> list[str]:
        """Warnings of what the data cannot tell apart. The first `of_model` are the model's."""
        warnings = []
        if self.blind.any():
            undetermined = ", ".join(np.array(names)[self.blind])
            warnings.append(
                f"The data cannot tell apart, or do not depend on: {undetermined}. Free fewer."
            )
        seen = np.flatnonzero(~self.blind)
        for i in seen[seen < of_model]:
            for j in seen[seen > i]:
                r = self.matrix[i, j] / math.sqrt(self.matrix[i, i] * self.matrix[j, j])
                if abs(r) > _INSEPARABLE:
                    warnings.append(
                        f"The data can hardly tell {names[i]} and {names[j]} apart "
                        f"(correlation {r:.4f})."
                    )
        return warnings


def estimates(
    values: Mapping[str, float], covariance: Array, blind: np.ndarray, n: int
) -> dict[str, Estimate]:
    """Each value with its uncertainty, and an interval by Student's t for `n` points."""
    from scipy.special import stdtrit

    t = float(stdtrit(n - len(values), _UPPER_END_OF_95))
    found = {}
    for (name, value), variance, unknown in zip(
        values.items(), np.diag(covariance), blind, strict=True
    ):
        u = math.sqrt(variance)
        interval = (value - t * u, value + t * u)
        found[name] = Estimate(value, None, None) if unknown else Estimate(value, u, interval)
    return found
