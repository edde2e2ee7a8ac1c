"""The window: its pages, and the one run that it follows at a time."""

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
from labemf.gui.manual import Manual
from labemf.gui.run_bench import Resumer
from labemf.gui.unsaved import ask_to_save
from labemf.gui.widgets import button, column, label, panel, row
from labemf.gui.workspace import Workspace

if TYPE_CHECKING:
    from labemf.gui.lookout import Sight
    from labemf.runs import Job

_FRAME, _LARGEST = QSize(0, 40), QSize(1500, 900)  # room for the title bar, and its size at first
_LOOK_EVERY_MS = 500  # at the live runs and the queue
_TRY_CLOSING_EVERY_MS = 50
_SWITCH_THREADS_S = 0.0005  # at Python's own 5 ms, each call into Qt may wait for a busy thread
_PAGES = ("Home", "Bench", "Protocol", "Meter", "Run", "Results", "Library")


class Window(QWidget):
    """It opens with its first page. The others, and the engine, are loaded behind that."""

    def __init__(self, workspace: Workspace, dark: bool | None = None) -> None:
        super().__init__()
        sys.setswitchinterval(_SWITCH_THREADS_S)
        QApplication.setStyle("Fusion")
        self._workspace, self._collector = workspace, Collector(self)
        self._pages: dict[str, Any] = {}
        self._following = self._closing = self._awaits_the_stop = False
        self._running = False  # whether it follows a live run, or the queue is starting one
        self._sight: Sight | None = None
        self._last_queued: Path | None = None  # the latest run of the queue that it has shown
        self._trouble: str | None = None  # of the queue, as the Run page was last told it
        scheme = QGuiApplication.styleHints().colorScheme()
        usual = bool(workspace.preference("dark", scheme == Qt.ColorScheme.Dark))
        self._dark = usual if dark is None else dark
        self._stack, group = QStackedWidget(), QButtonGroup(self)
        self.tabs = {name: button(name, partial(self._go_soon, name), "page") for name in _PAGES}
        for number, (name, tab) in enumerate(self.tabs.items(), 1):
            tab.setCheckable(True)
            group.addButton(tab)
            QShortcut(QKeySequence(f"Ctrl+{number}"), self, partial(self._go_soon, name))
        self.lights = button("", self._switch_lights, "small")
        self.manual = Manual(self)
        self.help = button("Help  F1", self._show_help, "small")
        QShortcut(QKeySequence(Qt.Key.Key_F1), self, self._show_help)
        logo = label("labemf", "title")
        logo.setContentsMargins(12, 6, 0, 10)
        rail = panel(
            column(logo, *self.tabs.values(), None, self.help, self.lights, gap=2), "rail", 8
        )
        rail.setFixedWidth(132)
        self._stack.setContentsMargins(14, 12, 14, 12)
        self.setLayout(row(rail, (self._stack, 1), gap=0))
        self.setWindowTitle("labemf")
        self.resize((self.screen().availableSize() - _FRAME).boundedTo(_LARGEST))
        self._dress()
        self._resumer = Resumer(self, workspace, partial(self._follow, "resume"))
        self._loading = Background(self, self.page("Home").strip.complain)
        self._looking = Background(self, self.page("Home").strip.complain)
        self._lookout = QTimer(self, interval=_LOOK_EVERY_MS)
        self._lookout.timeout.connect(self._look_unless_busy)
        self._lookout.start()
        self.go("Home")

    def page(self, name: str) -> Any:
        """Return the page of that name, which is made and connected when first asked for."""
        if name not in self._pages:
            self._pages[name] = page = _page_class(name)(self._workspace)
            self._stack.addWidget(page)
            wishes: dict[str, Callable[..., object]] = {
                "demo_wanted": partial(self._follow, "demo"),
                "new_protocol_wanted": self._begin_a_protocol,
                "page_wanted": self._go_soon,
                "start_wanted": self.start,
                "queue_wanted": partial(self._follow, "next_in_the_queue"),
                "resume_wanted": self.resume,
                "resume_elsewhere_wanted": self._resumer.resume_elsewhere,
                "watch_wanted": self.watch,
                "results_wanted": lambda folder: self.go("Results").open(folder),
                "state_changed": lambda sign: self.tabs["Run"].setText(f"Run  {sign}"),
                "ended": self._ended,
                "stop_refused": self._stay_open,
            }
            for signal, slot in wishes.items():
                if hasattr(page, signal):
                    getattr(page, signal).connect(slot)
            if hasattr(page, "set_running"):
                page.set_running(self._running)
            if hasattr(page, "set_sight") and self._sight:
                page.set_sight(self._sight)
        return self._pages[name]

    def go(self, name: str) -> Any:
        """Show the page of that name, and return it."""
        self._stack.setCurrentWidget(page := self.page(name))
        self.tabs[name].setChecked(True)
        return page

    def prepare_pages(self) -> None:
        """Make all pages ahead of a run, since each takes a tenth of a second."""
        for name in _PAGES:
            self._loading.do(partial(_loaded, name), self.page)

    def _go_soon(self, name: str) -> None:
        if name in self._pages:
            self.go(name)
        else:
            self._loading.do(partial(_loaded, name), self.go)

    def _begin_a_protocol(self) -> None:
        self._loading.do(partial(_loaded, "Protocol"), lambda name: self.go(name).files.new.click())

    def leave_and_close(self) -> None:
        """Close the window. Any run goes on, and so does the queue."""
        self._awaits_the_stop = False
        self._close()

    def stop_and_close(self) -> None:
        """Stop the run, and close once it has ended. The window stays if the run will not stop."""
        self._awaits_the_stop = True
        if self._following:
            self.go("Run").buttons.stop.click()
        self._close()

    def _close(self) -> None:
        self._closing = True
        self._stop_watching()
        self._close_when_ready()

    def _stay_open(self) -> None:
        if self._awaits_the_stop:
            self._closing = self._awaits_the_stop = False

    def _close_when_ready(self) -> None:
        if self._closing and not self.close():
            QTimer.singleShot(_TRY_CLOSING_EVERY_MS, self, self._close_when_ready)

    def closeEvent(self, event: QCloseEvent) -> None:
        """Ask about any run or unsaved file first, and close once no work is left in hand."""
        event.ignore()
        if not self._closing:
            self._ask_before_closing()
        elif not self._is_busy():
            self._lookout.stop()
            if self._following:
                self.page("Run").leave()
            self._collector.stop()
            event.accept()

    def _is_busy(self) -> bool:
        if self._following and (self._awaits_the_stop or self.page("Run").session.is_starting):
            return True
        return any(one.busy for one in self.findChildren(Background))

    def _ask_before_closing(self) -> None:
        if edited := [bar for bar in self._parts("files") if bar.unsaved]:
            ask_to_save(self, edited, self._ask_about_the_run)
        else:
            self._ask_about_the_run()

    def _ask_about_the_run(self) -> None:
        if self._following:
            Question(
                self,
                "A run is under way. It can go on without the window, and will wait "
                "whenever it needs you. Open the window again to see it.",
                "Leave it going",
                lambda _: self.leave_and_close(),
                no="Stay",
                other=("Stop it and close", self.stop_and_close),
            )
        else:
            QTimer.singleShot(0, self, self._close)

    def start(self, job: "Job") -> None:
        """Start and follow a new run, of a job that `starting.job_for` has made."""
        self._follow("new_run", job)

    def resume(self, folder: Path) -> None:
        """Resume and follow the run in that folder."""
        self._resumer.resume(folder)

    def watch(self, folder: Path) -> None:
        """Follow a run that is live. One that was followed until now goes on."""
        if not self._following or self.page("Run").folder not in (None, folder.resolve()):
            self._attach(lambda: folder)
        self.go("Run")

    def _follow(self, way: str, *given: object) -> None:
        """`way` names a function of `starting`, which may have yet to be loaded."""
        if "Run" not in self._pages:

            def once_loaded(name: str) -> None:
                self.page(name)
                self._follow(way, *given)

            self._loading.do(partial(_loaded, "Run"), once_loaded)
        elif not self._running and not self._closing:
            speed, watchers = self.go("Run").buttons.chosen_speed, self._parts("watcher")
            workspace = self._workspace

            def once_the_bench_is_free() -> Path:
                while watchers:
                    watchers.pop().join()
                folder: Path = getattr(load("gui.starting"), way)(workspace, speed, *given)
                return folder

            self._attach(once_the_bench_is_free)

    def _attach(self, find: Callable[[], Path]) -> None:
        self._following = True
        self._keep_pages_in_step()
        self.page("Run").follow(find)

    def _ended(self) -> None:
        if folder := self.page("Run").folder:
            self._loading.do(
                partial(_loaded, "Results"), lambda name: self.page(name).offer(folder)
            )
        self._following = False
        self._keep_pages_in_step()
        self._look()  # which also drops a look from before the end

    def _look_unless_busy(self) -> None:
        if not self._looking.busy:
            self._look()

    def _look(self) -> None:
        def look() -> "Sight":
            _loaded("Run")
            sight: Sight = load("gui.lookout").look(self._workspace)
            return sight

        if not self._closing:
            self._looking.do(look, self._see, droppable=True)

    def _see(self, sight: "Sight") -> None:
        """Attach to a live run of the workspace, or to one that the queue has just got through."""
        before, self._sight, last = self._sight, sight, sight.queue_last_run
        if self._closing:
            return
        if last and (not before or last != before.queue_last_run):
            self._workspace.remember("runs", last)
        if not before or ("Run" in self._pages and self.page("Run").folder == last):
            self._last_queued = last
        missed = [last] if last and last != self._last_queued else []
        if not self._following and (folders := sight.own or missed):
            self._attach(lambda: folders[0])
            if not before:
                self.go("Run")
        if not self._following and sight.queue_trouble != self._trouble:
            self._trouble = sight.queue_trouble
            if self._trouble:
                self.page("Run").strip.tell(f"The queue is held up. {self._trouble}", "bad")
        self._keep_pages_in_step()
        for set_sight in self._parts("set_sight"):
            set_sight(sight)

    def _keep_pages_in_step(self) -> None:
        running = self._following or bool(self._sight and self._sight.queue_is_starting)
        if running:
            self._stop_watching()
        if running != self._running:
            self._running = running
            for set_running in self._parts("set_running"):
                set_running(running)

    def _stop_watching(self) -> None:
        for watcher in self._parts("watcher"):
            watcher.stop()

    def _parts(self, name: str) -> list[Any]:
        """The attribute of that name, from each page so far that has one."""
        return [getattr(page, name) for page in self._pages.values() if hasattr(page, name)]

    def _show_help(self) -> None:
        self.manual.show_page(next(name for name, tab in self.tabs.items() if tab.isChecked()))

    def _switch_lights(self) -> None:
        self._dark = not self._dark
        self._workspace.prefer("dark", self._dark)
        self._dress()

    def _dress(self) -> None:
        self.lights.setText("Light" if self._dark else "Dark")
        theme.dress(self, self._dark)


def _page_class(name: str) -> Any:
    return getattr(load(f"gui.pages.{name.lower()}"), f"{name}Page")


def _loaded(name: str) -> str:
    """Import a page's module, and pass its name on to whatever then makes the page."""
    _page_class(name)
    return name
