"""How quickly a detached run answers and obeys, and whether clients or kills can harm it.

Usage: PYTHONPATH=tests steering.py [timing | kills]
"""

import os
import signal
import sqlite3
import statistics
import subprocess
import sys
import tempfile
import time
from collections import Counter
from contextlib import ExitStack, closing, contextmanager
from itertools import pairwise
from pathlib import Path

import steered
from at_a_terminal import LABEMF, QUICK_CELL, until
from labemf import runs
from labemf.acquisition import Journal, events
from labemf.runs.rehearsal import simulated_bench
from labemf.runs.starting import load_protocol
from rehearsing import CALIBRATION, once, write

RUNS, TRIES, STOPS, INTERVAL_S, POLLED_S = 200, 10, 3, 2.0, 60
PROTOCOL = CALIBRATION.replace("interval_s = 10", f"interval_s = {INTERVAL_S}")
QUIET = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}


def seconds_of(task):
    began = time.perf_counter()
    task()
    return time.perf_counter() - began


def command(*words):
    subprocess.run([*LABEMF, *map(str, words)], check=True, **QUIET)


def show(what, seconds):
    print(f"| {what} | {statistics.median(seconds):.2f} | {max(seconds):.2f} |", flush=True)


@contextmanager
def detached(folder, **job):
    status = runs.detach(runs.Job(folder=folder, library=str(folder.with_name("library")), **job))
    try:
        yield
    finally:
        if runs.status(folder).is_live:
            os.kill(status.pid, signal.SIGKILL)


def until_doing(folder, what):
    """Confirm each prompt meanwhile."""

    def is_there():
        if (status := runs.status(folder)).prompt:
            runs.tell(folder, "answer", seen=status)
        return status.do == what and not status.prompt

    until(is_there, what)


def seconds_until(folder, kind, *order):
    """From the call until the record that the order leads to is in the journal."""
    with Journal.open(folder) as journal:
        before, began = len(journal.records()), time.perf_counter()
        runs.tell(folder, *order)
        until(lambda: any(isinstance(record, kind) for record in journal.records()[before:]))
        return time.perf_counter() - began


def on_the_real_clock(parent):
    folder, planned = parent / "run", load_protocol(write(parent, PROTOCOL))
    settings = runs.Simulation(**QUICK_CELL | {"doser_mL_per_min": None})
    with simulated_bench(planned.protocol, planned.plan, settings, pty=True, real_time=True) as sim:
        bench = str(write(parent, sim.serve_clock_and_operator(), "bench.toml"))
        with detached(folder, protocol_text=PROTOCOL, bench=bench):
            until_doing(folder, "measure")
            orders_take_effect(folder)
            samples_keep_time(folder)
            show("`accept`", [seconds_until(folder, events.Point, "accept")])
            halts = [piston_halts(folder, sim)]
        for _ in range(STOPS - 1):
            with detached(folder):
                halts.append(piston_halts(folder, sim))
        show("`stop`, until the piston stands", halts)


def orders_take_effect(folder):
    orders = {"note": events.Noted, "pause": events.Paused, "continue": events.Continued}
    seconds = {order: [] for order in orders}
    for attempt in range(TRIES):
        for order, kind in orders.items():
            time.sleep(INTERVAL_S * attempt / TRIES)  # so as to meet every phase of a reading
            value = ["a note"] if order == "note" else []
            seconds[order].append(seconds_until(folder, kind, order, *value))
    for order, own in seconds.items():
        show(f"`{order}`", own)
    whole = [seconds_of(lambda: command("tell", folder, "note", "x")) for _ in range(TRIES)]
    show("The whole command `labemf tell DIR note`", whole)


def piston_halts(folder, sim):
    piston = sim.instruments["doser"].piston
    until(lambda: piston.moving, "the piston")
    time.sleep(0.3)
    began = time.perf_counter()
    runs.tell(folder, "stop")
    until(lambda: not piston.moving)
    took_s = time.perf_counter() - began
    until(lambda: not runs.status(folder).is_live)
    return took_s


def samples_keep_time(folder):
    follow = [*LABEMF, "status", str(folder), "--follow", "--json"]
    with ExitStack() as clients:
        started = [clients.enter_context(subprocess.Popen(follow, **QUIET)) for _ in range(11)]
        for client in started:
            clients.callback(client.kill)
        from_s = runs.status(folder).time_s
        time.sleep(POLLED_S / 6)
        started[0].send_signal(signal.SIGSTOP)
        time.sleep(POLLED_S * 5 / 6)
    with Journal.open(folder) as journal:
        times_s = [time_s for time_s, _ in journal.potentials(from_s)]
    late_s = [later - earlier - INTERVAL_S for earlier, later in pairwise(times_s)]
    show(f"Lateness of {len(late_s)} samples, with ten clients polling and one frozen", late_s)


def status_of_a_long_run(parent):
    folder, controls = parent / "long", runs.Controls()
    stop = once(events.Sample, controls.stop, 5)
    runs.rehearse(write(parent, PROTOCOL), folder, listeners=[stop], controls=controls)
    with closing(sqlite3.connect(folder / "journal.sqlite")) as database, database:
        rows = ((2000 + n / 2, 3, 174.0) for n in range(72 * 7200))
        database.executemany("INSERT INTO samples (time_s, step, E_mV) VALUES (?, ?, ?)", rows)
    with detached(folder, speed=1):
        live = [seconds_of(lambda: command("status", folder)) for _ in range(TRIES)]
    crashed = [seconds_of(lambda: command("status", folder)) for _ in range(TRIES)]
    show("The whole command `labemf status`, on a live run of 72 h", live)
    show("The same once it has been killed", crashed)
    empty = [sys.executable, "-c", "pass"]
    show(
        "An empty Python",
        [seconds_of(lambda: subprocess.run(empty, check=True)) for _ in range(TRIES)],
    )


def timing():
    print("| Seconds for | Median | Worst |\n|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        on_the_real_clock(Path(scratch))
        status_of_a_long_run(Path(scratch))


def kills():
    orders, killed, failed = 0, Counter(), []
    for seed in range(RUNS):
        with tempfile.TemporaryDirectory() as scratch:
            try:
                done, own = steered.steered_run(Path(scratch), seed)
                orders, killed = orders + done, killed + own
            except AssertionError as error:
                failed.append(seed)
                print(f"Seed {seed}: {error!r}", file=sys.stderr, flush=True)
    print(
        f"\n{RUNS} runs carried out {orders} orders, while runs were killed {killed['run']} times "
        f"and clients {killed['client']} times. Runs that failed: {len(failed)}."
    )


if __name__ == "__main__":
    for part in (timing, kills):
        if part.__name__ in (sys.argv[1:] or [part.__name__]):
            part()
