"""Walks through the window and saves pictures of it.

    xvfb-run -s "-screen 0 2800x1600x24" python docs/screenshots.py [FOLDER [dark] [protocols]]

Without a folder it makes the README's picture. With one, it saves every page and state there,
or with `protocols` the plan and the results of each that ships. Set QT_SCALE_FACTOR=2 for a fine
screen.
"""

import os
import signal
import sys
import tempfile
import time
from pathlib import Path

from labemf.gui.launch import application

ROOT = Path(__file__).parents[1]
app = application()


def until(condition, at_least_s=0.4):
    began = time.monotonic()
    while time.monotonic() - began < at_least_s or not condition():
        assert time.monotonic() - began < 180, "the window never got there"
        app.processEvents()
        time.sleep(0.005)


def is_idle(page):
    from labemf.gui.background import Background

    return not any(one.busy for one in page.findChildren(Background))


def each_protocol(window, save):
    from labemf import runs
    from labemf.files.examples import shipped

    for name, path in shipped().items():
        protocol = window.go("Protocol")
        protocol.files.open(path)
        until(lambda page=protocol: page.planned)
        save(f"{name}-plan")
        runs.rehearse(path, Path(folder, name))
        results = window.go("Results")
        results.open(Path(folder, name))
        until(lambda page=results: is_idle(page))
        save(f"{name}-results")


def late_in_a_titration(window):
    window.page("Home").demo.click()
    run = window.page("Run")
    run.buttons.speed.setCurrentIndex(run.buttons.speed.count() - 1)
    until(lambda: run.status and run.status.points_done >= 24)
    run.buttons.speed.setCurrentIndex(run.buttons.speed.findData(100))
    until(lambda: run.status.points_done >= 25)
    until(lambda: (v := run.status.verdict) and (v.drift_bound_mV_per_min or 1) < 0.024, 0)
    return run


def everything(window, save):
    from labemf.gui.dialogs import Question
    from labemf.runs import Simulation, status
    from labemf.runs.rehearsal import simulated_bench

    save("home")
    window.go("Run")
    save("run-empty")
    protocol = window.go("Protocol")
    until(lambda: protocol.planned)
    for tab in range(5):
        protocol.tabs.setCurrentIndex(tab)
        save(f"protocol-{tab}")
    planned, strength = protocol.planned, protocol.form.editors["series", 1, "ionic_strength"]
    for typed in ("7", "1.0"):
        strength.setText(typed)
        strength.textEdited.emit(typed)
        protocol.form.ensureWidgetVisible(strength, 0, 200)
        save(f"protocol-at-{typed}")

    bench = window.go("Bench")
    save("bench")
    with simulated_bench(planned.protocol, planned.plan, Simulation()) as simulated:
        simulated.instruments["bath"].remote = False
        path = Path(folder, "served.toml")
        path.write_text(simulated.serve_clock_and_operator(), encoding="utf-8")
        bench.files.open(path)
        bench.test.click()
        until(lambda: "counter" in bench.reports["doser"].text())
        save("bench-tested")
        meter = window.go("Meter")
        until(lambda: not bench.watcher.busy)
    path.unlink()
    meter.bench.showEvent(None)
    meter.connect_button.click()
    until(lambda: meter.latest and meter.latest[1].waited_s > 600)
    meter.points.molality.setText("0.1")
    meter.points.record.click()
    save("meter")

    run = late_in_a_titration(window)
    save("run", 0)
    run.buttons.pause.click()
    run.tabs.setCurrentIndex(1)
    run.points.selectRow(7)
    save("run-paused")
    run.trace.back.click()
    run.trace.views["Whole run"].click()
    run.tabs.setCurrentWidget(run.log)
    save("run-whole")
    window.close()
    until(lambda: window.findChild(Question))
    save("closing", of=window.findChild(Question))
    window.findChild(Question).reject()
    window.go("Home")
    save("home-live")
    window.go("Meter")
    save("meter-during-a-run")
    window.go("Protocol").enqueue.click()
    save("queue")
    protocol.queue.table.selectRow(0)
    protocol.queue.take_out.click()
    window.go("Run")
    run.buttons.stop.click()
    until(lambda: not run.running)
    run.tabs.setCurrentWidget(run.summaries)
    save("run-stopped")
    window.go("Home")
    save("home-stopped")
    window.page("Home").resume.click()
    until(lambda: run.running and run.status)
    os.kill(status(run.folder).pid, getattr(signal, "SIGKILL", signal.SIGTERM))
    until(lambda: not run.running)
    save("run-crashed")
    run.buttons.resume.click()
    until(lambda: run.running)
    run.buttons.speed.setCurrentIndex(run.buttons.speed.count() - 1)
    until(lambda: not run.running)
    run.tabs.setCurrentIndex(0)
    save("run-complete")

    run.buttons.results.click()
    results = window.page("Results")
    until(lambda: results.study)
    results.points.selectRow(3)
    for tab in filter(results.tabs.isTabVisible, range(results.tabs.count())):
        results.tabs.setCurrentIndex(tab)
        until(lambda: is_idle(results))
        save(f"results-{tab}")
    results.open(ROOT / "tests" / "data" / "NaBr-NaNO3_I3.csv")
    results.tabs.setCurrentIndex(0)
    results.choices.click()
    save("results-table")
    results.choices.click()
    library = window.go("Library")
    until(lambda: library.workbench.results)
    for tab in range(library.workbench.tabs.count()):
        library.workbench.tabs.setCurrentIndex(tab)
        until(lambda: is_idle(library))
        save(f"workbench-{tab}")
    for name, view in library.views.items():
        view.click()
        save(f"library-{name}")

    window.go("Protocol").bench.setCurrentText("Simulated bench, adding by hand")
    protocol.start.click()
    run.trace.views["Close up"].click()
    while until(lambda: run.prompt.asked) or run.prompt.asked.job != "add":
        run.prompt.done.click()
    save("run-prompt")


if __name__ == "__main__":
    from labemf.gui.window import Window
    from labemf.gui.workspace import Workspace

    with tempfile.TemporaryDirectory() as folder:
        window = Window(Workspace(Path(folder), f"{folder}/library.sqlite"), "dark" in sys.argv)
        window.resize(1366, 700)  # what a 1366×768 screen leaves
        window.show()

        def save(name, after_s=0.8, of=window):
            until(lambda: True, after_s)
            of.grab().save(str(Path(sys.argv[1], f"{name}.png")))

        if "protocols" in sys.argv:
            each_protocol(window, save)
        elif sys.argv[1:]:
            everything(window, save)
        else:
            late_in_a_titration(window)
            window.grab().save(str(ROOT / "docs" / "images" / "window.png"))
        window.stop_and_close()
        until(window.isHidden)
