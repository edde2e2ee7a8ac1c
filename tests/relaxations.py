"""Potentials that relax along a curve whose true drift is known in closed form."""

import math

import numpy as np

RIGHT_S = 60 * 4 * math.log(25)  # when exp(−t/4) mV has slowed to 0.01 mV/min


def relaxing(t):
    return 200 - 9 * np.exp(-t / 0.3) - np.exp(-t / 4)


def trace(curve=relaxing, every_s=2.0, minutes=60, noise_mV=0.01, decimals=6, seed=0):
    time_s = np.arange(0, 60 * minutes, every_s)
    E_mV = curve(time_s / 60) + np.random.default_rng(seed).normal(0, noise_mV, len(time_s))
    return list(zip(time_s.tolist(), E_mV.round(decimals).tolist(), strict=True))
