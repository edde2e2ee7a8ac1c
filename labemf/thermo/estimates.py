"""How well a least-squares fit determines each of its parameters."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from labemf.thermo.constants import Array

_INSEPARABLE = 0.995  # correlation


@dataclass(frozen=True)
class Estimate:
    """`u` and the 95 % interval are None if the data do not determine the value."""

    value: float
    u: float | None
    interval_95: tuple[float, float] | None


def estimate(
    values: Mapping[str, float], jacobian: Array, rms: float, n: int
) -> tuple[dict[str, Estimate], Array, list[str]]:
    """Each value with its uncertainty, their covariance, and warnings."""
    from scipy.special import stdtrit

    if not values:
        return {}, np.zeros((0, 0)), []
    scale = np.maximum(np.linalg.norm(jacobian, axis=0), 1e-3)
    _, sizes, directions = np.linalg.svd(jacobian / scale, full_matrices=False)
    seen = sizes > 1e-6
    unit = (directions[seen].T / sizes[seen] ** 2) @ directions[seen] / np.outer(scale, scale)
    blind = np.linalg.norm(directions[~seen], axis=0) > 1e-3
    names, t = list(values), float(stdtrit(n - len(values), 0.975))
    estimates, warnings = {}, []
    for name, variance, unknown in zip(names, np.diag(unit), blind, strict=True):
        value, u = float(values[name]), rms * math.sqrt(variance)
        estimates[name] = (
            Estimate(value, None, None)
            if unknown
            else Estimate(value, u, (value - t * u, value + t * u))
        )
    if blind.any():
        undetermined = ", ".join(name for name in names if estimates[name].u is None)
        warnings.append(
            f"The data cannot tell apart, or do not depend on: {undetermined}. Free fewer."
        )
    for i, j in combinations(np.flatnonzero(~blind), 2):
        if abs(r := unit[i, j] / math.sqrt(unit[i, i] * unit[j, j])) > _INSEPARABLE:
            warnings.append(
                f"The data can hardly tell {names[i]} and {names[j]} apart (correlation {r:.4f})."
            )
    return estimates, rms**2 * unit, warnings
