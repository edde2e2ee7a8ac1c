"""The window's speed and memory. Usage: PYTHONPATH=tests xvfb-run python benchmarks/window.py"""

import os
import sqlite3
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import closing
from pathlib import Path

import numpy as np
from PySide6.QtCore import QEventLoop, Qt, QTimer

from labemf import runs
from labemf.gui.dialogs import Question
from labemf.gui.launch import application
from labemf.gui.window import Window
from labemf.gui.workspace import Workspace
from labemf.runs import rehearsal
from rehearsing import SHORT, write

HOURS = 72
LONGEST_BLOCK_S = 0.1
UNTIL_PAINTED = """
import os, sys
from PySide6.QtWidgets import QApplication, QWidget
show = QWidget.show
QWidget.show = lambda w: (show(w), QApplication.processEvents(), w.repaint(), os._exit(0))
"""
EMPTY = "app = QApplication([]); QWidget().show()"
OURS = "from labemf.cli import main; main()"


def spin(until):
    loop, timer = QEventLoop(), QTimer(interval=2)
    timer.timeout.connect(lambda: until() and loop.quit())
    timer.start()
    loop.exec()
    timer.stop()


def spin_for(seconds):
    end = time.monotonic() + seconds
    spin(lambda: time.monotonic() > end)


def memory_MB():
    return int(Path("/proc/self/statm").read_text(encoding="ascii").split()[1]) * 4096 / 1e6


def seconds_to_open(code, folder):
    command = [sys.executable, "-c", UNTIL_PAINTED + code, "gui", "--folder", folder]
    times = []
    for _ in range(5):
        began = time.perf_counter()
        subprocess.run(command, check=True)
        times.append(time.perf_counter() - began)
    return statistics.median(times)


def long_run(folder):
    """A real rehearsal at 0.1 Hz, with its readings filled in to 2 Hz, and set to go on at that."""
    controls = runs.Controls()
    protocol = write(folder, SHORT, points=10, ionic_strength=[1.0] * 30)
    stop = [lambda e: e.time_s > HOURS * 3600 and hasattr(e, "bath_C") and controls.stop()]
    runs.rehearse(protocol, folder / "long", listeners=stop, controls=controls)
    with closing(sqlite3.connect(folder / "long" / "journal.sqlite")) as journal, journal:
        time_s, step, E_mV = np.array(
            journal.execute("SELECT time_s, step, E_mV FROM samples").fetchall()
        ).T
        fine_s = np.arange(0, HOURS * 3600, 0.5)
        fine_mV = np.interp(fine_s, time_s, E_mV) + np.random.default_rng(0).normal(
            0, 0.01, len(fine_s)
        )
        bath_C, probe_C = np.random.default_rng(1).normal(25, 0.01, (2, len(fine_s))).round(2)
        steps = np.interp(fine_s, time_s, step).round()
        rows = np.column_stack([fine_s, steps, fine_mV, bath_C, probe_C])
        journal.execute("DELETE FROM samples")
        journal.executemany(
            "INSERT INTO samples (time_s, step, E_mV, bath_C, probe_C) VALUES (?, ?, ?, ?, ?)",
            rows.tolist(),
        )
        journal.execute(
            "UPDATE header SET data = replace(data, 'interval_s = 10', 'interval_s = 0.5')"
        )
    return folder / "long"


def redraw_ms(run, view):
    run.trace.views[view].click()
    times = []
    for _ in range(60):
        spin_for(0.03)
        began = time.perf_counter()
        run.trace.redraw()
        run.trace.plot.canvas.viewport().repaint()
        times.append(1000 * (time.perf_counter() - began))
    return statistics.median(times), max(times)


def with_three_days_loaded(window, folder):
    run, gaps, last = window.go("Run"), [], [time.perf_counter()]

    worked = []  # the processor time of the window's thread, which other programs do not lengthen

    def beat():
        gaps.append(time.perf_counter() - last[0])
        last[0] += gaps[-1]
        worked.append(time.thread_time())

    spin_for(4)
    empty_ms, _ = redraw_ms(run, "Close up")
    heart = QTimer(interval=2, timerType=Qt.TimerType.PreciseTimer)
    heart.timeout.connect(beat)
    last[0] = time.perf_counter()
    heart.start()

    def report_gaps(when):
        usual, worst = 1000 * np.percentile(gaps, [99, 100])
        print(f"Event loop blocked, {when}: 99 % under {usual:.0f} ms, worst {worst:.0f} ms")
        print(f"  {sum(gap > LONGEST_BLOCK_S for gap in gaps)} times over the target", end="")
        print(f", at a load of {os.getloadavg()[0]:.1f}")
        print(
            f"  The window's own longest turn: {1000 * np.diff(worked).max():.0f} ms of processor"
        )
        gaps.clear()
        worked.clear()

    run.buttons.speed.setCurrentIndex(run.buttons.speed.findData(1))
    window.resume(folder)
    spin(lambda: run.study and run.status and run.status.verdict)
    for view in run.trace.views:
        usual, worst = redraw_ms(run, view)
        print(f"Redraw, {view}: {usual:.1f} ms ({usual / empty_ms:.1f} × empty), worst {worst:.0f}")
    run.tabs.setCurrentWidget(run.log)  # which is read again after each record
    run.buttons.accept.click()
    window.findChild(Question).yes.click()
    spin_for(30)
    for name in (*window.tabs, "Run"):
        window.go(name)
        spin_for(1)
    report_gaps("while it loads, samples at 2 Hz, takes a point and shows each page")
    run.buttons.speed.setCurrentIndex(run.buttons.speed.findData(100))
    spin_for(60)
    began_s, before_MB = run.status.time_s, memory_MB()
    spin_for(180)
    hours = (run.status.time_s - began_s) / 3600
    print(f"Memory: {before_MB:.0f} MB, then × {memory_MB() / before_MB:.3f} in {hours:.1f} h")
    report_gaps("at 100 times that speed")
    run.buttons.stop.click()
    spin(lambda: not run.running)


def seconds_to_stop(window, folder, hung):
    """From the click until the burette stands and, if it answers, the window says so.

    The run is a thread here, so that its simulator can be reached. Its orders are files as ever.
    """
    benches, make, run = [], rehearsal.SimulatedBench, window.go("Run")
    rehearsal.SimulatedBench = lambda *a, **k: benches.append(make(*a, **k)) or benches[-1]
    controls, own = runs.Controls(1), folder / "runs" / f"stop-{hung}"
    given = write(folder), own, runs.Simulation(timeout_s=10)
    threading.Thread(target=runs.rehearse, args=given, kwargs={"controls": controls}).start()
    spin(lambda: run.running and run.folder == own.resolve() and run.status)
    controls.speed = 300
    meter = hung in ("voltmeter", "bath")
    piston = benches[0].instruments["doser"].piston
    spin(lambda: run.status and run.status.verdict if meter else piston.moving)
    controls.speed = 1
    if hung:
        benches[0].faults[hung].rates["drop"] = 1
    spin_for(23 if meter else 1)
    assert meter or piston.moving
    began = time.perf_counter()
    run.buttons.stop.click()
    spin(lambda: (hung == "doser" or "Stopped" in run.readouts.state.text()) and not piston.moving)
    seconds = time.perf_counter() - began
    for faults in benches[0].faults.values():
        faults.rates.clear()
    spin(lambda: not run.running)
    rehearsal.SimulatedBench = make
    return seconds


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        print(f"Load at the start: {os.getloadavg()[0]:.1f}, on {os.cpu_count()} cores")
        ours, empty = seconds_to_open(OURS, name), seconds_to_open(EMPTY, name)
        print(f"Window up in {ours:.2f} s, {ours / empty:.1f} times an empty Qt window")
        folder, app = Path(name), application()
        prepared = long_run(folder)
        window = Window(Workspace(folder, str(folder / "library.sqlite")))
        window.resize(1366, 700)
        window.show()
        window.prepare_pages()
        with_three_days_loaded(window, prepared)
        for hung in (None, "voltmeter", "bath", "doser"):
            when = f"with a hung {hung}" if hung else "during an addition"
            print(f"Stop {when}: {seconds_to_stop(window, folder, hung):.2f} s")
        window.stop_and_close()
        spin(window.isHidden)
