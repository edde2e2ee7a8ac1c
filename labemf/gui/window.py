"""The window: its pages, and the one run that it carries out at a time."""

import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QSize, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QGuiApplication, QKeySequence, QShortcut
from PySide6.QtWidgets import QApplication, QButtonGroup, QStackedWidget, QWidget

from labemf.files.toml import shipped
from labemf.gui import theme
from labemf.gui.background import Background, Collector
from labemf.gui.dialogs import Question
from labemf.gui.files_bar import FilesBar
from labemf.gui.pages.bench import BenchPage
from labemf.gui.pages.home import HomePage
from labemf.gui.pages.library import LibraryPage
from labemf.gui.pages.meter import MeterPage
from labemf.gui.pages.protocol import ProtocolPage
from labemf.gui.pages.results import ResultsPage
from labemf.gui.pages.run import RunPage
from labemf.gui.session import Job, Session
from labemf.gui.watcher import Watcher
from labemf.gui.widgets import button, column, label, panel, row
from labemf.gui.workspace import Workspace
from labemf.runs import Simulation
from labemf.runs.starting import load_protocol, new_folder

_PAGES: dict[str, Callable[[Workspace], QWidget]] = {
    "Home": HomePage,
    "Bench": BenchPage,
    "Protocol": ProtocolPage,
    "Meter": MeterPage,
    "Run": lambda _: RunPage(),
    "Results": ResultsPage,
    "Library": LibraryPage,
}


class Window(QWidget):
    """A page is made when it is first wanted."""

    def __init__(self, workspace: Workspace, dark: bool | None = None) -> None:
        super().__init__()
        sys.setswitchinterval(0.0005)  # or each call into Qt may wait 5 ms for a busy thread
        QApplication.setStyle("Fusion")
        self._workspace, self._collector = workspace, Collector(self)
        self._pages: dict[str, Any] = {}
        self._running = self._closing = False
        self._dark = (
            QGuiApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
            if dark is None
            else dark
        )
        self._stack, group = QStackedWidget(), QButtonGroup(self)
        self.tabs = {name: button(name, partial(self.go, name), "page") for name in _PAGES}
        for number, (name, tab) in enumerate(self.tabs.items(), 1):
            tab.setCheckable(True)
            group.addButton(tab)
            QShortcut(QKeySequence(f"Ctrl+{number}"), self, partial(self.go, name))
        self.lights = button("", self._switch_lights, "small")
        logo = label("labemf", "title")
        logo.setContentsMargins(12, 6, 0, 10)
        rail = panel(column(logo, *self.tabs.values(), None, self.lights, gap=2), "rail", 8)
        rail.setFixedWidth(132)
        self._stack.setContentsMargins(14, 12, 14, 12)
        self.setLayout(row(rail, (self._stack, 1), gap=0))
        self.setWindowTitle("labemf")
        self.resize(self.screen().availableSize().boundedTo(QSize(1500, 900)))
        self._dress()
        self._loading = Background(self, self.page("Home").strip.complain)
        self.go("Home")

    def page(self, name: str) -> Any:
        if name not in self._pages:
            self._pages[name] = page = _PAGES[name](self._workspace)
            self._stack.addWidget(page)
            wishes: dict[str, Callable[..., object]] = {
                "demo_wanted": self._demo,
                "page_wanted": self.go,
                "start_wanted": self._start_next,
                "resume_wanted": self._start,
                "results_wanted": lambda folder: self.go("Results").open(folder),
                "person_wanted": partial(self.go, "Run"),
                "ended": self._ended,
            }
            for signal, slot in wishes.items():
                if hasattr(page, signal):
                    getattr(page, signal).connect(slot)
            self._set_running(self._running)
        return self._pages[name]

    def go(self, name: str) -> Any:
        self._stack.setCurrentWidget(page := self.page(name))
        self.tabs[name].setChecked(True)
        return page

    def stop_and_close(self) -> None:
        """Once the bench is safe and the journal is closed."""
        self._closing = True
        if self._running:
            self.go("Run").stop_run()
        self._stop_watching()
        self.close()

    def closeEvent(self, event: QCloseEvent) -> None:
        event.ignore()
        if self._closing:
            if self._running or any(one.busy for one in self.findChildren(Background)):
                QTimer.singleShot(50, self, self.close)
            else:
                self._collector.stop()
                event.accept()
        elif self._running:
            question = "A run is under way. Stop it and close? It can be resumed later."
            Question(self, question, "Stop and close", lambda _: self.stop_and_close())
        elif unsaved := [bar.path.stem for bar in self.findChildren(FilesBar) if bar.unsaved]:
            question = f"Your changes to {' and '.join(unsaved)} are not saved."
            Question(self, question, "Close without them", lambda _: self.stop_and_close())
        else:
            QTimer.singleShot(0, self, self.stop_and_close)

    def _demo(self) -> None:
        self._loading.do(
            lambda: Job("simulated", load_protocol(shipped()["nacl-nano3"]), Simulation()),
            self._start,
        )

    def _start_next(self) -> None:
        if (
            not self._running
            and "Protocol" in self._pages
            and (queue := self.page("Protocol").queue)
        ):
            self._start(queue.pop(0))

    def _start(self, what: Job | Path) -> None:
        """A new run, or the rest of the one in a folder."""
        if self._running or self._closing:
            return
        self._stop_watching()
        self._set_running(True)
        job = what if isinstance(what, Job) else None
        folder = (
            what
            if isinstance(what, Path)
            else new_folder(self._workspace.folder("runs"), what.name)
        )
        self._workspace.remember("runs", folder)
        page, watchers = self.go("Run"), self.findChildren(Watcher)
        session = Session(folder, job, self._workspace.library, page.speed.currentData())
        page.follow(session)

        def until_the_bench_is_free() -> None:
            for watcher in watchers:
                watcher.join()

        self._loading.do(until_the_bench_is_free, lambda _: session.begin())

    def _ended(self, complete: bool) -> None:
        self._set_running(False)
        if complete:
            self._start_next()

    def _set_running(self, running: bool) -> None:
        self._running = running
        self.tabs["Run"].setText("Run  ●" if running else "Run")
        for page in self._pages.values():
            if hasattr(page, "set_running"):
                page.set_running(running)

    def _stop_watching(self) -> None:
        for watcher in self.findChildren(Watcher):
            watcher.stop()

    def _switch_lights(self) -> None:
        self._dark = not self._dark
        self._dress()

    def _dress(self) -> None:
        self.lights.setText("Light" if self._dark else "Dark")
        theme.dress(self, self._dark)
