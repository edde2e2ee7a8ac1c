"""How often each kind of study holds the rough cell's truth. Usage: studies.py [SEEDS]"""

import sys
import tempfile
from collections import defaultdict
from pathlib import Path

import numpy as np

from labemf import analysis, runs
from labemf.runs.true_chemistry import true_model

CELL = """
[cell]
salt = "NaCl"
start_volume_mL = 150
max_volume_mL = 500
[equilibrium]
interval_s = 20
"""
CALIBRATION = '[[series]]\nkind = "calibration"\nmolality = [0.05, 0.2, 0.6, 1.5]\n'
RATIO = f"""{CELL}{CALIBRATION}
[[series]]
kind = "ratio"
second_salt = "MgCl2"
fraction = [0.25, 0.75]
ionic_strength = [0.1, 0.5, 1.5, 3]
"""
NEUTRAL = f"""{CELL}{CALIBRATION}
[neutral]
name = "glycine"
volume_mL_per_mol = 43.2
synthetic_lambda = -0.08
synthetic_zeta = 0.02
[[series]]
kind = "neutral"
salt_molality = [0.3, 2]
molality = [0.4, 0.8, 1.2]
"""
SOLID = '[[series]]\nkind = "solid"\nmolality = [0.03, 0.06, 0.1, 0.3, 0.7, 1.3, 2]\n'
FIT = 'fit = ["beta0", "beta1", "Cphi"]\n'
TEMPERATURES = f"{FIT}temperature_C = [15, 25, 35]\n{CELL}{SOLID}"
SOLVENTS = f"{FIT}{CELL}{SOLID}" + "".join(
    f'{SOLID}solvent = {{ alcohol = "ethanol", mass_fraction = {w} }}\n' for w in (0.1, 0.2)
)


def of_ratio(run, truth):
    found = analysis.study(run.readings).fitted.parameters["theta"]
    yield "θ", found.value - truth.parameters["theta(Mg,Na)"].value, found.u
    yield from of_points(run, run.points)


def of_neutral(run, _):
    found = analysis.study(run.readings)
    for name, true in (("lambda", -0.08), ("zeta", 0.02)):
        yield name, found.fitted.parameters[name].value - true, found.fitted.parameters[name].u
    ratio = found.points[-1].ln_gamma_ratio["glycine"]
    yield "ln γ/γ°", ratio.value - (2 * -0.08 * 2 + 0.02 * 2**2), ratio.u


def of_temperatures(run, truth):
    found = analysis.study(run.readings, analysis.Settings(across=["temperature"]))
    for one in found.enthalpies:
        true = truth.relative_enthalpy_J_per_kg(one.molality, one.temperature_C)
        yield "L, J/kg", one.relative.value - true, one.relative.u


def of_solvents(run, _):
    settings = analysis.Settings(model="pitzer-simonson", across=["solvent"])
    yield from of_points(run, [one.point for one in analysis.study(run.readings, settings).points])


def of_points(run, points):
    for point in points:
        if point.ln_gamma is not None and not point.assumed:
            yield "ln γ±", point.ln_gamma - run.true_ln_gamma(point), point.u_ln_gamma


STUDIES = {
    "ratio": (RATIO, of_ratio),
    "neutral": (NEUTRAL, of_neutral),
    "across temperatures": (TEMPERATURES, of_temperatures),
    "across solvents": (SOLVENTS, of_solvents),
}


def main(seeds=20):
    for study, (text, errors_of) in STUDIES.items():
        found = defaultdict(list)
        for seed in range(seeds):
            with tempfile.TemporaryDirectory() as folder:
                protocol = Path(folder) / "protocol.toml"
                protocol.write_text(text, encoding="utf-8")
                simulation = runs.Simulation(seed=seed, preset="rough")
                run = runs.rehearse(protocol, Path(folder) / "run", simulation)
                truth = true_model(runs.load_protocol(protocol).protocol, simulation)
                for name, error, u in errors_of(run, truth):
                    found[name].append((error, u))
        for name, pairs in found.items():
            error, u = np.array(pairs, dtype=float).T
            print(
                f"{study}, {name}: {np.mean(abs(error) < 1.96 * u):.0%} of {len(u)} held; "
                f"RMS of error/u {np.sqrt(np.mean((error / u) ** 2)):.2f}; "
                f"median u {np.median(u):.3g}",
                flush=True,
            )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
