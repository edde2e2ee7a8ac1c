import gc
import os
import signal
import sqlite3
import sys
import threading
import traceback
from contextlib import suppress
from pathlib import Path

import pytest

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

from PySide6.QtCore import QEvent, Qt
from PySide6.QtWidgets import QApplication, QFileDialog, QPushButton

from at_a_terminal import until
from labemf import runs, thermo
from labemf.gui import background, prompt
from labemf.gui import window as window_module
from labemf.gui.dialogs import Question
from labemf.gui.pages import run
from labemf.gui.window import Window
from labemf.gui.workspace import Workspace
from labemf.runs import live_status, rehearsal
from labemf_drivers.link import Link

_PYTHONS_THRESHOLD = 700  # of garbage collection, which `labemf gui` leaves as it is
_GUI_FOLDER = str(Path(window_module.__file__).parent)


class User:
    """Sits at the window, with a mouse and a keyboard."""

    def __init__(self, qtbot, folder, monkeypatch):
        self._qtbot, self._folder, self._monkeypatch = qtbot, folder, monkeypatch
        self.windows = []
        self.open_window()

    def open_window(self):
        self.window = Window(Workspace(self._folder, str(self._folder / "library.sqlite")))
        self.windows.append(self.window)
        self.window.resize(1366, 700)
        self.window.show()
        speed = self.window.page("Run").buttons.speed
        speed.addItem("Flat out", 1e7)
        speed.setCurrentIndex(speed.count() - 1)

    def until(self, condition):
        self._qtbot.waitUntil(lambda: bool(condition()), timeout=60_000)

    def click(self, button):
        self.until(lambda: button.isEnabled() and button.isVisible())
        self._qtbot.mouseClick(button, Qt.MouseButton.LeftButton)

    def go(self, page):
        self.click(self.window.tabs[page])
        self.until(lambda: self.window.page(page).isVisible())
        return self.window.page(page)

    def type(self, field, text, enter=False):
        field.selectAll()
        self._qtbot.keyClick(field, Qt.Key.Key_Delete)
        self._qtbot.keyClicks(field, text)
        if enter:
            self._qtbot.keyClick(field, Qt.Key.Key_Return)

    def press(self, page, text):
        def found():
            buttons = page.findChildren(QPushButton)
            return [one for one in buttons if one.text() == text and one.isVisible()]

        self.until(found)
        self.click(found()[0])

    def choose(self, box, text):
        index = box.findText(text, Qt.MatchFlag.MatchEndsWith)
        box.setCurrentIndex(index := index if index >= 0 else box.findData(text))
        assert index >= 0
        box.activated.emit(index)

    def answer(self, text="", button="yes"):
        (question,) = (one for one in self.window.findChildren(Question) if one.isVisible())
        self._qtbot.keyClicks(question.entry, text)
        self.click(getattr(question, button))

    def will_pick(self, path, *others):
        for dialog in ("getOpenFileName", "getSaveFileName"):
            self._monkeypatch.setattr(QFileDialog, dialog, lambda *_: (str(path), ""))
        paths = [str(one) for one in (path, *others)]
        self._monkeypatch.setattr(QFileDialog, "getOpenFileNames", lambda *_: (paths, ""))
        self._monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(path))

    def start(self, protocol, bench="Simulated bench"):
        page = self.go("Protocol")
        page.files.open(protocol)
        self.choose(page.bench, bench)
        self.click(page.start)
        return self.window.page("Run")


@pytest.fixture(autouse=True)
def _runs_end_with_the_test(tmp_path, _own_list_of_live_runs):
    def left():
        return [one for one in runs.live_runs() if Path(one.folder).is_relative_to(tmp_path)]

    yield
    queue = runs.Queue(tmp_path / "queue")
    for key in queue.jobs():
        queue.remove(key)
    until(lambda: not queue.is_starting)
    for live in left():
        if live.pid != os.getpid():
            with suppress(ProcessLookupError):
                os.kill(live.pid, signal.SIGKILL)
    until(lambda: not left())


@pytest.fixture
def _own_garbage(monkeypatch):
    """Collect the test's widgets on this thread, without searching all that came before them."""
    thresholds, unfreeze = gc.get_threshold(), gc.unfreeze
    gc.set_threshold(_PYTHONS_THRESHOLD)
    gc.freeze()
    monkeypatch.setattr(background, "_MOST_FROZEN", 0)
    monkeypatch.setattr(gc, "unfreeze", lambda: None)  # which a window calls as it closes
    yield
    gc.collect()
    unfreeze()
    gc.set_threshold(*thresholds)


@pytest.fixture
def user(qtbot, tmp_path, monkeypatch, _runs_end_with_the_test, _own_garbage):
    """Fails any test in which the window's thread reaches an instrument, a database or a model."""
    trespasses = []

    def watch(owner, name):
        real = getattr(owner, name)

        def watched(*arguments, **options):
            if threading.current_thread() is threading.main_thread():
                callers = (frame.f_code for frame, _ in traceback.walk_stack(sys._getframe()))
                trespasses.extend(c for c in callers if c.co_filename.startswith(_GUI_FOLDER))
            return real(*arguments, **options)

        monkeypatch.setattr(owner, name, watched)

    watch(sqlite3, "connect"), watch(sqlite3.dbapi2, "connect")
    watch(Link, "write"), watch(thermo.Model, "activities")
    monkeypatch.setattr(run, "_TICK_MS", 60)
    monkeypatch.setattr(prompt, "_DEAF_MS", 0)
    monkeypatch.setattr(window_module, "_LOOK_EVERY_MS", 100)
    yield (user := User(qtbot, tmp_path, monkeypatch))
    for window in user.windows:
        window.leave_and_close()
        user.until(window.isHidden)
        window.deleteLater()
    user.until(lambda: all(one.name != "labemf-session" for one in threading.enumerate()))
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    assert not trespasses


class _AtTheWindow:
    def ask(self, _prompt, meanwhile):
        while True:
            meanwhile()


@pytest.fixture
def script(user, tmp_path, monkeypatch):
    """Begins a rehearsal in a thread, as a script might, so that a test can pull its plugs.

    Returns the simulated bench, once the window has attached to a run of its workspace.
    """
    made, make, threads = [], rehearsal.SimulatedBench, []
    monkeypatch.setattr(
        rehearsal, "SimulatedBench", lambda *a, **k: made.append(make(*a, **k)) or made[-1]
    )
    monkeypatch.setattr(live_status, "_HELD_BACK_S", 0)
    controls = runs.Controls(1e7)

    def begin(protocol, folder=tmp_path / "runs" / "scripted", **settings):
        arguments = protocol, folder, runs.Simulation(**settings)
        operator = _AtTheWindow() if settings.get("doser") == "manual" else None
        options = {"operator": operator, "controls": controls}
        threads.append(threading.Thread(target=runs.rehearse, args=arguments, kwargs=options))
        threads[-1].start()
        user.until(runs.live_runs)
        if folder.is_relative_to(tmp_path):
            user.until(lambda: user.go("Run").status)
        return made[-1]

    yield begin
    controls.stop()
    for thread in threads:
        thread.join()
