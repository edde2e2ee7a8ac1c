"""How far each block of readings can be trusted."""

import numpy as np

from labemf.equilibrium.blocks import Array, Window

_MOST_AVERAGES = 30


def is_coarse(noise_mV: float, resolution_mV: float) -> bool:
    """Whether there is too little noise to smooth the meter's steps away."""
    return noise_mV < 0.45 * resolution_mV


def averages(window: Window, noise_mV: float, resolution_mV: float) -> tuple[Array, Array, Array]:
    """Times, potentials and variances of at most 30 averages over the window."""
    E_mV, variance = window.E_mV, noise_mV**2 / window.count
    if is_coarse(noise_mV, resolution_mV):
        E_mV, variance = _unrounded(E_mV, resolution_mV)
    n = len(E_mV)
    if n <= _MOST_AVERAGES:
        return window.time_s, E_mV, variance
    starts = np.arange(_MOST_AVERAGES) * n // _MOST_AVERAGES
    weight = 1 / np.maximum(variance, 1e-18)
    sums = np.add.reduceat(np.array([window.time_s, E_mV, np.ones(n)]) * weight, starts, axis=1)
    return sums[0] / sums[2], sums[1] / sums[2], 1 / sums[2]


def _unrounded(E_mV: Array, step_mV: float) -> tuple[Array, Array]:
    """A display that flickers between two values pins the potential near the edge between them.

    One that stands still says only that it is somewhere within the step, and adds little by
    saying so again.
    """
    change = np.abs(np.diff(E_mV)) / step_mV
    shown_mV = E_mV[1:][change < 1e-3]
    if not len(shown_mV):
        return E_mV, np.full(len(E_mV), step_mV**2 / 24)
    off_edge = (E_mV - shown_mV[-1]) / step_mV % 1 - 0.5
    stay = np.cumsum(np.append(False, change > 0.15))
    repeats = np.maximum(1, np.bincount(stay)[stay] / 4)
    flickering = (np.abs(off_edge) < 0.45) & (np.append(change, change[-1]) < 0.9)
    E_mV = E_mV - flickering * 0.6 * off_edge * step_mV
    return E_mV, step_mV**2 * (np.where(flickering, 0.1, 0.3) * off_edge**2 * repeats + 0.005)
