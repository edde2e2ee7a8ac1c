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
"""The time constants τ of the main relaxation that are tried, in minutes."""
_FAST_TAUS = np.array([0.22, 0.45])  # of the fast remnant, which is what mixing leaves behind
_OVERSHOOT_TAU = 12.0
_NO_TAU = 1  # it holds the place of the 1/√t tail, whose row is overwritten

# The rows of `shapes`. Those of the `TAUS` follow from the last on.
_LEVEL, LINE, _FASTER, _FAST, _TAIL, _OVERSHOOT, _FIRST_TAU = range(7)

# Sizes before any reading. These are wide, so that the readings alone decide the level and the
# fast remnant. Each has a fixed part, and a part for each unit that the window has moved.
_LEVEL_SIZE, _LEVEL_SIZE_PER_SPAN = 1e3, 10
_FAST_SIZE, _FAST_SIZE_PER_SPAN = 500, 3
_LEAST_FAST_SIZE = 1e-6  # so that a remnant which has died away still has a size above zero
_LEAST_RELAXATION_SIZE = 1  # added to the window's span, which is zero if the potential is flat
_NEGLIGIBLE_SIZE = 1e-3  # "none" is a tail this small, so that all candidates have as many terms

SLOWER_TERMS = {
    "none": (_TAIL, _NEGLIGIBLE_SIZE),
    "tail": (_TAIL, 50.0),
    "overshoot": (_OVERSHOOT, 35.0),
}
"""For each kind of slower term, its row of `shapes` and its typical size."""
BASELINES = {
    "quiet": (0.0, 0.25),
    "creeping up": (2.0, 0.8),
    "creeping down": (-2.0, 0.8),
    "edging up": (0.7, 0.25),
    "edging down": (-0.7, 0.25),
}
"""For each kind of baseline, the mean of its drift d and the standard deviation.

It takes several waits to discern the last two.
"""

_SHORTEST_USUAL_TAU, _LONGEST_USUAL_TAU = 1.3, 7  # minutes
_WEIGHT_OF_AN_UNUSUAL_TAU = 0.2  # relative to a usual one
_IS_USUAL_TAU = (TAUS > _SHORTEST_USUAL_TAU) & (TAUS < _LONGEST_USUAL_TAU)
TAU_PRIOR = np.where(_IS_USUAL_TAU, 1.0, _WEIGHT_OF_AN_UNUSUAL_TAU)
"""The probability of each of the `TAUS`, before any reading."""
TAU_PRIOR /= TAU_PRIOR.sum()
SLOWER_PRIOR = np.array([0.64, 0.18, 0.18])
"""The probability of each of the `SLOWER_TERMS`, before any reading."""
_BASELINE_PRIOR = [0.75, 0.125, 0.125, 0, 0]  # in the order of `BASELINES`
PRIOR: Array = np.einsum("i,j,k->ijk", TAU_PRIOR, SLOWER_PRIOR, _BASELINE_PRIOR)
"""For a wait that is judged alone: the probability of each τ, slower term and baseline."""
PLAIN = np.s_[:, list(SLOWER_TERMS).index("none"), list(BASELINES).index("quiet")]
"""The places in `PRIOR` of the candidates that relax once, onto a quiet baseline."""

_RELAXATIONS = list(product(range(len(TAUS)), SLOWER_TERMS.values()))
TERMS = np.array([(_LEVEL, _FASTER, _FAST, term, _FIRST_TAU + i) for i, (term, _) in _RELAXATIONS])
"""For each τ and slower term, the rows of `shapes` that it is a sum of, the baseline aside."""
_SIZES = np.array([(0, 0, 0, size, 0) for _, (_, size) in _RELAXATIONS])

_SPREAD_OF_TAUS = [_FIRST_TAU + TAUS.tolist().index(tau) for tau in (1.6, 3.8, 12)]
FLEXIBLE = [_LEVEL, LINE, _FASTER, _FAST, *_SPREAD_OF_TAUS]
"""Shapes that can follow any of the candidates between them. What they miss is wander."""
TRANSIENT = np.arange(_FIRST_TAU + len(TAUS)) >= _FASTER
"""For each row of `shapes`, whether it dies away with time."""
_ALL_TAUS = np.concatenate([_FAST_TAUS, [_NO_TAU, _OVERSHOOT_TAU], TAUS])[:, None]


def prior_sizes(start: float, span: float) -> Array:
    """Return the standard deviation of each coefficient in `TERMS`, before any reading.

    The window begins at the minute `start`, and its readings range over `span`.
    """
    level = _LEVEL_SIZE + _LEVEL_SIZE_PER_SPAN * span
    fast_at_first = _FAST_SIZE + _FAST_SIZE_PER_SPAN * span
    fast = fast_at_first * np.exp(-start / _FAST_TAUS) + _LEAST_FAST_SIZE
    relaxation = span + _LEAST_RELAXATION_SIZE
    sizes: Array = _SIZES + np.array([level, *fast, 0, relaxation])  # _SIZES has the slower term
    return sizes


def shapes(t: Array, start: float, now: float) -> tuple[Array, Array]:
    """Return the value and the slope of every term at the minutes `t`, with a row for each term.

    The exponentials are 1 at the window's `start`, but for the overshoot, which is 1 at the
    disturbance. The line is 0 at `now`.
    """
    values, slopes = np.ones((2, len(TRANSIENT), len(t)))
    values[_FASTER:] = np.exp((start - t) / _ALL_TAUS)
    values[_OVERSHOOT] *= math.exp(-start / _OVERSHOOT_TAU)
    slopes[_FASTER:] = -values[_FASTER:] / _ALL_TAUS
    values[LINE], slopes[_LEVEL] = t - now, 0
    values[_TAIL], slopes[_TAIL] = t**-0.5, -0.5 * t**-1.5
    return values, slopes
