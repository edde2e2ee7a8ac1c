"""An unweighted polynomial, kept as a linear map so that any error can be sent through it."""

from dataclasses import dataclass

import numpy as np

from labemf.thermo import Array


@dataclass(frozen=True, eq=False)
class Polynomial:
    weights: Array  # coefficients = weights @ y
    coefficients: list[float]  # lowest power first
    residuals: Array  # of every point, fitted or not
    scatter: float  # standard deviation of the fitted points about the curve

    @classmethod
    def through(cls, x: Array, y: Array, fitted: Array, degree: int = 1) -> "Polynomial":
        """Needs `degree` + 2 points where `fitted` is 1."""
        powers = np.vander(x, degree + 1, increasing=True)
        weights = np.linalg.pinv(powers * fitted[:, None]).astype(np.float64)
        residuals = y - powers @ weights @ y
        scatter = float(np.sqrt(fitted @ residuals**2 / (fitted.sum() - degree - 1)))
        return cls(weights, (weights @ y).tolist(), residuals, scatter)

    def covariance(self, known: Array) -> Array:
        """Of the coefficients: from the known covariance of y, or from the scatter if larger."""
        expected: Array = self.weights @ known @ self.weights.T
        seen: Array = self.scatter**2 * self.weights @ self.weights.T
        return seen if seen[-1, -1] > expected[-1, -1] else expected
