"""An unweighted straight line, kept as a linear map so that any error can be sent through it."""

from dataclasses import dataclass

import numpy as np

from labemf.thermo import Array


@dataclass(frozen=True, eq=False)
class Line:
    weights: Array  # (intercept, slope) = weights @ y
    intercept: float
    slope: float
    residuals: Array  # of every point, fitted or not
    scatter: float  # standard deviation of the fitted points about the line

    @classmethod
    def through(cls, x: Array, y: Array, fitted: Array) -> "Line":
        """Needs three fitted points (those where `fitted` is 1), at two or more x."""
        weights = np.linalg.pinv(np.column_stack([fitted, fitted * x]))
        intercept, slope = map(float, weights @ y)
        residuals = y - intercept - slope * x
        scatter = float(np.sqrt(fitted @ residuals**2 / (fitted.sum() - 2)))
        return cls(weights, intercept, slope, residuals, scatter)

    def covariance(self, known: Array) -> Array:
        """Of intercept and slope: from the known covariance of y, or the scatter if larger."""
        expected: Array = self.weights @ known @ self.weights.T
        seen: Array = self.scatter**2 * self.weights @ self.weights.T
        return seen if seen[1, 1] > expected[1, 1] else expected
