"""Where the potential is heading: an average over the fitted curves, weighted by evidence.

The units are those of `candidates`.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from labemf.equilibrium.blocks import Array
from labemf.equilibrium.candidates import PLAIN, TAUS
from labemf.equilibrium.fits import AHEAD, DRIFTS, LEVEL, UNRELAXED, Fits

ACCEPTED_RISK = 0.025
"""A potential is settled once `Forecast.risk` is no more than this."""
_CLEARLY_ABOVE = 1.1  # times the limit; a drift just at the limit could never be decided


@dataclass(frozen=True)
class Forecast:
    """What the fitted curves say together.

    Potentials and drifts are in the units of `candidates`.
    """

    level: float
    """The potential now, freed of noise."""
    u_level: float
    """The standard uncertainty of `level`."""
    unrelaxed: float
    """The root mean square of what is left to relax."""
    drift: float
    """The drift now. The limit is 1."""
    u_drift: float
    """The standard uncertainty of `drift`."""
    final_drift: float
    """The drift at the last of the times `AHEAD`, which is mostly the baseline's."""
    minutes_relaxing: float
    """The minutes until the expected drift is within the limit for good. It may be infinite."""
    risk: float
    """The probability that the drift is, or will become, clearly above the limit."""
    noise: float
    """The standard deviation of one average, with the wander in it."""


def forecast(fits: Fits, prior: Array) -> Forecast:
    """Average the fits by their evidence. `prior` is each candidate's probability beforehand."""
    weight = (prior * fits.evidence).ravel()
    weight /= weight.sum()
    answers, variances = fits.answers, fits.variances
    margins = (np.abs(answers[:, DRIFTS]) - _CLEARLY_ABOVE) / np.sqrt(variances[:, DRIFTS])
    mean = weight @ answers
    *drifts, level, unrelaxed = mean.tolist()
    u = np.sqrt(weight @ (variances + (answers - mean) ** 2)).tolist()
    return Forecast(
        level=level,
        u_level=u[LEVEL],
        unrelaxed=math.hypot(unrelaxed, u[UNRELAXED]),
        drift=drifts[0],
        u_drift=u[0],
        final_drift=drifts[-1],
        minutes_relaxing=_minutes_until_within(np.abs(mean[DRIFTS])),
        risk=float(weight @ ndtr(margins.max(axis=1))),
        noise=fits.noise,
    )


def slow_remnant(ahead: Forecast, fits: Fits, prior: Array) -> float:
    """What may be left of a relaxation that is too slow for one wait to tell from a baseline.

    It is taken to be as slow as the slowest candidate. The fitted baseline may belong to it, and
    so may the whole drift, as far as the response is not a plain one.
    """
    weight = prior * fits.evidence
    not_plain = 1 - weight[PLAIN].sum() / weight.sum()
    return float(TAUS[-1]) * math.hypot(ahead.final_drift, not_plain * ahead.drift)


def _minutes_until_within(speeds: Array) -> float:
    worst_ahead = np.maximum.accumulate(speeds[::-1])
    return math.inf if speeds[-1] > 1 else float(np.interp(1, worst_ahead, AHEAD[::-1]))
