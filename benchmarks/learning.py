"""The equilibrium rule with and without learning, over series of waits.

Usage: PYTHONPATH=tests learning.py [runs] [cells] [shapes] [PROTOCOL.toml ...]. Each protocol, or
else whole-system, is run beside nacl-nano3. Learning was tuned on the simulated cells and on five
of the families, with seeds from 100 up.
"""

import math
import sys
import tempfile
from collections import deque, namedtuple
from pathlib import Path

import numpy as np

from labemf.acquisition import carry_out, events
from labemf.equilibrium import Criterion, DriftWatch, Experience
from labemf.files.examples import shipped
from labemf_sim import CellSettings
from labemf_sim.clock import Clock
from labemf_sim.electrodes import ElectrodePair
from rehearsing import DEMO, rehearsal
from responses import FURTHER, LIMIT, STANDARD, TOO_EARLY, response

SEEDS, SEEDS_OF_SHAPES, SEEDS_OF_RUNS = range(6), range(4), range(4)
SEEDS_OF_DRIFTS = range(40)  # a drift ends its series, so each seed gives only one chance to err
PROTOCOLS = [Path(name) for name in sys.argv[1:] if name.endswith(".toml")]
LONGEST_WAIT_S, DOSING_S = 1800, 40
UNSEEN_S = 30  # a drift that began so shortly before has moved the potential less than the noise
BATH_C, WARMING_S, MV_PER_K = 25.0, 90.0, 0.2  # about as in whole runs
COLD_FILLING_K, COLD_ADDITION_K = 3.0, 0.25
FILLINGS_MV = [  # the steps of nacl-nano3, filling by filling
    [174.0, 32.5, 32.6, 26.8, 17.6],
    [0.0, -1.6, -1.8, -1.8, -2.0, -2.1, -2.2, -2.4, -2.6, -2.8, -3.2],
    [-55.4, 18.0, 10.6, 7.5, 5.9, 4.9, 4.2, 3.6, 3.3, 2.9],
    [17.0],
]
FAST, SLOW = {"preset": "fast"}, {"later_slow_share": (0.02, 0.15), "later_slow_tau_min": (1.5, 6)}
CHANGES = {
    "fast, turning slow": FAST | SLOW,
    "fast, a tail of 1 % appears": FAST | {"later_tail_share": 0.01},
    "fast, noise triples": FAST | {"later_noise_factor": 3},
    "fast, a drift starts": FAST | {"later_drift_mV_per_h": (0.8, 1.8)},
    "default, turning slower": {"later_slow_tau_min": (6, 15)},
    "default, a tail of 3 % appears": {"later_tail_share": 0.03, "later_tail_tau_min": 20},
    "default, noise triples": {"later_noise_factor": 3},
    "default, a drift starts": {"later_drift_mV_per_h": (0.8, 1.8)},
}

Outcome = namedtuple(
    "Outcome", "wait_s settled early error_mV u_mV unforeseeable ideal_s", defaults=[False, np.nan]
)


def outcome(verdict, worst_drift, error_mV, unforeseeable=False):
    early = verdict.settled and worst_drift > TOO_EARLY
    return Outcome(
        verdict.waited_s, verdict.settled, early, error_mV, verdict.u_E_mV, unforeseeable
    )


def baseline_drift(pair, time_s):
    return 60 * (pair.baseline_mV(time_s) - pair.baseline_mV(time_s - 1))


def relaxing_drift(pair, time_s):
    return 60 * (pair.lag_mV(time_s) - pair.lag_mV(time_s + 1))


def worst_drift(pair, now_s, warming_drift):
    """Of the relaxation and the warming to come, on the baseline as it now drifts, in mV/min."""
    ahead_s = np.arange(0, 5400, 120)
    relaxing = np.array([relaxing_drift(pair, now_s + later_s) for later_s in ahead_s])
    warming = warming_drift * np.exp(-ahead_s / WARMING_S)
    return np.abs(baseline_drift(pair, now_s) + relaxing + warming).max()


def ideal_wait_s(pair, began_s):
    """Until the relaxation alone is within the limit. No rule can know that moment."""
    waits_s = range(0, 3600, 10)
    return next((s for s in waits_s if abs(relaxing_drift(pair, began_s + s)) <= LIMIT), np.inf)


def wait_out(watch, pair, clock, cold_K):
    """The last verdict, and the drift that the cell's warming then still causes."""
    while True:
        E_mV = pair.deviation_mV() + MV_PER_K * cold_K
        verdict = watch.add(clock.now_s, E_mV, round(BATH_C - cold_K, 1))
        if verdict.settled or verdict.waited_s >= LONGEST_WAIT_S:
            return verdict, -MV_PER_K * cold_K * 60 / WARMING_S
        clock.advance(2)
        cold_K *= math.exp(-2 / WARMING_S)


def pair_of(settings, seed, clock):
    """A change comes at a time, and a new drift with a size and sign, that the seed draws."""
    rng = np.random.default_rng(seed)
    hours = 3 if settings.get("preset") == "fast" else 5.5  # about the length of the series
    drift = rng.choice([-1, 1]) * rng.uniform(*settings.get("later_drift_mV_per_h", (0, 0)))
    drawn = {"change_at_h": hours * rng.uniform(0.3, 0.6), "later_drift_mV_per_h": float(drift)}
    return ElectrodePair(
        ("Na", "Cl"), {}, clock, CellSettings(**settings | drawn).spelled_out(), seed, 0
    )


def series(settings, seed, experience, fillings=FILLINGS_MV):
    """The outcomes on a simulated pair, and the experience after them.

    Like a run, it ends after two points in a row that do not settle.
    """
    clock, outcomes = Clock(), []
    pair = pair_of(settings, seed, clock)
    for steps_mV in fillings:
        experience = experience and experience.shaken()
        for number, step_mV in enumerate(steps_mV):
            clock.advance(DOSING_S)
            pair.step(step_mV, rinsed=False)
            watch = DriftWatch(Criterion(temperature_C=BATH_C), experience=experience)
            cold_K = COLD_ADDITION_K if number else COLD_FILLING_K
            verdict, warming_drift = wait_out(watch, pair, clock, cold_K)
            worst = worst_drift(pair, clock.now_s, warming_drift)
            error_mV = verdict.E_mV - pair.baseline_mV(clock.now_s)
            new_drift = abs(baseline_drift(pair, clock.now_s)) > TOO_EARLY
            new_drift &= abs(baseline_drift(pair, clock.now_s - UNSEEN_S)) < LIMIT / 2
            outcomes.append(outcome(verdict, worst, error_mV, new_drift))
            experience = watch.learnt()
            if len(outcomes) > 1 and not (outcomes[-1].settled or outcomes[-2].settled):
                return outcomes, experience
    return outcomes, experience


def shapes_in_turn(family, seed, experience, count=5):
    """Responses that the simulator does not make, one after another."""
    for number in range(count):
        r, watch = response(family, count * seed + number), DriftWatch(experience=experience)
        for time_s, E_mV in zip(r.time_s.tolist(), r.E_mV.tolist(), strict=True):
            if (verdict := watch.add(time_s, E_mV)).settled or time_s > LONGEST_WAIT_S:
                break
        yield outcome(verdict, r.worst_ahead[r.time_s == time_s][0], np.nan)
        experience = watch.learnt()


def whole_run(text, preset, seed, learn):
    """Through the drivers, the thermostat and the journal."""
    if "[equilibrium]" not in text:
        text += "\n[equilibrium]\n"
    text = text.replace("[equilibrium]", f"[equilibrium]\nlearn = {str(learn).lower()}")
    outcomes, last_minute_mV = [], deque(maxlen=31)
    with (
        tempfile.TemporaryDirectory() as folder,
        rehearsal(Path(folder), text, preset=preset, seed=seed) as (run, sim),
    ):

        def note(event):
            pair, now_s = sim.cell.pairs[0], sim.now_s()
            if isinstance(event, events.Sample):
                last_minute_mV.append(sim.cell._equilibrium_mV(pair))
            elif isinstance(event, events.Point):
                worst = worst_drift(pair, now_s, last_minute_mV[-1] - last_minute_mV[0])
                outcomes.append(
                    Outcome(
                        wait_s=event.wait_s,
                        settled=event.settled,
                        early=event.settled and worst > TOO_EARLY,
                        error_mV=event.E_mV - last_minute_mV[-1] - pair.baseline_mV(now_s),
                        u_mV=event.u_E_mV,
                        ideal_s=ideal_wait_s(pair, now_s - event.wait_s),
                    )
                )

        run.listeners.append(note)
        carry_out(run)
    return outcomes


def heading(*columns):
    print(f"\n| {' | '.join(columns)} |\n{'|---' * len(columns)}|")


def median_min(outcomes):
    return np.median([one.wait_s for one in outcomes]) / 60


def early(outcomes):
    """In brackets, without those whose drift had only just begun."""
    share = np.mean([one.early for one in outcomes])
    foreseeable = np.mean([one.early and not one.unforeseeable for one in outcomes])
    return f"{100 * share:.1f} %" + (f" ({100 * foreseeable:.1f})" if foreseeable < share else "")


def honesty(outcomes):
    ratios = np.array([one.error_mV / one.u_mV for one in outcomes if one.settled])
    return f"{np.sqrt(np.mean(ratios**2)):.2f}"


def compare(name, alone, learning, *further):
    cells = [
        f"{median_min(alone):.1f} → {median_min(learning):.1f}",
        f"{median_min(learning) / median_min(alone):.2f}",
        f"{early(alone)} → {early(learning)}",
        f"{honesty(alone)} → {honesty(learning)}",
        *further,
    ]
    print(f"| {name} | {len(learning)} | {' | '.join(cells)} |", flush=True)


COLUMNS = ("Points", "Median wait, min", "Ratio", "Too early", "Error ÷ u")


def cells():
    heading("Cell", *COLUMNS)
    for name, settings in (CHANGES | {"rough": {"preset": "rough"}}).items():
        seeds = SEEDS_OF_DRIFTS if "later_drift_mV_per_h" in settings else SEEDS
        both = (
            [one for seed in seeds for one in series(settings, seed, experience)[0]]
            for experience in (None, Experience())
        )
        compare(name, *both)


def shapes():
    """The worst surprise: ten points on one cell, and then five of another family."""
    heading("Too early in the family", "Alone", "After the fast cell", "After the default cell")
    starts = [[None] * len(SEEDS_OF_SHAPES)] + [
        [series(cell, seed, Experience(), [[5.0] * 10])[1] for seed in SEEDS_OF_SHAPES]
        for cell in (FAST, {})
    ]
    totals = [[] for _ in starts]
    for family in STANDARD + FURTHER:
        columns = [
            [one for seed in SEEDS_OF_SHAPES for one in shapes_in_turn(family, seed, start[seed])]
            for start in starts
        ]
        totals = [total + column for total, column in zip(totals, columns, strict=True)]
        print(f"| {family} | {' | '.join(map(early, columns))} |", flush=True)
    print(f"| all | {' | '.join(map(early, totals))} |")


def runs():
    """A protocol that is given may be long, so it gets one seed."""
    heading("Whole runs", *COLUMNS, "Ideal, min")
    protocols = [("nacl-nano3", DEMO, SEEDS_OF_RUNS)]
    paths = PROTOCOLS or [shipped()["whole-system"]]
    protocols += [(path.stem, path.read_text("utf-8"), SEEDS_OF_RUNS[:1]) for path in paths]
    for name, text, seeds in protocols:
        for preset in ("fast", "default"):
            alone, learning = (
                [one for seed in seeds for one in whole_run(text, preset, seed, learn)]
                for learn in (False, True)
            )
            ideal_min = np.median([one.ideal_s for one in learning]) / 60
            compare(f"{name}, {preset}", alone, learning, f"{ideal_min:.1f}")


if __name__ == "__main__":
    parts = (runs, cells, shapes)
    for part in [part for part in parts if part.__name__ in sys.argv] or parts:
        part()
