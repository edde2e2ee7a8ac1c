"""The journal beside PyMeasure's Worker and Results: the cost of a sample, and kill -9.

Both are handed the same samples, with no instrument in between.
"""

import multiprocessing
import os
import random
import signal
import statistics
import tempfile
import time
from pathlib import Path

from pymeasure.experiment import Procedure, Results, Worker

from labemf.acquisition import Header, Journal, events
from labemf.protocol import Plan

KILLS = 50


class Sampling(Procedure):
    DATA_COLUMNS = ("time_s", "step", "E_mV", "bath_C")

    def execute(self):
        self.drive(
            lambda n: self.emit(
                "results", dict(zip(self.DATA_COLUMNS, (n, 0, 271.3, 25.0), strict=True))
            )
        )


def with_pymeasure(folder, drive):
    """`drive` is given a function that stores the nth sample."""
    procedure = Sampling()
    procedure.drive = drive
    worker = Worker(Results(procedure, str(folder / "results.csv")))
    worker.start()
    worker.join(3600)


def with_labemf(folder, drive):
    header = Header("id", "", "", "", Plan([], []), {}, simulated=True, parameters=[])
    with Journal.create(folder, header) as journal:
        drive(lambda n: journal.write(events.Sample(n, 0, 271.3, 25.0)))


def kept_by_pymeasure(folder):
    return len(Results.load(str(folder / "results.csv"), Sampling).data)


def kept_by_labemf(folder):
    with Journal.open(folder) as journal:
        return journal.sample_count()


def microseconds(storing, count, pause_s):
    times = []

    def drive(store):
        for n in range(count):
            began = time.perf_counter()
            store(n)
            times.append(time.perf_counter() - began)
            pause_s and time.sleep(pause_s)

    with tempfile.TemporaryDirectory() as folder:
        storing(Path(folder), drive)
    return 1e6 * statistics.mean(times)


def lost_on_a_kill(storing, kept, after_s):
    stored = multiprocessing.RawValue("q")

    def drive(store):
        while True:
            store(stored.value)
            stored.value += 1

    with tempfile.TemporaryDirectory() as folder:
        child = multiprocessing.get_context("fork").Process(
            target=storing, args=(Path(folder), drive)
        )
        child.start()
        while not stored.value:
            time.sleep(0.001)
        time.sleep(after_s)
        os.kill(child.pid, signal.SIGKILL)
        child.join()
        return max(0, stored.value - kept(Path(folder))), stored.value


if __name__ == "__main__":
    for name, storing, kept in (
        ("PyMeasure", with_pymeasure, kept_by_pymeasure),
        ("labemf", with_labemf, kept_by_labemf),
    ):
        flat_out, paced = microseconds(storing, 50_000, 0), microseconds(storing, 60, 0.5)
        moments = random.Random(0)
        outcomes = [lost_on_a_kill(storing, kept, moments.uniform(0, 0.5)) for _ in range(KILLS)]
        lost, stored = map(sum, zip(*outcomes, strict=True))
        print(f"| {name} | {flat_out:.0f} | {paced:.0f} | {lost} of {stored:,} |")
