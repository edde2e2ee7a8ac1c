"""How a fit's cost grows with a campaign, and the live analysis's with a run.

Usage: PYTHONPATH=tests fits.py
"""

import statistics
import tempfile
import time
from contextlib import closing
from pathlib import Path

import numpy as np

import made_up
from labemf import analysis, runs
from labemf.acquisition import events, never_blocks
from labemf.library import Library

POINTS_PER_TITRATION = 22
LONG_RUN = f"""
[cell]
salt = "NaCl"
start_volume_mL = 200
max_volume_mL = 500
[equilibrium]
interval_s = 30
[[series]]
kind = "calibration"
molality = [0.1, 0.3, 1.0, 3.0]
[[series]]
kind = "titration"
second_salt = "NaNO3"
ionic_strength = {np.linspace(0.5, 5, 24).round(2).tolist()}
points = 10
"""


def seconds_of(task):
    began = time.perf_counter()
    task()
    return time.perf_counter() - began


def campaign(folder, series):
    """The number of points in that many series, and the seconds that their fit takes."""
    tables = made_up.write_tables(folder, 0, "unlabelled", np.linspace(0.5, 5, series))
    readings = [reading for table in tables for reading in analysis.read_readings(table)]
    analysis.fit(readings[:42])  # which loads scipy
    fits = (seconds_of(lambda: analysis.fit(readings)) for _ in range(3))
    return len(readings), statistics.median(fits)


def live_costs(folder):
    """The seconds that each point of a long run takes to be analysed, stored and compared."""
    (folder / "long.toml").write_text(LONG_RUN, encoding="utf-8")
    streamer, costs = runs.Streamer(folder / "run", Library(str(folder / "library.sqlite"))), []

    @never_blocks  # the journal must be closed on the thread that opened it
    def after_each_point(event):
        if isinstance(event, events.Point):
            costs.append(seconds_of(streamer.refresh))

    with closing(streamer):
        runs.rehearse(folder / "long.toml", folder / "run", listeners=[after_each_point])
    return costs


def main(folder):
    (few, small_s), (many, large_s) = campaign(folder, 10), campaign(folder, 100)
    print(
        f"A fit of {many} points from 100 series: {large_s:.2f} s, "
        f"{large_s / small_s:.1f} times that of {few} from 10."
    )
    costs, half = live_costs(folder), POINTS_PER_TITRATION // 2
    early, late = (statistics.mean(costs[point - half : point + half]) for point in (50, 500))
    print(
        f"The live refit: {1000 * early:.0f} ms around the 50th point, "
        f"and {late / early:.2f} times that around the 500th."
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
