"""Where the potential is heading: an average over the candidate curves, weighted by evidence.

Each candidate is linear in its coefficients, so its posterior and its evidence are exact. The
units are those of `candidates`.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import dtrtrs
from scipy.special import ndtr

from labemf.equilibrium import candidates
from labemf.equilibrium.blocks import Array

_AHEAD = np.array([0, 2, 4, 7, 11, 16, 25, 90.0])  # minutes
_CLEARLY_ABOVE = 1.1
_LEAST_WANDER, _WANDER_MINUTES = 0.4, 0.6


@dataclass(frozen=True)
class Forecast:
    level: float
    u_level: float
    unrelaxed: float
    drift: float
    u_drift: float
    final_drift: float
    minutes_relaxing: float  # until the expected drift is within the limit for good
    risk: float  # the probability that the drift is, or will become, clearly above the limit
    noise: float  # of one average, wander included
    misfit: float  # variance about a flexible curve over the expected variance


def forecast(t: Array, y: Array, variance: Array, now: float) -> Forecast:
    offset, terms = y[-1], candidates.TERMS
    rows = np.vstack([candidates.shapes(t, t[0], now)[0], y - offset])
    gram, noise, misfit = _weighed_products(t, rows, variance)
    size = candidates.prior_sizes(t[0], float(np.ptp(y)))
    expected = candidates.PRIOR_MEANS / size
    precision = gram[terms[:, :, None], terms[:, None, :]] * size[:, :, None] * size[:, None, :]
    precision += np.eye(terms.shape[1])
    covariance = np.linalg.inv(precision)
    pull = gram[terms, -1] * size + expected
    mean = np.einsum("hij,hj->hi", covariance, pull)
    evidence = (mean * pull - expected**2).sum(axis=1) - np.linalg.slogdet(precision)[1]
    log_weight = candidates.LOG_PRIOR + evidence / 2
    weight = np.exp(log_weight - log_weight.max())
    weight /= weight.sum()

    # Ask each candidate for its drift at each time ahead, its level, and what is left to relax.
    values, slopes = candidates.shapes(now + _AHEAD, t[0], now)
    questions = np.column_stack([slopes, values[:, 0], values[:, 0] * candidates.TRANSIENT])
    asked = questions[terms] * size[:, :, None]
    answers = np.einsum("hi,hiq->hq", mean, asked)
    variances = np.maximum(np.einsum("hiq,hiq->hq", covariance @ asked, asked), 1e-12)
    margins = (np.abs(answers[:, :-2]) - _CLEARLY_ABOVE) / np.sqrt(variances[:, :-2])
    *drifts, level, unrelaxed = (weight @ answers).tolist()
    u = np.sqrt(weight @ (variances + (answers - weight @ answers) ** 2)).tolist()
    return Forecast(
        level=float(offset + level),
        u_level=u[-2],
        unrelaxed=math.hypot(unrelaxed, u[-1]),
        drift=drifts[0],
        u_drift=u[0],
        final_drift=drifts[-1],
        minutes_relaxing=_minutes_until_within(np.abs(drifts)),
        risk=float(weight @ ndtr(margins.max(axis=1))),
        noise=noise,
        misfit=misfit,
    )


def _weighed_products(t: Array, rows: Array, variance: Array) -> tuple[Array, float, float]:
    """rows · N⁻¹ · rowsᵀ, where the noise N gets as much wander as the last row, y, shows."""
    apart = np.abs(t[:, None] - t)
    noise = np.diag(variance + 1e-4) + _LEAST_WANDER**2 * np.exp(-apart / _WANDER_MINUTES)
    white = dtrtrs(np.linalg.cholesky(noise), rows.T, lower=1)[0]
    flexible = np.linalg.qr(white[:, candidates.FLEXIBLE])[0]
    missed = white[:, -1] - flexible @ (flexible.T @ white[:, -1])
    misfit = float(missed @ missed) / max(len(t) - len(candidates.FLEXIBLE), 1)
    typical = float(np.sort(variance)[len(t) // 2]) + _LEAST_WANDER**2 / 2
    wander = 2 * (misfit - 1) * typical if misfit > 1.3 else 0.0
    if wander:
        white = dtrtrs(np.linalg.cholesky(noise + wander * np.exp(-apart)), rows.T, lower=1)[0]
    return white.T @ white, math.sqrt(typical + wander), misfit


def _minutes_until_within(speeds: Array) -> float:
    worst_ahead = np.maximum.accumulate(speeds[::-1])
    return math.inf if speeds[-1] > 1 else float(np.interp(1, worst_ahead, _AHEAD[::-1]))
