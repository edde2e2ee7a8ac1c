"""The curves that a response may follow, and how likely each is before any reading.

    E = c + d·t + a fast remnant + A·exp(−t/τ) + perhaps a slower term

Time is in minutes since the disturbance. Potential is in units of the drift limit times one
minute, so that the limit is 1: at 0.01 mV/min, a size of 35 is 0.35 mV.
"""

import math
from itertools import product

import numpy as np

from labemf.equilibrium.blocks import Array

TAUS = np.array([0.8, 1.2, 1.6, 2.0, 2.5, 3.1, 3.8, 4.7, 5.8, 8, 12, 25])
_FAST_TAUS, _OVERSHOOT_TAU = np.array([0.22, 0.45]), 12.0
_LEVEL, LINE, _FASTER, _FAST, _TAIL, _OVERSHOOT, _FIRST_TAU = range(7)

SLOWER_TERMS = {"none": (_TAIL, 1e-3), "tail": (_TAIL, 50.0), "overshoot": (_OVERSHOOT, 35.0)}
"""The term, and its typical size."""
BASELINES = {
    "quiet": (0.0, 0.25),
    "creeping up": (2.0, 0.8),
    "creeping down": (-2.0, 0.8),
    "edging up": (0.7, 0.25),
    "edging down": (-0.7, 0.25),
}
"""The mean of d, and its standard deviation. It takes several waits to discern the last two."""

TAU_PRIOR = np.where((TAUS > 1.3) & (TAUS < 7), 1.0, 0.2)
TAU_PRIOR /= TAU_PRIOR.sum()
SLOWER_PRIOR = np.array([0.64, 0.18, 0.18])
PRIOR: Array = np.einsum("i,j,k->ijk", TAU_PRIOR, SLOWER_PRIOR, [0.75, 0.125, 0.125, 0, 0])
"""For a wait that is judged alone: the probability of each τ, slower term and baseline."""
PLAIN = np.s_[:, list(SLOWER_TERMS).index("none"), list(BASELINES).index("quiet")]
"""The places in `PRIOR` of the candidates that relax once, onto a quiet baseline."""

_RELAXATIONS = list(product(range(len(TAUS)), SLOWER_TERMS.values()))
TERMS = np.array([(_LEVEL, _FASTER, _FAST, term, _FIRST_TAU + i) for i, (term, _) in _RELAXATIONS])
"""For each τ and slower term, the rows of `shapes` that it is a sum of, the baseline aside."""
_SIZES = np.array([(0, 0, 0, size, 0) for _, (_, size) in _RELAXATIONS])

FLEXIBLE = [_LEVEL, LINE, _FASTER, _FAST, _FIRST_TAU + 2, _FIRST_TAU + 6, _FIRST_TAU + 10]
"""Shapes that can follow any of the candidates between them. What they miss is wander."""
TRANSIENT = np.arange(_FIRST_TAU + len(TAUS)) >= _FASTER
_ALL_TAUS = np.concatenate([_FAST_TAUS, [1, _OVERSHOOT_TAU], TAUS])[:, None]


def prior_sizes(start: float, span: float) -> Array:
    """Standard deviations of the coefficients of `TERMS`, for a window that moved by `span`."""
    fast = (500 + 3 * span) * np.exp(-start / _FAST_TAUS) + 1e-6
    sizes: Array = _SIZES + np.array([1e3 + 10 * span, *fast, 0, span + 1])
    return sizes


def shapes(t: Array, start: float, now: float) -> tuple[Array, Array]:
    """Each term that a candidate may have, and its slope, at the times `t`."""
    values, slopes = np.ones((2, len(TRANSIENT), len(t)))
    values[_FASTER:] = np.exp((start - t) / _ALL_TAUS)
    values[_OVERSHOOT] *= math.exp(-start / _OVERSHOOT_TAU)
    slopes[_FASTER:] = -values[_FASTER:] / _ALL_TAUS
    values[LINE], slopes[_LEVEL] = t - now, 0
    values[_TAIL], slopes[_TAIL] = t**-0.5, -0.5 * t**-1.5
    return values, slopes
