"""The curves that a response may follow, and how likely each is before any reading.

    E = c + d·t + a fast remnant + A·exp(−t/τ) + perhaps a slower term

Time is in minutes since the disturbance. Potential is in units of the drift limit times one
minute, so that the limit is 1: at 0.01 mV/min, a size of 35 is 0.35 mV.
"""

import math
from itertools import product

import numpy as np

from labemf.equilibrium.blocks import Array

_TAUS = np.array([0.8, 1.2, 1.6, 2.0, 2.5, 3.1, 3.8, 4.7, 5.8, 8, 12, 25])
_FAST_TAUS, _OVERSHOOT_TAU = np.array([0.22, 0.45]), 12.0
_LEVEL, _LINE, _FASTER, _FAST, _TAIL, _OVERSHOOT, _FIRST_TAU = range(7)

# (mean of d, its standard deviation, probability): a quiet baseline, or a creep either way
_BASELINES = [(0.0, 0.25, 0.75), (2.0, 0.8, 0.125), (-2.0, 0.8, 0.125)]
# (term, its typical size, probability): none, a diffusion tail, or a slow overshoot
_SLOWER_TERMS = [(_TAIL, 1e-3, 0.64), (_TAIL, 50.0, 0.18), (_OVERSHOOT, 35.0, 0.18)]

_ALL = list(product(enumerate(_TAUS), _BASELINES, _SLOWER_TERMS))
TERMS = np.array([(_LEVEL, _LINE, _FASTER, _FAST, s[0], _FIRST_TAU + i) for (i, _), _, s in _ALL])
"""For each candidate, the rows of `shapes` that it is a sum of."""
LOG_PRIOR = np.log([b[2] * s[2] * (1 if 1.3 < tau < 7 else 0.2) for (_, tau), b, s in _ALL])
PRIOR_MEANS = np.array([(0, b[0], 0, 0, 0, 0) for _, b, _ in _ALL])
_SIZES = np.array([(0, b[1], 0, 0, s[1], 0) for _, b, s in _ALL])

FLEXIBLE = [_LEVEL, _LINE, _FASTER, _FAST, _FIRST_TAU + 2, _FIRST_TAU + 6, _FIRST_TAU + 10]
"""Shapes that can follow any of the candidates between them. What they miss is wander."""
TRANSIENT = np.arange(_FIRST_TAU + len(_TAUS)) >= _FASTER


def prior_sizes(start: float, span: float) -> Array:
    """Standard deviations of each candidate's coefficients, for a window that moved by `span`."""
    fast = (500 + 3 * span) * np.exp(-start / _FAST_TAUS) + 1e-6
    sizes: Array = _SIZES + np.array([1e3 + 10 * span, 0, *fast, 0, span + 1])
    return sizes


def shapes(t: Array, start: float, now: float) -> tuple[Array, Array]:
    """Each term that a candidate may have, and its slope, at the times `t`."""
    taus = np.concatenate([_FAST_TAUS, [1, _OVERSHOOT_TAU], _TAUS])[:, None]
    values, slopes = np.ones((2, len(TRANSIENT), len(t)))
    values[_FASTER:] = np.exp((start - t) / taus)
    values[_OVERSHOOT] *= math.exp(-start / _OVERSHOOT_TAU)
    slopes[_FASTER:] = -values[_FASTER:] / taus
    values[_LINE], slopes[_LEVEL] = t - now, 0
    values[_TAIL], slopes[_TAIL] = t**-0.5, -0.5 * t**-1.5
    return values, slopes
