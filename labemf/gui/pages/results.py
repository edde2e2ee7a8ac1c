"""Afterwards: a run or a published table, with its fits, its report and its exports."""

from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QTabWidget, QWidget

from labemf import runs
from labemf.gui.background import Background
from labemf.gui.chart_plot import ChartPlot
from labemf.gui.choices_form import TABLES, ChoicesForm, form_switch
from labemf.gui.dialogs import choose_file, choose_folder
from labemf.gui.file_view import FileView, hints_in
from labemf.gui.fit_view import FitView
from labemf.gui.lookout import Sight
from labemf.gui.models_view import ModelsView
from labemf.gui.outputs import Outputs
from labemf.gui.points_tab import PointsTab
from labemf.gui.run_log import RunLog
from labemf.gui.study import Study
from labemf.gui.tables import Summaries
from labemf.gui.widgets import (
    Choice,
    Strip,
    button,
    column,
    label,
    panel,
    row,
    simulated_banner,
    yielding,
)
from labemf.gui.wording import chemical
from labemf.gui.workspace import Workspace
from labemf.library import Library
from labemf.runs.resuming import Glance, glances
from labemf.runs.syncing import sync_if_there

_MOST_LISTED = 20
_NOTHING = Path()  # in place of what is open, until something is


class ResultsPage(QWidget):
    """Reads a run or a table by the user's choices, and hands it to its tabs as a `study`."""

    resume_wanted = Signal(object)  # of a folder

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._running, self._path = workspace, False, _NOTHING
        self.study: Study | None = None
        self._excluded: dict[str, str | None] = {}  # of a table, whose file is never changed
        self._live: list[Path] = []
        self._is_chosen = False  # whether the user opened what is on show
        self.banner, self.strip = simulated_banner(), Strip()
        self._work = Background(self, self.strip.complain)
        self._reading = Background(self, self._refuse)
        self._listing = Background(self, self.strip.complain)
        self.title = yielding(label("Results", "title"))
        self.recent = Choice(placeholderText="Recent runs")
        self.recent.setFixedWidth(190)
        self.recent.view().setMinimumWidth(620)
        self.recent.activated.connect(lambda index: self.open(self.recent.itemData(index)))
        self.form = ChoicesForm(workspace.root)
        self.form.changed.connect(self._load)
        top = row(
            (self.title, 1),
            self.recent,
            button("Open a run…", self._choose_run),
            button("Open a table…", self._choose_table),
        )
        middle = row((self._tabs(), 1), self.form)
        self.setLayout(column(self.banner, top, (middle, 1), self.strip, self._buttons()))
        self._outputs.set_study(None)
        self._offer_to_resume()

    def _tabs(self) -> QTabWidget:
        self.chart = ChartPlot("Open a run, a table of readings or a log.")
        self.summaries, self.models = Summaries(), ModelsView()
        self._points_tab = PointsTab()
        self._points_tab.exclusion_wanted.connect(self._exclude)
        self.points, self.exclude = self._points_tab.table, self._points_tab.exclude
        self.trace = self._points_tab.trace
        self.fit, self.file = FitView(self._workspace, self.strip), FileView(self.strip)
        self.hints = self.file.hints
        self.file.hints_changed.connect(self._load)
        self.log = RunLog(self._workspace)
        self.log.amended.connect(lambda: self._load())
        for chart in (self.chart, self.models.chart, self.fit.chart):
            chart.panels.picked.connect(self._show_point)
        self.tabs = QTabWidget()
        for title, tab in (
            ("Result", panel(row((self.chart, 1), (self.summaries, 1)), margin=6)),
            ("Points", self._points_tab),
            ("Models", self.models),
            ("Fit", self.fit),
            ("File", self.file),
            ("Log", self.log),
        ):
            self.tabs.addTab(tab, title)
        self._offer_tabs(of_a_table=False, of_a_run=False)
        return self.tabs

    def _buttons(self) -> QWidget:
        self._outputs = outputs = Outputs(self, self._workspace.library, self._work, self.strip)
        self.add, self.report, self.formats = outputs.add, outputs.report, outputs.formats
        self.export, self.choices = outputs.export, form_switch(self.form)
        self.resume = button("Resume", lambda: self.resume_wanted.emit(self._path))
        return panel(row(self.choices, self.add, None, self.resume, self.export, self.report))

    def showEvent(self, _: object) -> None:
        """List the recent runs again, and read again the one on show, which may have changed."""
        if self.study and self.study.path == self._path and self._path.is_dir():
            self._load()
        folders = self._workspace.recent("runs")
        self._listing.do(lambda: glances(folders[:_MOST_LISTED]), self._list, droppable=True)

    def _list(self, found: list[Glance]) -> None:
        self.recent.clear()
        for one in found:
            begun = f"{one.started.astimezone():%d %b %Y, %H:%M}"
            self.recent.addItem(f"{begun}  {one.title}, {one.points_done} points", one.folder)
        if found and self._path == _NOTHING:
            self.offer(found[0].folder)

    def offer(self, folder: Path) -> None:
        """Show that run, unless the user has opened something else."""
        if not self._is_chosen and folder != self._path:
            self.open(folder)
            self._is_chosen = False

    def set_running(self, running: bool) -> None:
        """While a run is under way, no other can be resumed."""
        self._running = running
        self._offer_to_resume()

    def set_sight(self, sight: Sight) -> None:
        """A run that is live cannot be resumed, and one that has just ended is read again."""
        was_live = self._is_live()
        self._live = [Path(one.folder) for one in sight.live]
        if was_live and not self._is_live():
            self._load()
        self._offer_to_resume()

    def _is_live(self) -> bool:
        return self._path.resolve() in self._live

    def open(self, path: Path) -> None:
        """Show a run's folder, a table or a log, with the usual choices."""
        self._excluded, self._path, self._is_chosen = {}, path, True
        self.hints.clear()
        self.form.clear()
        self.form.editors["calibration"].setEnabled(not path.is_dir())
        self.recent.setCurrentIndex(-1)
        self.trace.go_live()
        self._load()

    def _load(self) -> None:
        """Read what is open again, by the choices as they now stand."""
        if (path := self._path) == _NOTHING:
            return
        self.strip.tell("")
        choices, hints, excluded = self.form.choices, self.hints.text(), dict(self._excluded)

        def read() -> Study:
            library = Library(self._workspace.library)
            if path.is_dir():
                return Study.of_folder(path, choices, library)
            return Study.of_table(path, choices, library, excluded, hints_in(hints))

        self._reading.do(read, self._show, droppable=True)

    def _refuse(self, error: Exception) -> None:
        """What is on show must not pass for the result of what could not be read."""
        self._show(Study(self._path, self._path.name))
        self.strip.tell(str(error), "bad")
        is_about_the_file = str(error).startswith((str(self._path), "--read"))
        if self._path.is_file() and is_about_the_file:
            self.tabs.setCurrentWidget(self.file)

    def _show(self, study: Study) -> None:
        is_same = bool(self.study and self.study.path == study.path)
        self.study, is_a_run = study, study.path.is_dir()
        self.title.setText(chemical(study.title))
        self.banner.setVisible(study.simulated)
        self.chart.show_charts(study.charts, None if is_same else study.main_chart)
        self.summaries.fill(study.summaries, study.warnings)
        for part in (self._points_tab, self.models, self.file, self._outputs):
            part.set_study(study)
        self.fit.set_readings(study.readings, study.settings)
        self.log.show_run(study.path if is_a_run else None)
        self._offer_tabs(of_a_table=study.path.is_file(), of_a_run=is_a_run)
        if study.readings and not study.points:  # a table of γ± alone can only be fitted
            self.tabs.setCurrentWidget(self.models)
        self._offer_to_resume()

    def _offer_tabs(self, of_a_table: bool, of_a_run: bool) -> None:
        self.tabs.setTabVisible(self.tabs.indexOf(self.log), of_a_run)
        self.tabs.setTabVisible(self.tabs.indexOf(self.file), of_a_table)

    def _offer_to_resume(self) -> None:
        run = self.study.run if self.study else None
        is_free = not self._running and not self._is_live()
        self.resume.setVisible(bool(run and not run.complete and is_free))

    def _show_point(self, reading_id: str) -> None:
        if self._points_tab.select(reading_id):
            self.tabs.setCurrentWidget(self._points_tab)

    def _exclude(self, study: Study, index: int, reason: str | None) -> None:
        if study.run:
            self._work.do(
                lambda: runs.exclude(study.path, index + 1, reason),
                lambda _: self._amended(study.path),
            )
        else:
            self._excluded[study.points[index].reading.id] = reason
            self._load()

    def _amended(self, folder: Path) -> None:
        def sync() -> None:
            if not runs.status(folder).is_live:  # a live run tells the library itself
                sync_if_there(folder, Library(self._workspace.library))

        self._load()
        self._work.do(sync, lambda _: None)

    def _choose_run(self) -> None:
        if folder := choose_folder(self, "Open a run", self._workspace.folder("runs")):
            self.open(folder)

    def _choose_table(self) -> None:
        if path := choose_file(self, "Open a table", self._workspace.root, TABLES):
            self.open(path)
