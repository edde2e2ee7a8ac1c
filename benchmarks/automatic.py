"""A whole system on the automatic bench. Usage: PYTHONPATH=tests automatic.py [PART]...

The parts are `day` (the default cell, beside a bench with one burette), `rough` and `beset`.
"""

import sys
import tempfile
from collections import Counter, defaultdict
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np

import unattended
from honesty import show
from labemf import runs, thermo
from labemf.protocol import outlook
from labemf.runs.foreseeing import foreseen_budgets, total
from labemf.runs.rehearsal import plan_rehearsal
from labemf.runs.starting import plan_text
from labemf.runs.true_chemistry import true_model

WHOLE_SEEDS, SHORTENED_SEEDS, ROUGH_SEEDS, BESET_RUNS = 2, 6, 100, 200
IONIC_STRENGTHS = np.array([0.3, 0.5, 1, 2, 3, 4, 5, 6])
KEYS = {"theta": "theta(Br,NO3)", "psi": "psi(Br,NO3,Na)"}


def campaign(layout, shortened):
    planned = plan_rehearsal("whole-system", runs.Simulation(layout=layout))[0]
    return runs.shorten(planned) if shortened else planned


def rehearsed(planned, simulation):
    with tempfile.TemporaryDirectory() as folder:
        return runs.rehearse(planned, Path(folder, "run"), simulation)


def default_run(planned, layout, seed):
    """Hours, visits, and the worst errors of the ionic strength and of ln γ±."""
    result = rehearsed(planned, runs.Simulation(layout=layout, seed=seed))
    assert result.complete, result.stop_reason
    titrated = [point for point in result.points if point.reading.series == "titration"]
    true_I = np.array([thermo.ionic_strength(result.truth_of(p).molality) for p in titrated])
    off = np.abs(true_I[:, None] / IONIC_STRENGTHS - 1).min(axis=1)
    errors = [p.ln_gamma - result.true_ln_gamma(p) for p in result.points if p.ln_gamma]
    return result.bench_time_s / 3600, result.visits, off.max(), np.abs(errors).max()


def day():
    print(
        "| Bench | Points | Stocks | Visits | Hours | Worst I | Worst ln γ± |\n" + "|---" * 7 + "|"
    )
    for layout, shortened in (("single", False), ("automatic", False), ("automatic", True)):
        planned = campaign(layout, shortened)
        seeds = range(SHORTENED_SEEDS if shortened else WHOLE_SEEDS)
        with ProcessPoolExecutor() as pool:
            found = pool.map(default_run, [planned] * len(seeds), [layout] * len(seeds), seeds)
            hours, visits, off, error = np.array(list(found)).T
        stocks = len(outlook.recipes(planned.protocol, planned.plan))
        print(
            f"| {layout}{', shortened' * shortened} | {planned.plan.points} | {stocks} "
            f"| {visits.max():.0f} | {hours.min():.1f} to {hours.max():.1f} "
            f"| {100 * off.max():.2f} % | {error.max():.4f} |",
            flush=True,
        )


def rough_run(planned, seed):
    """Each result's error with its uncertainty, and the number of visits."""
    simulation = runs.Simulation(layout="automatic", preset="rough", seed=seed)
    result, truth = rehearsed(planned, simulation), true_model(planned.protocol, simulation)
    measured = [p for p in result.points if p.ln_gamma and p.reading.used and not p.assumed]
    errors = {
        "α": [(fit.alpha - result.true_alpha(fit), fit.u_alpha) for fit in result.harned],
        "ln γ±": [(p.ln_gamma - result.true_ln_gamma(p), p.u_ln_gamma) for p in measured],
    }
    for (name, key), symbol in zip(KEYS.items(), "θψ", strict=True):
        found = result.fits[0].fit.parameters[name]
        errors[symbol] = [(found.value - truth.parameters[key].value, found.u)]
    return errors, result.visits if result.complete else 0


def rough():
    text = campaign("automatic", True).text + "\n[equilibrium]\ninterval_s = 20\n"
    planned = plan_rehearsal(plan_text(text, "rough"), runs.Simulation(layout="automatic"))[0]
    with ProcessPoolExecutor() as pool:
        found = list(pool.map(rough_run, [planned] * ROUGH_SEEDS, range(ROUGH_SEEDS)))
    errors = [errors for errors, visits in found if visits]
    print("Rough runs by their visits (0 if stopped):", dict(Counter(v for _, v in found)))
    print("| Result | Values | 95 % intervals that hold the truth | Error ÷ u | RMS error |")
    for name in errors[0]:
        show(name, [pair for run in errors for pair in run[name]])
    predicted = defaultdict(list)
    for (kind, _), budget in foreseen_budgets(planned).items():
        predicted[{"alpha": "α", "theta": "θ", "psi": "ψ"}[kind]].append(total(budget))
    for name, u in predicted.items():
        rms = np.sqrt(np.mean([[error**2 for error, _ in run[name]] for run in errors], axis=0))
        print(f"Predicted u({name}) ÷ RMS error:", np.round(np.array(u) / rms, 2))


def beset_run(seed):
    with tempfile.TemporaryDirectory() as folder:
        try:
            return unattended.beset_run(Path(folder), seed)
        except AssertionError as error:
            print(f"Seed {seed} FAILED: {error}", flush=True)
            return Counter(failed=1)


def beset():
    with ProcessPoolExecutor(3, get_context("spawn")) as pool:
        seen = sum(pool.map(beset_run, range(BESET_RUNS)), Counter())
    print(f"{BESET_RUNS} runs, {seen['failed']} failed:", dict(seen))


if __name__ == "__main__":
    for part in sys.argv[1:] or ["day", "rough", "beset"]:
        {"day": day, "rough": rough, "beset": beset}[part]()
