"""Pitzer's (1975) electrostatic term Eθ for mixing ions of one sign but unequal charge.

    Eθ = zi zj [J(xij) − J(xii)/2 − J(xjj)/2] / 4I,    xij = 6 zi zj Aφ √I

Eθ/Aφ² depends on u = ln(Aφ√I) alone. J is integrated once per pair of charges on a grid of u,
and cubic pieces join the grid points. The slope returned is that of the same cubic, so the
Gibbs–Duhem relation holds exactly.
"""

from functools import cache
from typing import Any

import numpy as np

from labemf.thermo.constants import Array

_FIRST, _STEP, _KNOTS = -14.0, 1 / 32, 600  # I from 5e-12 to 8e4 mol/kg in water
_SERIES_ABOVE = -0.01  # for q nearer to zero, the terms of the integrand cancel and lose digits
_LAST = _KNOTS - 1.001  # the last position that lies within a piece


def etheta(zi: int, zj: int, aphi: float, root_I: Array) -> tuple[Array, Array]:
    """Eθ and I dEθ/dI."""
    position = np.log(aphi * root_I) / _STEP - _FIRST / _STEP
    t, (c0, c1, c2, c3) = _piece_at(position, _cubics(zi, zj))
    value = c0 + t * (c1 + t * (c2 + t * c3))
    slope = c1 + t * (2 * c2 + 3 * t * c3)
    return aphi**2 * value, aphi**2 / (2 * _STEP) * slope


def _piece_at(position: Array, cubics: Array) -> tuple[Any, Any]:
    """How far into its piece each position lies, and that piece's four coefficients."""
    if position.ndim == 0 and 0 <= position <= _LAST:  # plain numbers are quicker
        whole = int(position)
        return float(position) - whole, cubics[:, whole].tolist()
    position = np.minimum(np.maximum(position, 0.0), _LAST)
    piece = position.astype(np.intp)
    return position - piece, cubics.take(piece, axis=1)


@cache
def _cubics(zi: int, zj: int) -> Array:
    def term(zz: int) -> Array:
        return zz**2 * _reduced_j(6 * zz * np.exp(_FIRST + _STEP * np.arange(_KNOTS)))

    y, slope = 9 * zi * zj * (term(zi * zj) - term(zi * zi) / 2 - term(zj * zj) / 2)
    rise, d = np.diff(y), slope * _STEP
    return np.array([y[:-1], d[:-1], 3 * rise - 2 * d[:-1] - d[1:], d[:-1] + d[1:] - 2 * rise])


def _reduced_j(x: Array) -> Array:
    """J/x² and its derivative by ln x, from J = (1/x) ∫ (1 + q + q²/2 − e^q) y² dy."""
    # The integrand is smooth and vanishes at both ends in ln y, where equal steps converge fast.
    step = 0.16
    y = np.exp(np.arange(-34.0, 3.6, step))
    q = -np.outer(x, np.exp(-y) / y)
    square = q * q / 2
    series = -square * q / 3 * (1 + q / 4 * (1 + q / 5 * (1 + q / 6)))
    integrand = np.where(q > _SERIES_ABOVE, series, q + square - np.expm1(q))
    weights = step * y**3
    value = integrand @ weights / x**3
    return np.array([value, (q * (integrand - square)) @ weights / x**3 - 3 * value])
