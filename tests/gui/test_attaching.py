"""The window as one client among others of a run that lives by itself."""

import os
import signal
from concurrent.futures import ThreadPoolExecutor

from PySide6.QtCore import Qt

from at_the_window import NEVER_SETTLES, ONE_POINT, asked_to, do_as_asked, state
from labemf import runs
from labemf.acquisition import Controls
from labemf.acquisition.answering import from_anywhere
from labemf.acquisition.attending import choose
from labemf.gui import run_state
from labemf.runs.desk import Desk
from labemf.runs.starting import load_protocol, new_run
from rehearsing import CALIBRATION, simulated, write


def test_a_run_that_is_left_going_is_found_again_and_resumed_after_a_crash(
    user, tmp_path, monkeypatch
):
    run = user.start(write(tmp_path, NEVER_SETTLES))
    user.until(lambda: run.status and run.status.verdict)
    user.choose(run.buttons.speed, "Speed 300 ×")
    user.until(lambda: runs.status(run.folder).speed == 300)
    user.window.close()
    user.answer()
    user.until(user.window.isHidden)
    left = runs.status(run.folder)

    user.open_window()
    run = user.window.page("Run")
    user.until(lambda: run.isVisible() and run.status and run.status.time_s > left.time_s)
    assert run.buttons.speed.currentText() == "Speed 300 ×"
    assert run.trace.timeline.wait.curve()[0][0] < left.time_s
    for name, button in (("Meter", "connect_button"), ("Bench", "test")):
        page = user.go(name)
        assert not getattr(page, button).isEnabled()
        assert "A run is under way" in getattr(page, "trouble", page.strip).text()

    user.go("Run")
    assert run.readouts.potential.value.text() != "–"
    with monkeypatch.context() as impatient:
        impatient.setattr(run_state, "_SILENT_S", 0.5)
        os.kill(left.pid, signal.SIGSTOP)
        user.until(lambda: state(run) == "✕ No word from the run")
        assert run.readouts.potential.value.text() == run.readouts.drift.value.text() == "–"
    os.kill(left.pid, signal.SIGKILL)
    user.until(lambda: not run.running)
    assert (state(run), run.readouts.potential.value.text()) == ("✕ Crashed", "–")
    user.click(run.buttons.resume)
    user.until(lambda: run.running and run.status and run.status.verdict)
    assert runs.status(run.folder).pid != left.pid


def test_a_run_from_elsewhere_is_watched_and_steered_from_both_sides(
    user, script, tmp_path, tmp_path_factory
):
    folder = tmp_path_factory.mktemp("elsewhere") / "run"
    script(write(tmp_path, CALIBRATION), folder, doser="manual")
    home, run = user.window.page("Home"), user.window.page("Run")
    user.until(home.watch.isVisible)
    assert (run.running, home.resume.isVisible()) == (False, False)
    user.click(home.watch)
    do_as_asked(user, run, until=asked_to(run, "add"))

    results = user.go("Results")
    results.open(folder)
    user.until(lambda: results.study)
    assert not results.resume.isVisible()
    results.tabs.setCurrentIndex(1)
    results.points.selectRow(0)
    user.click(results.exclude)
    user.answer("a bubble")
    user.until(lambda: results.exclude.text() == "Take it in again")
    user.until(lambda: [one.reading.excluded for one in run.study.points] == ["a bubble"])

    user.go("Run")
    user.click(run.buttons.pause)
    user.until(lambda: run.buttons.pause.text() == "Continue")
    runs.tell(folder, "answer", run.prompt.asked.amount)
    user.until(lambda: state(run) == "▲ Paused")
    assert not run.prompt.isVisible()


def test_an_order_for_a_step_that_has_passed_is_refused(user, script, tmp_path):
    script(write(tmp_path, NEVER_SETTLES))
    run = user.window.page("Run")
    user.click(run.buttons.accept)
    runs.tell(run.folder, "accept")
    user.until(lambda: run.status.points_done == 1 and run.status.verdict)
    user.answer()
    user.until(lambda: "The step that this was for has passed" in run.strip.text())
    assert runs.status(run.folder).points_done == 1


def test_a_choice_is_made_with_its_button_and_never_with_enter(user, qtbot, tmp_path):
    controls = Controls(headless=True)

    def ask():
        protocol = write(tmp_path, CALIBRATION)
        with simulated(protocol) as sim:
            sim.speed, operator = lambda: 100, from_anywhere(None, controls)
            given = sim.file_text, "bench", tmp_path / "runs" / "a", sim, operator, [], controls
            with new_run(load_protocol(protocol), *given) as run, Desk(run):
                return choose(run, "<b>Which?</b>", {"one": "This.", "two": "R&D's."}, "")

    card = user.go("Run").prompt
    with ThreadPoolExecutor() as pool:
        try:
            chosen = pool.submit(ask)
            user.until(lambda: chosen.done() or (card.choices and not card.deaf.isActive()))
            assert [one.text() for one in card.choices] == [
                "This.",
                "R&&D's.",
                "Stop the run for now.",
            ]
            for key in (Qt.Key.Key_Return, Qt.Key.Key_Space):
                qtbot.keyClick(user.window.focusWidget(), key)
            assert not card.is_sent
            user.click(card.choices[1])
            user.until(chosen.done)
        finally:
            controls.stop()
    assert chosen.result() == "two"


def test_the_queue_and_its_trouble_are_shown_by_a_new_window(user, tmp_path):
    (tmp_path / "benches").mkdir()
    bench = write(tmp_path / "benches", "[voltmeter]", "mine.toml")
    page = user.go("Protocol")
    page.files.open(write(tmp_path, ONE_POINT))
    for name in ("Simulated bench", "mine"):
        user.choose(page.bench, name)
        user.click(page.enqueue)
    user.click(page.start)
    run = user.window.page("Run")
    user.until(lambda: "The queue is held up" in run.strip.text())
    assert state(run) == "✓ Complete"

    user.open_window()
    user.until(lambda: bench.name in user.window.page("Home").queue_trouble.text())
    queue = (page := user.go("Protocol")).queue
    user.until(lambda: bench.name in queue.trouble.text())
    assert queue.table.model().cells[1:] == [["1"], ["mine"]]
    page.tabs.setCurrentWidget(queue)
    queue.table.selectRow(0)
    user.click(queue.take_out)
    user.until(lambda: page.start.text() == "Start")
    assert not queue.trouble.text()


def test_two_who_start_the_queue_at_once_start_one_run(tmp_path):
    queue = runs.Queue(tmp_path / "queue")
    for _ in range(2):
        queue.add(runs.Job(folder=tmp_path / "runs", protocol_text=NEVER_SETTLES))
    with ThreadPoolExecutor() as pool:
        started = list(pool.map(queue.start_next, [str(tmp_path / "library")] * 2, [1, 1]))
    assert (started.count(None), len(queue.jobs()), len(runs.live_runs())) == (1, 1, 1)
