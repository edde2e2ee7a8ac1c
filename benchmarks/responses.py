"""Synthetic electrode responses whose true drift is known: 90 min, read every 2 s."""

from dataclasses import dataclass

import numpy as np
from scipy.signal import lfilter

LIMIT, TOO_EARLY = 0.01, 0.011  # mV/min
STANDARD = ["plain", "tail", "overshoot", "creep", "rounded", "rounded creep", "noisy", "spikes"]
FURTHER = [
    "two slow terms",
    "stretched",
    "slow electrode",
    "large step",
    "near the limit",
    "wander",
    "ripple",
    "second step",
    "every 30 s",
    "uneven with gaps",
]


@dataclass(frozen=True)
class Response:
    time_s: np.ndarray
    E_mV: np.ndarray
    true_mV: np.ndarray
    worst_ahead: np.ndarray  # the largest true |drift| from each reading onward

    @property
    def right_s(self):
        """The earliest right moment, or None if there is none."""
        within = self.worst_ahead <= LIMIT
        return self.time_s[within][0] if within.any() else None


def response(family, seed):
    rng = np.random.default_rng([seed, (STANDARD + FURTHER).index(family)])
    between = rng.uniform
    time_s = np.arange(0, 5400, 2.0)
    t = time_s / 60

    def either_way(low, high):
        return rng.choice([-1, 1]) * between(low, high)

    def coloured(sd, correlation_s):
        kept = np.exp(-2 / correlation_s)
        white = rng.normal(0, sd * np.sqrt(1 - kept**2), len(t) + 1000)
        return lfilter([1], [1, -kept], white)[1000:]

    step = either_way(30, 150) if family == "large step" else either_way(1, 15)
    share = between(0.02, 0.15)
    tau = between(6, 15) if family == "slow electrode" else between(1.5, 6)
    slow = np.exp(-((t / tau) ** (between(0.5, 0.8) if family == "stretched" else 1)))
    if family == "two slow terms":
        slow = (np.exp(-t / between(1, 3)) + np.exp(-t / between(4, 12))) / 2
    true = between(100, 300) - step * ((1 - share) * np.exp(-t / between(0.1, 0.5)) + share * slow)
    if "creep" in family:
        true += either_way(0.013, 0.03) * t
    else:
        true += (
            either_way(0.005, 0.008) if family == "near the limit" else between(-0.004, 0.004)
        ) * t
    if family == "tail":
        true -= step * between(0.02, 0.1) / np.sqrt(1 + t / 0.5)
    if family == "overshoot":
        true += np.sign(step) * between(0.15, 0.5) * np.exp(-t / between(8, 15))
    if family == "second step":
        true += either_way(0.2, 2) * np.exp(-np.maximum(t - between(3, 5), 0) / between(0.05, 1))
    drift = np.abs(np.gradient(true, t))

    E = true + (5 if family == "noisy" else 1) * (rng.normal(0, 0.01, len(t)) + coloured(0.004, 30))
    if family == "wander":
        E += coloured(0.015, 120)
    if family == "ripple":
        E += 0.015 * np.sin(2 * np.pi * t / between(1, 4) + between(0, 7))
    if family == "spikes":
        E += (rng.random(len(t)) < 0.01) * rng.choice([-1, 1], len(t)) * between(1, 2, len(t))
    if "rounded" in family:
        E = np.round(E, 1)
    kept = np.full(len(t), True)
    if family == "every 30 s":
        kept = time_s % 30 == 0
    if family == "uneven with gaps":
        kept = (rng.random(len(t)) < 0.4) & ((t + between(0, 12)) % 12 > 2)
    return Response(
        time_s[kept], E[kept], true[kept], np.maximum.accumulate(drift[::-1])[::-1][kept]
    )
