"""Does the cell give away a mishap, and does a healthy cell pass?

Usage: PYTHONPATH=tests witness.py [mishaps | healthy]
"""

import statistics
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from itertools import count, product
from pathlib import Path
from types import SimpleNamespace

from serial.urlhandler import protocol_socket

import mishaps
from labemf import runs
from labemf.acquisition import events

RUNS_OF_EACH, HEALTHY_SEEDS = 34, 25
SYSTEMS = [
    ("NaCl", "NaNO3", 1),
    ("NaBr", "NaNO3", 3),
    ("NaBr", "Ca(NO3)2", 3),
    ("NaCl", "MgCl2", 2),
    ("KCl", "CaCl2", 2),
    ("CaCl2", "NaCl", 3),
]
PROTOCOL = mishaps.PROTOCOL.replace("[1, 3]", "1")
# These two are caught before they do anything, and would move ln γ± by a whole addition.
ALWAYS_LARGE = (mishaps.swapped_ports, mishaps.stale_journal)


def campaign(mishap):
    """Seeds are tried until enough mishaps were large. The small ones are returned too."""
    protocol_socket.time = SimpleNamespace(sleep=lambda _: None)  # as in tests/conftest.py
    large, small = [], []
    for seed in count():
        with tempfile.TemporaryDirectory() as folder:
            outcome = mishaps.with_mishap(Path(folder), mishap, seed, PROTOCOL)
        outcome.result = None
        is_large = mishap in ALWAYS_LARGE or outcome.size >= mishaps.WRONG
        (large if is_large else small).append(outcome)
        if outcome.wrong_points:
            print(f"{mishap.__name__}, seed {seed}: {outcome.wrong_points}", file=sys.stderr)
        if len(large) == RUNS_OF_EACH:
            break
    return large, small


def show_mishaps(pool):
    print(
        "| Mishap | Runs | Noticed | With a wrong point as good | Doubled | Smallest caught "
        "| Largest missed | Median minutes |\n|---|---|---|---|---|---|---|---|"
    )
    for mishap, (large, small) in zip(
        mishaps.MISHAPS, pool.map(campaign, mishaps.MISHAPS), strict=True
    ):
        caught = [one.size for one in large + small if one.noticed and one.size > 1e-6]
        missed = [max(one.wrong_points) for one in large if one.wrong_points]
        minutes = [one.after_s / 60 for one in large if one.after_s is not None]
        cells = [
            mishap.__name__.replace("_", " "),
            len(large),
            sum(one.noticed for one in large),
            len(missed),
            sum(one.doubled_mL > 0 for one in large + small),
            f"{min(caught):.4f}" if caught else "",
            f"{max(missed):.4f}" if missed else "",
            f"{statistics.median(minutes):.1f}" if minutes else "",
        ]
        print("|", " | ".join(map(str, cells)), "|", flush=True)


def is_doubted(system, seed):
    salt, second, strength = system
    text = PROTOCOL.replace('"NaCl"', '"A"').replace('"NaNO3"', f'"{second}"')
    text = text.replace('"A"', f'"{salt}"').replace("strength = 1", f"strength = {strength}")
    seen = []
    with tempfile.TemporaryDirectory() as folder:
        (protocol := Path(folder, "protocol.toml")).write_text(text, encoding="utf-8")
        simulation = runs.Simulation(seed=1000 + seed, preset="rough")
        runs.rehearse(protocol, Path(folder, "run"), simulation, listeners=[seen.append])
    return any(isinstance(event, events.Doubted | events.Hindered) for event in seen)


def show_healthy(pool):
    cases = list(product(SYSTEMS, range(HEALTHY_SEEDS)))
    doubted = pool.map(is_doubted, *zip(*cases, strict=True))
    stopped = [case for case, was in zip(cases, doubted, strict=True) if was]
    print(f"\nHealthy rough runs that were doubted: {len(stopped)} of {len(cases)}.", *stopped)


if __name__ == "__main__":
    with ProcessPoolExecutor() as workers:
        for name, half in (("mishaps", show_mishaps), ("healthy", show_healthy)):
            if name in (sys.argv[1:] or [name]):
                half(workers)
