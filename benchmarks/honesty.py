"""Do the stated 95 % intervals hold the truth, and does a healthy cell raise false alarms?

Usage: PYTHONPATH=tests honesty.py [FOLDER]. Runs that are already in FOLDER are analysed again.
"""

import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np

import made_up
from labemf import analysis, runs
from labemf.protocol import parse_protocol
from labemf.runs.true_chemistry import true_model

SEEDS = range(200)
PROTOCOL = """
[cell]
salt = "NaCl"
start_volume_mL = 200
max_volume_mL = 500
[equilibrium]
interval_s = 20
[[series]]
kind = "calibration"
molality = [0.1, 0.3, 1.0, 3.0]
[[series]]
kind = "titration"
second_salt = "NaNO3"
ionic_strength = [1, 3]
points = 5
"""
KEYS = {"theta": "theta(Cl,NO3)", "psi": "psi(Cl,NO3,Na)"}


def rough_run(parent, seed):
    """Each result's error with its uncertainty, and whether a check failed."""
    simulation, folder = runs.Simulation(seed=seed, preset="rough"), parent / f"run-{seed}"
    if not folder.exists():
        runs.rehearse(parent / "protocol.toml", folder, simulation)
    result, truth = runs.analyse(folder), true_model(parse_protocol(PROTOCOL), simulation)
    measured = [point for point in result.points if point.ln_gamma and not point.assumed]
    errors = {
        "α": [(fit.alpha - result.true_alpha(fit), fit.u_alpha) for fit in result.harned],
        "ln γ±": [(p.ln_gamma - result.true_ln_gamma(p), p.u_ln_gamma) for p in measured],
    }
    for (name, key), symbol in zip(KEYS.items(), "θψ", strict=True):
        found = result.fits[0].fit.parameters.get(name)
        errors[symbol] = [(found.value - truth.parameters[key].value, found.u)] if found else []
    return errors, any(check.verdict == "failed" for check in result.checks)


def made_up_campaign(layout, seed):
    with tempfile.TemporaryDirectory() as folder:
        tables = made_up.write_tables(Path(folder), seed, layout)
        readings = [reading for table in tables for reading in analysis.read_readings(table)]
    theta = analysis.fit(readings).fit.parameters["theta"]
    return theta.value - made_up.THETA, theta.u


def show(name, pairs):
    errors, u = np.array(pairs).T
    held, size = np.mean(abs(errors) < 1.96 * u), np.sqrt(np.mean((errors / u) ** 2))
    rms = np.sqrt(np.mean(errors**2))
    print(f"| {name} | {len(u)} | {100 * held:.1f} % | {size:.2f} | {rms:.4f} |")


def main(parent):
    (parent / "protocol.toml").write_text(PROTOCOL, encoding="utf-8")
    print("| Result | Values | 95 % intervals that hold the truth | Error ÷ u | RMS error |")
    print("|---|---|---|---|---|")
    with ProcessPoolExecutor() as pool:
        errors, alarms = zip(*pool.map(partial(rough_run, parent), SEEDS), strict=True)
        for name in errors[0]:
            show(f"{name}, rough cell", [pair for run in errors for pair in run[name]])
        for layout in made_up.LAYOUTS:
            pairs = list(pool.map(partial(made_up_campaign, layout), SEEDS))
            show(f"θ, made-up tables ({layout})", pairs)
    print(f"\nHealthy rough runs that failed a check: {sum(alarms)} of {len(alarms)}.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[1] if sys.argv[1:] else scratch))
