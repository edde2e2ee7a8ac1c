"""Do the stated 95 % intervals hold the truth, and does a healthy cell raise false alarms?

Usage: PYTHONPATH=tests honesty.py
"""

import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

from labemf import runs
from rehearsing import write

SEEDS = range(100)


def one(seed):
    with tempfile.TemporaryDirectory() as name:
        result = runs.rehearse(
            write(Path(name), points=3), Path(name, "run"), runs.Simulation(seed=seed)
        )
    (fit,) = result.harned
    mixtures = [point for point in fit.points if point.reading.molality[fit.second_salt]]
    misses = [(p.ln_gamma - result.truth_of(p).ln_gamma) / p.u_ln_gamma for p in mixtures]
    alarm = any(check.verdict == "failed" for check in result.checks)
    return (fit.alpha - result.true_alpha(fit)) / fit.u_alpha, misses, alarm


def main():
    with ProcessPoolExecutor(4) as pool:
        alpha, ln_gamma, alarms = map(np.array, zip(*pool.map(one, SEEDS), strict=True))
    for name, z in (("α", alpha), ("ln γ±", ln_gamma)):
        held, size = np.mean(abs(z) < 1.96), np.sqrt(np.mean(z**2))
        print(f"{name}: {held:.1%} held; error ÷ u is {size:.2f} (RMS).")
    print(f"False alarms: {alarms.sum()} of {len(alarms)} runs.")


if __name__ == "__main__":
    main()
