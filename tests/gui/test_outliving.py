"""The window as a process of its own, which its runs and its queue outlive."""

import json
import signal
import subprocess
import sys
from contextlib import contextmanager

import pytest

from at_a_terminal import served_bench, until
from at_the_window import ONE_POINT
from labemf import runs
from rehearsing import write

PRESSING_START = """
from PySide6.QtCore import QTimer
from labemf.cli import main
from labemf.gui import launch
def press(app=launch.application()):
    (window,) = (one for one in app.topLevelWidgets() if one.windowTitle() == "labemf")
    if "Protocol" in window._pages and (start := window.page("Protocol").start).isEnabled():
        if start.text() == WORDS:
            timer.stop()
            start.click()
timer = QTimer(interval=50)
timer.timeout.connect(press)
timer.start()
main()
"""


@contextmanager
def window_that_presses(words, folder):
    command = [sys.executable, "-c", f"WORDS = {words!r}{PRESSING_START}", "gui"]
    with subprocess.Popen([*command, "--folder", folder, "--library", folder / "lib"]) as window:
        try:
            yield window
        finally:
            window.kill()


def test_a_run_whose_window_is_killed_is_finished_from_a_terminal(tmp_path):
    with served_bench(tmp_path) as bench:
        chosen = {"protocols": [tmp_path / "protocol.toml"], "benches": [tmp_path / "bench.toml"]}
        write(tmp_path, json.dumps(chosen, default=str), "recent.json")
        with window_that_presses("Start", tmp_path) as window:
            (live,) = until(lambda: [one for one in runs.live_runs() if one.prompt])
            window.send_signal(signal.SIGKILL)
            assert window.wait() == -signal.SIGKILL

        def status():
            terminal = bench.start("status", live.folder, "--json")
            terminal.status()
            return json.loads(terminal.screen)

        def is_over():
            until(lambda: runs.status(live.folder).state != "running")  # spares many terminals
            if (now := status())["prompt"]:
                assert bench.start("tell", live.folder, "answer").status() == 0
            return now["state"] not in ("running", "waiting")

        until(is_over)
        assert (status()["state"], status()["points_done"]) == ("complete", 3)
        result = runs.analyse(live.folder)
        assert not result.interruptions
        molalities = [reading.molality["NaCl"] for reading in result.readings]
        assert molalities == pytest.approx([0.1, 0.2, 0.3], rel=0.01)
        assert len(bench.ledger) == 2


def test_the_queue_goes_on_after_the_window_has_closed(tmp_path):
    queue = runs.Queue(tmp_path / "queue")
    for name in ("first", "second"):
        queue.add(runs.Job(folder=tmp_path / "runs", protocol_text=ONE_POINT, name=name))
    with window_that_presses("Start the queue", tmp_path) as window:
        (first,) = until(runs.live_runs)
        runs.tell(first.folder, "pause")
        window.send_signal(signal.SIGTERM)
        assert window.wait(60) == 0
    assert (runs.status(first.folder).state, len(queue.jobs())) == ("paused", 1)
    runs.tell(first.folder, "set", "speed=1e7")
    runs.tell(first.folder, "continue")
    until(lambda: queue.last_run.name.startswith("second"))
    until(lambda: not runs.live_runs())
    folders = sorted((tmp_path / "runs").iterdir())
    assert ([runs.status(one).state for one in folders], queue.jobs()) == (["complete"] * 2, {})
