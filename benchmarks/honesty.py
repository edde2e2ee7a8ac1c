"""Do the stated 95 % intervals hold the truth, and does a healthy cell raise false alarms?

Also times a library of a million points. Usage: PYTHONPATH=tests honesty.py [intervals|library]...
"""

import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

from labemf import runs
from labemf.library import Library
from postgres import postgres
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


def intervals():
    with ProcessPoolExecutor(4) as pool:
        alpha, ln_gamma, alarms = map(np.array, zip(*pool.map(one, SEEDS), strict=True))
    for name, z in (("α", alpha), ("ln γ±", ln_gamma)):
        held, size = np.mean(abs(z) < 1.96), np.sqrt(np.mean(z**2))
        print(f"{name}: {held:.1%} held; error ÷ u is {size:.2f} (RMS).")
    print(f"False alarms: {alarms.sum()} of {len(alarms)} runs.")


def library():
    salts = ["NaCl", "NaBr", "KCl", "KBr", "LiCl", "CsCl", "MgCl2", "CaCl2", "NaNO3", "KNO3"]
    with postgres() as (url, _):
        store = Library(url)
        for n in range(1000):
            molality = {salts[n % 10]: 1.0, ("NH4Cl", "NaI", "KI", "LiBr", "CsI")[n // 10 % 5]: 0.5}
            run = {"id": f"{n}", "title": "", "salt": salts[n % 10], "simulated": True}
            point = {"molality": molality, "temperature_C": 25.0, "E_mV": 100.0}
            store.store(run | {"slope_mV": None, "provenance": {}}, [point] * 1000)
        for name, task in (
            ("List", store.runs),
            ("Select one system", lambda: store.points(["NaCl", "NaI"])),
        ):
            began = time.perf_counter()
            print(f"{name}: {len(task())} rows in {time.perf_counter() - began:.2f} s.")


if __name__ == "__main__":
    for part in sys.argv[1:] or ["intervals", "library"]:
        {"intervals": intervals, "library": library}[part]()
