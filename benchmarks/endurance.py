"""Kills, faults and a month's run. Usage: PYTHONPATH=tests endurance.py [kills|faults|month]..."""

import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import numpy as np

import campaigns
from labemf import runs
from labemf.acquisition import events
from rehearsing import SHORT, write

RUNS = 200


def one(campaign, seed):
    with tempfile.TemporaryDirectory() as folder:
        try:
            return campaign(Path(folder), seed)
        except AssertionError as error:
            print(f"Seed {seed} FAILED: {error}", flush=True)
            return np.nan, 0, 0


def many(campaign, count=RUNS):
    with ProcessPoolExecutor(3, get_context("spawn")) as pool:
        worst, *counts = np.array(list(pool.map(partial(one, campaign), range(count)))).T
    summary = f"{np.isnan(worst).sum()} failed; worst error in ln γ± {np.nanmax(worst):.4f}"
    return f"{count} runs, {summary}, median of the runs' worst {np.nanmedian(worst):.4f}", *map(
        sum, counts
    )


def kills():
    print("Unbroken:", many(partial(campaigns.killed_run, kills=0), 20)[0])
    print(
        "Killed: {}; {:.0f} kills, {:.0f} of them in mid-addition".format(
            *many(campaigns.killed_run)
        )
    )


def faults():
    print("With faults: {}; {:.0f} faults met, {:.0f} stops".format(*many(campaigns.faulty_run)))


def month():
    days, controls = {}, runs.Controls()

    def note(event):
        if (day := int(event.time_s // 86400)) not in days:
            days[day] = time.perf_counter(), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        if day >= 30:
            controls.stop()

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        protocol = write(folder, SHORT, points=30, ionic_strength=[1.0] * 80)
        samples = runs.rehearse(
            protocol, folder / "run", listeners=[note], controls=controls
        ).samples
        controls = runs.Controls()
        began, sampled = time.perf_counter(), []

        def first_sample(event):
            if isinstance(event, events.Sample):
                sampled.append(time.perf_counter())
                controls.stop()

        runs.resume(folder / "run", operator=None, listeners=[first_sample], controls=controls)
    early, late = (days[last][0] - days[last - 5][0] for last in (6, 30))
    print(
        f"30 days, {samples} samples: the last five days take {late / early:.2f} times days 2 to 6,"
    )
    print(f"peak memory grows {days[30][1] / days[2][1]:.2f} times after day 2,")
    print(f"and the first sample after resuming comes in {sampled[0] - began:.2f} s.")


if __name__ == "__main__":
    for part in sys.argv[1:] or ["kills", "faults", "month"]:
        {"kills": kills, "faults": faults, "month": month}[part]()
