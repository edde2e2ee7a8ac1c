"""Endings at random moments on the real clock, and what a listener costs.

Usage: PYTHONPATH=tests real_clock.py [RUNS]
"""

import signal
import statistics
import sys
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from random import Random

from at_a_terminal import CTRL_C, served_bench
from labemf import runs
from labemf.acquisition import events, never_blocks
from rehearsing import write

RUNS, AT_ONCE, ENDINGS_PER_RUN = 24, 4, 3
LATEST_ENDING_S = 8.0  # after the run has connected; a whole run takes about twice that
SAME_VOLUME_ML = 0.03  # the counter's step is 0.01 mL, for each part of an addition
ENDINGS = {
    "Ctrl-C": lambda run: run.type(CTRL_C),
    "Ctrl-C, held down": lambda run: run.until(lambda: run.type(CTRL_C) or run.ended),
    "Closed terminal": lambda run: run.hang_up(),
    "SIGTERM": lambda run: run.process.send_signal(signal.SIGTERM),
}


def counted_mL(bench):
    return sum(ended.delivered_mL for ended in bench.records(events.AdditionEnded))


def attend(bench, run, until):
    """Confirm each prompt. If it asks how much went in, as it does of a counter at 0, tell it."""

    def asks_how_much():
        return run.screen.endswith("Then type the real value in mL: ")

    while not (until() or run.ended):
        run.confirm_until(lambda: until() or asks_how_much())
        if asks_how_much():
            run.type(f"{max(0, sum(bench.ledger) - counted_mL(bench)):.2f}\n")
            run.until(lambda: not asks_how_much())
            print("The operator was asked how much had gone in.", flush=True)


def end_once(bench, random):
    """Returns the kind of ending, whether it hit an addition, and seconds until the exit."""
    connections, stops = len(bench.records(events.Connected)), len(bench.records(events.Stopped))
    run = bench.go_on()
    run.until(lambda: run.ended or len(bench.records(events.Connected)) > connections)
    at = time.monotonic() + random.uniform(0, LATEST_ENDING_S)
    attend(bench, run, until=lambda: time.monotonic() > at)
    dosing = isinstance(bench.records()[-1], events.AdditionBegun)
    kind, began = random.choice(list(ENDINGS)), time.monotonic()
    ENDINGS[kind](run)
    status, took_s = run.status(), time.monotonic() - began
    if runs.analyse(bench.folder / "run").complete:
        return None
    assert status == 3, f"{kind}: status {status}"
    reasons = [stop.reason for stop in bench.records(events.Stopped)]
    assert len(reasons) == stops + 1, f"{kind}: {reasons}"
    assert not (trouble := bench.records(events.Warned | events.Fault)), f"{kind}: {trouble}"
    assert sum(notice in reasons for notice in bench.notices) == len(reasons), f"{kind}: no notice"
    if dosing:  # the ledger has an addition only once the piston stands
        assert counted_mL(bench) <= sum(bench.ledger) + SAME_VOLUME_ML, (
            f"{kind}: it is still dosing"
        )
    return kind, dosing, took_s


def one(seed):
    """Returns its endings, or None if anything was wrong."""
    random, endings = Random(seed), []
    with tempfile.TemporaryDirectory() as name, served_bench(Path(name), seed=seed) as bench:
        try:
            while len(endings) < ENDINGS_PER_RUN and (ending := end_once(bench, random)):
                endings.append(ending)
            attend(bench, run := bench.go_on(), until=lambda: False)
            assert run.status() == 0
            result = runs.analyse(bench.folder / "run")
            assert abs(counted_mL(bench) - sum(bench.ledger)) < SAME_VOLUME_ML, bench.ledger
            molalities = [round(point.reading.molality["NaCl"], 2) for point in result.points]
            assert molalities == [0.1, 0.2, 0.3], molalities
        except AssertionError as error:
            print(f"Seed {seed} FAILED: {error}", flush=True)
            return None
    return endings


def endings(count):
    with ThreadPoolExecutor(AT_ONCE) as pool:
        outcomes = list(pool.map(one, range(count)))
    print(f"{count} runs, {outcomes.count(None)} failed.\n")
    print("| Ending | Times | In an addition | Median to exit, s | Longest, s |")
    print("|---|---|---|---|---|")
    for kind in ENDINGS:
        if own := [ending for run in filter(None, outcomes) for ending in run if ending[0] == kind]:
            _, dosing, took_s = zip(*own, strict=True)
            times = f"{statistics.median(took_s):.1f} | {max(took_s):.1f}"
            print(f"| {kind} | {len(own)} | {sum(dosing)} | {times} |")


def listeners():
    def seconds(listener):
        with tempfile.TemporaryDirectory() as name:
            began = time.perf_counter()
            runs.rehearse(write(Path(name)), Path(name, "run"), listeners=[listener])
            return time.perf_counter() - began

    kinds = never_blocks(lambda _: None), lambda _: None, lambda _: threading.Event().wait()
    rounds = [[seconds(listener) for listener in kinds] for _ in range(5)]
    direct, relayed, blocked = map(min, zip(*rounds, strict=True))
    print(f"\nA rehearsal of {direct:.2f} s takes {relayed / direct:.2f} times as long if its")
    print(f"listener has a thread, and {blocked - direct:.1f} s longer if that blocks for ever.")


if __name__ == "__main__":
    endings(int(sys.argv[1]) if sys.argv[1:] else RUNS)
    listeners()
