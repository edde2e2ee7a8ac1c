"""The uncertainty that a result has from the covariance of fitted parameters."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from labemf.thermo.constants import Array
from labemf.thermo.parameters import Parameter

_RELATIVE_STEP = 1e-5  # near the best for a central difference in double precision


def propagate(
    parameters: Sequence[Parameter], results_with: Callable[[Parameter], Mapping[str, Array]]
) -> dict[str, Array]:
    """Standard uncertainties to first order. `results_with` is given one parameter, changed."""
    slopes = [_slopes(parameter, results_with) for parameter in parameters]
    covariance = _covariance(parameters)
    uncertainties = {}
    for name in slopes[0]:
        gradient = np.array([by_name[name] for by_name in slopes])
        variance = np.einsum("i...,ij,j...->...", gradient, covariance, gradient)
        uncertainties[name] = np.sqrt(np.maximum(variance, 0))  # rounding can take it below zero
    return uncertainties


def _slopes(
    parameter: Parameter, results_with: Callable[[Parameter], Mapping[str, Array]]
) -> dict[str, Array]:
    step = _RELATIVE_STEP * max(abs(parameter.value), 1)
    below = results_with(replace(parameter, value=parameter.value - step))
    above = results_with(replace(parameter, value=parameter.value + step))
    return {name: (above[name] - below[name]) / (2 * step) for name in above}


def _covariance(parameters: Sequence[Parameter]) -> Array:
    """Two are independent unless each names the other: one may since have been fitted anew."""
    rows = {parameter.key: dict(parameter.covariance) for parameter in parameters}
    return np.array(
        [[rows[i].get(j, 0.0) if i in rows[j] else 0.0 for j in rows] for i in rows], dtype=float
    )
