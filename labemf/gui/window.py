"""The window: its pages, and the one run that it carries out at a time."""

import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pyqtgraph  # noqa: F401  (it makes Qt objects, so it must be loaded on this thread)
from PySide6.QtCore import QSize, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QGuiApplication, QKeySequence, QShortcut
from PySide6.QtWidgets import QApplication, QButtonGroup, QStackedWidget, QWidget

from labemf.gui import theme
from labemf.gui.background import Background, Collector
from labemf.gui.dialogs import Question
from labemf.gui.loading import load
from labemf.gui.widgets import button, column, label, panel, row
from labemf.gui.workspace import Workspace

if TYPE_CHECKING:
    from labemf.gui.session import Job

_FRAME = QSize(0, 40)
_PAGES = ("Home", "Bench", "Protocol", "Meter", "Run", "Results", "Library")


class Window(QWidget):
    """It opens with its first page. The others, and the engine, are loaded behind that."""

    def __init__(self, workspace: Workspace, dark: bool | None = None) -> None:
        super().__init__()
        sys.setswitchinterval(0.0005)  # or each call into Qt may wait 5 ms for a busy thread
        QApplication.setStyle("Fusion")
        self._workspace, self._collector = workspace, Collector(self)
        self._pages: dict[str, Any] = {}
        self._running = self._closing = False
        scheme = QGuiApplication.styleHints().colorScheme()
        self._dark = scheme == Qt.ColorScheme.Dark if dark is None else dark
        self._stack, group = QStackedWidget(), QButtonGroup(self)
        self.tabs = {name: button(name, partial(self._go_soon, name), "page") for name in _PAGES}
        for number, (name, tab) in enumerate(self.tabs.items(), 1):
            tab.setCheckable(True)
            group.addButton(tab)
            QShortcut(QKeySequence(f"Ctrl+{number}"), self, partial(self._go_soon, name))
        self.lights = button("", self._switch_lights, "small")
        logo = label("labemf", "title")
        logo.setContentsMargins(12, 6, 0, 10)
        rail = panel(column(logo, *self.tabs.values(), None, self.lights, gap=2), "rail", 8)
        rail.setFixedWidth(132)
        self._stack.setContentsMargins(14, 12, 14, 12)
        self.setLayout(row(rail, (self._stack, 1), gap=0))
        self.setWindowTitle("labemf")
        self.resize((self.screen().availableSize() - _FRAME).boundedTo(QSize(1500, 900)))
        self._dress()
        self._loading = Background(self, self.page("Home").strip.complain)
        self.go("Home")

    def page(self, name: str) -> Any:
        if name not in self._pages:
            self._pages[name] = page = _page_class(name)(self._workspace)
            self._stack.addWidget(page)
            wishes: dict[str, Callable[..., object]] = {
                "demo_wanted": self._demo,
                "page_wanted": self._go_soon,
                "start_wanted": self._start_next,
                "resume_wanted": self.start,
                "results_wanted": lambda folder: self.go("Results").open(folder),
                "state_changed": lambda sign: self.tabs["Run"].setText(f"Run  {sign}"),
                "ended": self._ended,
            }
            for signal, slot in wishes.items():
                if hasattr(page, signal):
                    getattr(page, signal).connect(slot)
            if hasattr(page, "set_running"):
                page.set_running(self._running)
        return self._pages[name]

    def go(self, name: str) -> Any:
        self._stack.setCurrentWidget(page := self.page(name))
        self.tabs[name].setChecked(True)
        return page

    def prepare_pages(self) -> None:
        """Ahead of a run, since making one takes a tenth of a second."""
        for name in _PAGES:
            self._loading.do(partial(_loaded, name), self.page)

    def _go_soon(self, name: str) -> None:
        if name in self._pages:
            self.go(name)
        else:
            self._loading.do(partial(_loaded, name), self.go)

    def stop_and_close(self) -> None:
        """Once the bench is safe and the journal is closed."""
        self._closing = True
        if self._running:
            self.go("Run").buttons.stop.click()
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
        elif at_stake := self._at_stake():
            yes = "Stop and close" if self._running else "Close"
            Question(self, f"{at_stake} Close all the same?", yes, lambda _: self.stop_and_close())
        else:
            QTimer.singleShot(0, self, self.stop_and_close)

    def _at_stake(self) -> str:
        running = ["A run is under way, which can be resumed later."] * self._running
        edited = [bar.path.stem for bar in self._parts("files") if bar.unsaved]
        return " ".join(running + [f"Your changes to {name} are not saved." for name in edited])

    def _demo(self) -> None:
        self._loading.do(lambda: load("gui.session").Job.demo(), self.start)

    def _start_next(self) -> None:
        if (
            not self._running
            and "Protocol" in self._pages
            and (queue := self.page("Protocol").queue)
        ):
            self.start(queue.pop(0))

    def start(self, what: "Job | Path") -> None:
        """A new run, or the rest of the one in a folder."""
        if self._running or self._closing:
            return
        self._stop_watching()
        self._set_running(True)
        session, watchers = self.go("Run").follow(what), self._parts("watcher")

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
        for set_running in self._parts("set_running"):
            set_running(running)

    def _stop_watching(self) -> None:
        for watcher in self._parts("watcher"):
            watcher.stop()

    def _parts(self, name: str) -> list[Any]:
        return [getattr(page, name) for page in self._pages.values() if hasattr(page, name)]

    def _switch_lights(self) -> None:
        self._dark = not self._dark
        self._dress()

    def _dress(self) -> None:
        self.lights.setText("Light" if self._dark else "Dark")
        theme.dress(self, self._dark)


def _page_class(name: str) -> Any:
    return getattr(load(f"gui.pages.{name.lower()}"), f"{name}Page")


def _loaded(name: str) -> str:
    _page_class(name)
    return name
