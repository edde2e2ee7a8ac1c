"""An unweighted polynomial, kept as a linear map so that any error can be sent through it."""

from dataclasses import dataclass

import numpy as np

from labemf.thermo import Array


@dataclass(frozen=True, eq=False)
class Polynomial:
    """Fitted to some of the points (x, y)."""

    weights: Array
    """`weights @ y` gives the coefficients."""
    coefficients: list[float]
    """The lowest power first."""
    residuals: Array
    """Of every point, fitted or not."""
    scatter: float
    """The standard deviation of the fitted points about the curve."""

    @classmethod
    def through(cls, x: Array, y: Array, fitted: Array, degree: int = 1) -> "Polynomial":
        """Needs `degree` + 2 points where `fitted` is true."""
        powers = np.vander(x, degree + 1, increasing=True)
        weights = np.linalg.pinv(powers * fitted[:, None]).astype(np.float64)
        coefficients = weights @ y
        residuals = y - powers @ coefficients
        scatter = float(np.sqrt(fitted @ residuals**2 / (fitted.sum() - degree - 1)))
        return cls(weights, coefficients.tolist(), residuals, scatter)
