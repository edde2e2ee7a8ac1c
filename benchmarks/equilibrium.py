"""The equilibrium rule beside the classic ones, on synthetic responses and on real recordings.

Usage: equilibrium.py [FOLDER OF TRACES]. The rule was tuned on seeds from 10,000 up.
"""

import sys
import time
import tracemalloc
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np

from labemf.equilibrium import DriftWatch, replay
from responses import FURTHER, LIMIT, STANDARD, TOO_EARLY, response

SEEDS = range(200)


def first(time_s, accepted):
    return time_s[accepted][0] if accepted.any() else None


def slopes(time_s, E_mV, minutes):
    """Of a straight line through the window that ends at each reading, in mV/min."""
    t, E = time_s / 60, E_mV - E_mV[0]
    sums = np.cumsum(np.pad([np.ones_like(t), t, E, t * t, t * E], ((0, 0), (1, 0))), axis=1)
    n, st, sE, stt, stE = sums[:, 1:] - sums[:, t.searchsorted(t - minutes)]
    full = (t >= minutes) & (n > 2)
    return np.divide(n * stE - st * sE, n * stt - st**2, out=np.full_like(t, np.inf), where=full)


def two_readings(time_s, E_mV):
    on_the_minute = np.unique(time_s.searchsorted(np.arange(0, time_s[-1], 60)))
    return first(time_s[on_the_minute[1:]], np.abs(np.diff(E_mV[on_the_minute])) <= LIMIT + 1e-9)


def straight_line(minutes, time_s, E_mV):
    return first(time_s, np.abs(slopes(time_s, E_mV, minutes)) <= LIMIT)


def labemf(time_s, E_mV):
    verdict = replay(zip(time_s.tolist(), E_mV.tolist(), strict=True))
    return time_s[0] + verdict.waited_s if verdict.settled else None


RULES = {
    "Two readings a minute apart": two_readings,
    **{f"Straight line over {m} min": partial(straight_line, m) for m in (2, 5, 10)},
    "Wait 30 min": lambda time_s, _: first(time_s, time_s >= 1800),
    "labemf": labemf,
}


def outcomes(family):
    """By seed and rule: too early, wait ÷ earliest right moment, never accepted though settled."""
    table = np.full((len(SEEDS), len(RULES), 3), np.nan)
    for row, seed in zip(table, SEEDS, strict=True):
        r = response(family, seed)
        for cell, rule in zip(row, RULES.values(), strict=True):
            at_s = rule(r.time_s, r.E_mV)
            cell[0] = at_s is not None and r.worst_ahead[r.time_s >= at_s - 1e-6][0] > TOO_EARLY
            if r.right_s is not None and at_s is not None:
                cell[1] = at_s / max(r.right_s, 2)
            if r.right_s is not None and r.right_s <= 2700:
                cell[2] = at_s is None
    return table


def summary(name, rows):
    early, ratio, never = (column[np.isfinite(column)] for column in rows.T)
    waits = f"{np.median(ratio):.2f} | {never.mean():.1%}" if len(never) else " | "
    print(f"| {name} | {early.mean():.1%} | {waits} |")


def heading(*columns):
    print(f"\n| {' | '.join(columns)} |\n{'|---' * len(columns)}|")


def corpus():
    with ProcessPoolExecutor(2) as pool:
        results = dict(zip(STANDARD + FURTHER, pool.map(outcomes, STANDARD + FURTHER), strict=True))
    columns = ("Too early", "Median wait ÷ earliest right moment", "Never accepted")
    heading("Rule", *columns)
    for index, name in enumerate(RULES):
        summary(name, np.concatenate([results[family][:, index] for family in STANDARD]))
    heading("Family", *columns)
    for family, table in results.items():
        summary(family, table[:, -1])


def cost():
    traces = [response(family, seed) for family in STANDARD for seed in range(10)]
    seconds = {}
    for name in ("labemf", "Straight line over 5 min"):
        began, readings = time.perf_counter(), 0
        for r in traces:
            at_s = RULES[name](r.time_s, r.E_mV)
            readings += len(r.time_s) if at_s is None or name != "labemf" else at_s / 2
        seconds[name] = (time.perf_counter() - began) / readings
    ours, line = seconds.values()
    print(f"\n{1e6 * ours:.0f} µs per reading, {ours / line:.0f} times a vectorised straight line")
    watch, noise, held = DriftWatch(), np.random.default_rng(0).normal(0, 0.01, 43200).tolist(), []
    tracemalloc.start()
    for i, E_mV in enumerate(noise, start=1):
        watch.add(2.0 * i, E_mV + i / 1000)
        if i in (3600, 43200):
            held.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    print(f"Memory after 24 h ÷ memory after 2 h: {held[1] / held[0]:.2f}")


def recordings(folder):
    """Minutes until acceptance and, in brackets, the steepest 10 min that begin after it."""
    names = ["labemf", "Two readings a minute apart", "Straight line over 10 min", "Wait 30 min"]
    heading("Recording", *names)
    for path in sorted(folder.glob("*.csv")):
        time_s, E_mV = np.loadtxt(path, delimiter=",", skiprows=1, encoding="utf-8").T
        drift, cells = np.abs(slopes(time_s, E_mV, 10)), []
        for at_s in (RULES[name](time_s, E_mV) for name in names):
            later = drift[(time_s >= (at_s or 0) + 600) & np.isfinite(drift)]
            after = f" ({later.max():.3f})" if len(later) else ""
            cells.append("never" if at_s is None else f"{at_s / 60:.0f}{after}")
        print(f"| {path.stem} | {' | '.join(cells)} |")


if __name__ == "__main__":
    if sys.argv[1:]:
        recordings(Path(sys.argv[1]))
    else:
        corpus()
        cost()
