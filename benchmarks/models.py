"""The Pitzer model beside Pytzer (pip install pytzer==0.6.0), with the same parameters.

Given a table of evaluated γ± (salt, molality, gamma_pm, primary), prints each model's error.
"""

import csv
import importlib.util
import os
import subprocess
import sys
import time
import timeit
import tracemalloc
from collections import defaultdict
from itertools import combinations
from pathlib import Path

import numpy as np

from labemf import thermo
from labemf.thermo.species import CHARGES

SYSTEMS = {
    "Na-Mg-Cl": {"Na": 1.0, "Mg": 0.5, "Cl": 2.0},
    "sea water": {
        "Na": 0.48618,
        "Cl": 0.5692,
        "K": 0.01058,
        "Mg": 0.05474,
        "Ca": 0.01075,
        "SO4": 0.02927,
    },
}


def ours(_ions):
    model = thermo.model("pitzer")
    return lambda molality: model.activities(molality).ln_gamma_species


def peer(ions):
    os.environ["JAX_ENABLE_X64"] = "1"
    import jax
    import pytzer

    def value(name, *species):
        found = thermo.model("pitzer").parameters.find(name, *species)
        return found.value if found else 0.0

    def constant(*values):
        return lambda T, P: (*values, True)

    library = pytzer.Library(name="labemf")
    library.update_Aphi(constant(0.3915))
    library.update_func_J(pytzer.unsymmetrical.Harvie)
    cations, anions = ([ion for ion in ions if sign * CHARGES[ion] > 0] for sign in (1, -1))
    for salt in (thermo.Salt(cation, anion) for cation in cations for anion in anions):
        betas = [value(f"beta{i}", salt.formula) for i in range(3)]
        C = value("Cphi", salt.formula) / (2 * (salt.z_cation * salt.z_anion) ** 0.5)
        alpha = 1.4 if min(salt.z_cation, salt.z_anion) > 1 else 2
        library.update_ca(salt.cation, salt.anion, constant(*betas, C, 0, alpha, 12, -9))
    for pair in combinations(cations, 2):
        library.update_cc(*pair, constant(value("theta", *pair)))
        for anion in anions:
            library.update_cca(*pair, anion, constant(value("psi", *pair, anion)))
    for pair in combinations(anions, 2):
        library.update_aa(*pair, constant(value("theta", *pair)))
        for cation in cations:
            library.update_caa(cation, *pair, constant(value("psi", *pair, cation)))
    pytzer = pytzer.set_library(pytzer, library)
    one = jax.jit(lambda m: pytzer.log_activity_coefficients(m, 298.15, 10.1325))
    many = jax.jit(jax.vmap(one))
    return lambda m: jax.block_until_ready((many if np.ndim(m["Na"]) else one)(m))


def scaled(ions, n):
    return {ion: m * np.linspace(0.1, 3, n) for ion, m in ions.items()}


def best_s(function, molality):
    function(molality)
    return min(timeit.repeat(lambda: function(molality), number=10, repeat=10)) / 10


def first_answer_s(maker, system):
    code = f"import models as b; b.{maker.__name__}(s := b.SYSTEMS[{system!r}])(s)"
    began = time.perf_counter()
    subprocess.run([sys.executable, "-c", code], cwd=Path(__file__).parent, check=True)
    return time.perf_counter() - began


def speed():
    print("| System | Task | labemf, ms | Pytzer, ms | Ratio |\n|---|---|---|---|---|")
    for system, ions in SYSTEMS.items():
        both = ours(ions), peer(ions)
        assert abs(both[0](ions)["Na"] - both[1](ions)["Na"]) < 1e-6
        tasks = {
            "start to first answer": [first_answer_s(maker, system) for maker in (ours, peer)],
            "one composition": [best_s(function, ions) for function in both],
            "10,000": [best_s(function, scaled(ions, 10_000)) for function in both],
        }
        for task, (a, b) in tasks.items():
            print(f"| {system} | {task} | {1000 * a:.4g} | {1000 * b:.4g} | {b / a:.1f} |")


def scaling():
    function, seconds = ours(None), []
    for n in (100_000, 1_000_000):
        molality = scaled(SYSTEMS["sea water"], n)
        seconds.append(min(timeit.repeat(lambda m=molality: function(m), number=1, repeat=3)))
    tracemalloc.start()
    function(molality)
    print(f"\nA million sea waters take {seconds[1] / seconds[0]:.1f} times as long as 100,000,")
    print(f"and {tracemalloc.get_traced_memory()[1] / 1e6:.0f} MB at the peak.")


def errors(path):
    measured = defaultdict(list)
    with path.open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            if row["primary"] == "1" and row["gamma_pm"]:
                measured[row["salt"]].append(
                    (float(row["molality"]), np.log(float(row["gamma_pm"])))
                )
    print("| Model | Salts | Median RMS | Worst RMS |\n|---|---|---|---|")
    for name in thermo.MODELS:
        model, rms = thermo.model(name), {}
        for salt, table in measured.items():
            try:
                results = [(model.activities({salt: m}), y) for m, y in table]
            except thermo.ThermoError:
                continue
            misses = [r.ln_gamma[salt] - y for r, y in results if r.in_range]
            if misses:
                rms[salt] = np.sqrt(np.mean(np.square(misses)))
        worst, median = max(rms, key=rms.get), np.median(list(rms.values()))
        print(f"| `{name}` | {len(rms)} | {median:.3f} | {rms[worst]:.3f} ({worst}) |")


if __name__ == "__main__":
    if sys.argv[1:]:
        errors(Path(sys.argv[1]))
    else:
        speed() if importlib.util.find_spec("pytzer") else print("Pytzer is not installed.")
        scaling()
