"""How far each block of readings can be trusted."""

import numpy as np

from labemf.equilibrium.blocks import Array, Window

STEP_SQUARED_OVER_VARIANCE = 24
"""A block from a coarse display is given half the variance of one rounding, which is step²/12."""

_NO_ZERO_VARIANCE = 1e-18  # mV², so that readings without noise have a finite weight
_MOST_AVERAGES = 30  # the cost of a fit rises steeply with their number
_SMOOTHING_NOISE = 0.45  # of a step; with more, the mean of many readings follows the potential

# For a coarse display. All are in steps of the meter, and variances in their squares.
_STILL = 1e-3  # a block that changed by less shows a value of the display itself
_MOVED = 0.15  # a larger change begins a new stay
_WHOLE_STEP = 0.9  # so large a change has gone right past the edge, and is no flicker
_FLICKERING = 0.45  # from the edge; a block that is nearer is a mix of two values
_TOWARDS_THE_EDGE = 0.6  # the share of that distance by which such a block is moved
_BLOCKS_PER_LOOK = 4  # a stay of any length weighs as much as so many blocks
_VARIANCE_IF_FLICKERING, _VARIANCE_IF_STILL = 0.1, 0.3  # times the squared distance from the edge
_LEAST_VARIANCE = 0.005  # so that no block counts as exact


def is_coarse(noise_mV: float, resolution_mV: float) -> bool:
    """Whether there is too little noise to smooth the meter's steps away."""
    return noise_mV < _SMOOTHING_NOISE * resolution_mV


def averages(window: Window, noise_mV: float, resolution_mV: float) -> tuple[Array, Array, Array]:
    """Times, potentials and variances of at most 30 averages over the window."""
    E_mV, variance = window.E_mV, noise_mV**2 / window.count
    if is_coarse(noise_mV, resolution_mV):
        E_mV, variance = _unrounded(E_mV, resolution_mV)
    n = len(E_mV)
    if n <= _MOST_AVERAGES:
        return window.time_s, E_mV, variance
    starts = np.arange(_MOST_AVERAGES) * n // _MOST_AVERAGES
    weight = 1 / np.maximum(variance, _NO_ZERO_VARIANCE)
    sums = np.add.reduceat(np.array([window.time_s, E_mV, np.ones(n)]) * weight, starts, axis=1)
    return sums[0] / sums[2], sums[1] / sums[2], 1 / sums[2]


def _unrounded(E_mV: Array, step_mV: float) -> tuple[Array, Array]:
    """A display that flickers between two values pins the potential near the edge between them.

    One that stands still says only that it is somewhere within the step, and adds little by
    saying so again.
    """
    change = np.abs(np.diff(E_mV)) / step_mV
    shown_mV = E_mV[1:][change < _STILL]
    if not len(shown_mV):
        return E_mV, np.full(len(E_mV), step_mV**2 / STEP_SQUARED_OVER_VARIANCE)
    off_edge = (E_mV - shown_mV[-1]) / step_mV % 1 - 0.5
    stay = np.cumsum(np.append(False, change > _MOVED))
    repeats = np.maximum(1, np.bincount(stay)[stay] / _BLOCKS_PER_LOOK)
    flickering = (np.abs(off_edge) < _FLICKERING) & (np.append(change, change[-1]) < _WHOLE_STEP)
    E_mV = E_mV - np.where(flickering, _TOWARDS_THE_EDGE, 0.0) * off_edge * step_mV
    factor = np.where(flickering, _VARIANCE_IF_FLICKERING, _VARIANCE_IF_STILL)
    return E_mV, step_mV**2 * (factor * off_edge**2 * repeats + _LEAST_VARIANCE)
