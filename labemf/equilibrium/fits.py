"""Every candidate curve, fitted to one window of readings.

Each candidate is linear in its coefficients, so its posterior and its evidence are exact. The
units are those of `candidates`.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import dgeqrf, dpotrf, dtrtrs

from labemf.equilibrium import candidates
from labemf.equilibrium.blocks import Array

AHEAD = np.array([0, 2, 4, 7, 11, 16, 25, 90.0])
"""The minutes from now at which the drift is asked for."""

# The correlated noise that any cell is taken to have: its size, and its time constant.
_LEAST_WANDER, _WANDER_MINUTES = 0.4, 0.6
_FURTHER_WANDER_MINUTES = 1.0  # the time constant of any wander that the readings show beyond that
_LEAST_VARIANCE = 1e-4  # added to that of each average, so that none counts as exact
_LEAST_ANSWER_VARIANCE = 1e-12  # rounding can take a variance below zero
_LEAST_LN_LIKELIHOOD = -600  # its exponential is still above zero in a float
_CLEAR_MISFIT = 1.3  # a smaller one comes by chance, and shows no further wander
_D_MEAN, _D_SIZE = np.array(list(candidates.BASELINES.values())).T
_D_PRECISION = _D_SIZE**-2
_IDENTITY = np.eye(candidates.TERMS.shape[1])
_Y = -1  # the row of the readings, below those of the shapes

DRIFTS, LEVEL, UNRELAXED = np.s_[: len(AHEAD)], len(AHEAD), len(AHEAD) + 1
"""The columns of `Fits.answers`."""


@dataclass(frozen=True, eq=False)
class Fits:
    """The fit of every candidate to one window."""

    evidence: Array
    """The relative likelihood of each candidate, in the shape of `candidates.PRIOR`."""
    answers: Array
    """A row for each entry of `evidence`, flattened.

    The columns are the drift at each time `AHEAD`, the level, and what is left to relax.
    """
    variances: Array
    """The variance of each of the `answers`."""
    noise: float
    """The standard deviation of one average, with the wander in it."""
    wander: float
    """The wander that this window shows, beyond the least that any cell has."""
    misfit: float
    """The variance about a flexible curve, over the variance that was expected."""


def fit(t: Array, y: Array, variance: Array, now: float, known_wander: float = 0.0) -> Fits:
    """Fit every candidate to the averages `y`, which have that `variance`, at the minutes `t`.

    `known_wander` is allowed for even if these readings show less.
    """
    n, terms, line = len(t), candidates.TERMS, candidates.LINE
    values, slopes = candidates.shapes(np.concatenate([t, now + AHEAD]), t[0], now)
    rows = np.vstack([values[:, :n], y - y[-1]])
    gram, noise, wander, misfit = _weighed_products(t, rows, variance, known_wander)
    questions = np.column_stack([slopes[:, n:], values[:, n], values[:, n] * candidates.TRANSIENT])

    # Fit each relaxation to the readings and to the line d·t. That serves for every baseline.
    size = candidates.prior_sizes(t[0], float(y.max() - y.min()))[:, :, None]
    precision = gram[terms[:, :, None], terms[:, None, :]] * size * size.transpose(0, 2, 1)
    precision += _IDENTITY
    covariance = np.linalg.inv(precision)
    pull = gram[:, [_Y, line]][terms] * size
    mean = covariance @ pull
    explained = pull.transpose(0, 2, 1) @ mean
    asked = questions[terms] * size
    of_readings, of_line = (mean.transpose(0, 2, 1) @ asked).transpose(1, 0, 2)
    variances = ((covariance @ asked) * asked).sum(axis=1)

    # What a relaxation leaves unexplained of the two tells the baseline's d.
    d_precision = np.maximum(gram[line, line] - explained[:, 1, 1:], 0) + _D_PRECISION
    d_pull = gram[line, _Y] - explained[:, 1, :1] + _D_MEAN * _D_PRECISION
    d = d_pull / d_precision
    twice_log = d * d_pull - _D_MEAN**2 * _D_PRECISION - np.log(d_precision / _D_PRECISION)
    twice_log += explained[:, 0, :1] - np.linalg.slogdet(precision)[1][:, None]
    per_d = (questions[line] - of_line)[:, None]
    answers = of_readings[:, None] + d[:, :, None] * per_d
    answers[:, :, LEVEL] += y[-1]
    variances = variances[:, None] + per_d**2 / d_precision[:, :, None]
    return Fits(
        evidence=_likelihoods(twice_log).reshape(candidates.PRIOR.shape),
        answers=answers.reshape(d.size, -1),
        variances=np.maximum(variances, _LEAST_ANSWER_VARIANCE).reshape(d.size, -1),
        noise=noise,
        wander=wander,
        misfit=misfit,
    )


def _likelihoods(twice_log: Array) -> Array:
    """Scale the likelihoods so that the best is 1. None is zero, so any prior can be normalised."""
    ln_likelihoods = (twice_log - twice_log.max()) / 2
    likelihoods: Array = np.exp(np.maximum(ln_likelihoods, _LEAST_LN_LIKELIHOOD))
    return likelihoods


def _weighed_products(
    t: Array, rows: Array, variance: Array, known_wander: float
) -> tuple[Array, float, float, float]:
    """Return rows · N⁻¹ · rowsᵀ, and then the noise, the wander and the misfit of `Fits`.

    N is the covariance of the noise. It gets as much wander as the readings, in the last row, show.
    """
    apart, flexible = np.abs(t[:, None] - t), len(candidates.FLEXIBLE)
    noise = np.diag(variance + _LEAST_VARIANCE)
    noise += _LEAST_WANDER**2 * np.exp(apart / -_WANDER_MINUTES)
    white = _whitened(rows, noise)
    # The last diagonal entry of R is the length of what the columns before it cannot follow.
    missed = dgeqrf(white[:, [*candidates.FLEXIBLE, _Y]])[0][flexible, flexible]
    misfit = float(missed**2) / (len(t) - flexible)
    typical = float(np.sort(variance)[len(t) // 2]) + _LEAST_WANDER**2 / 2
    shown = 2 * (misfit - 1) * typical if misfit > _CLEAR_MISFIT else 0.0
    if wander := max(shown, known_wander**2):
        white = _whitened(rows, noise + wander * np.exp(-apart / _FURTHER_WANDER_MINUTES))
    return white.T @ white, math.sqrt(typical + wander), math.sqrt(shown), misfit


def _whitened(rows: Array, noise: Array) -> Array:
    """Transform each row into a column whose noise is independent and of unit size."""
    white: Array = dtrtrs(dpotrf(noise, lower=1)[0], rows.T, lower=1)[0]
    return white
