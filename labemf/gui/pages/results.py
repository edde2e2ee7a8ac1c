"""Afterwards: a run or a published table, with its fits, its report and its exports."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QUrl, Signal
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QMenu, QTabWidget, QWidget

from labemf import runs
from labemf.analysis import Results
from labemf.analysis.tables import WANTED
from labemf.errors import InputError
from labemf.files.hints import Hints
from labemf.files.preview import Preview, preview
from labemf.gui.background import Background
from labemf.gui.chart_plot import ChartPlot
from labemf.gui.choices_form import TABLES, ChoicesForm, form_switch
from labemf.gui.dialogs import Question, choose_file, choose_folder
from labemf.gui.file_view import FileView
from labemf.gui.fit_view import FitView
from labemf.gui.loading import load
from labemf.gui.lookout import Sight
from labemf.gui.models_view import ModelsView
from labemf.gui.run_log import RunLog
from labemf.gui.study import Study
from labemf.gui.tables import Summaries, Table
from labemf.gui.trace_card import TraceCard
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
from labemf.library import Library, add_tables
from labemf.report.exports import FORMATS, write_export
from labemf.runs.resuming import Glance, glances

_MOST_LISTED = 20
_FORMAT_NAMES = {"csv": "CSV", "xlsx": "Excel", "phreeqc": "PHREEQC", "thermoml": "ThermoML"}


def _hints_in(typed: str) -> Hints:
    return Hints.of(filter(str.strip, typed.split(";")))


class ResultsPage(QWidget):
    """`study` is the run or the table on show."""

    resume_wanted = Signal(object)  # of a folder

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._running, self._path = workspace, False, Path()
        self.study: Study | None = None
        self._excluded: dict[str, str | None] = {}  # of a table, whose file is never changed
        self._compared: Study | None = None
        self._live: list[Path] = []
        self._is_chosen = False  # whether the user opened what is on show
        self.banner, self.strip = simulated_banner(), Strip()
        self._work = Background(self, self.strip.complain)
        self._reading = Background(self, self._refuse)
        self._looking = Background(self, self.strip.complain)
        self._listing = Background(self, self.strip.complain)
        self._fitting = Background(self, lambda error: self.models.fill([], [str(error)]))
        self.title = yielding(label("Results", "title"))
        self.recent = Choice(placeholderText="Recent runs")
        self.recent.setFixedWidth(190)
        self.recent.view().setMinimumWidth(620)
        self.recent.activated.connect(lambda index: self.open(self.recent.itemData(index)))
        self.form = ChoicesForm(workspace.root)
        self.form.changed.connect(lambda: self._load(self._path))
        top = row(
            (self.title, 1),
            self.recent,
            button("Open a run…", self._choose_run),
            button("Open a table…", self._choose_table),
        )
        middle = row((self._tabs(), 1), self.form)
        self.setLayout(column(self.banner, top, (middle, 1), self.strip, self._buttons()))
        self._enable()

    def _tabs(self) -> QTabWidget:
        self.chart = ChartPlot("Open a run, a table of readings or a log.")
        self.summaries, self.points, self.models = Summaries(), Table(), ModelsView()
        self.fit, self.file = FitView(self._workspace, self.strip), FileView()
        self.hints = self.file.hints
        self.hints.editingFinished.connect(lambda: self._load(self._path))
        self.file.told.connect(self._tell_reader)
        self.trace = TraceCard(None, ("Close up", "This point"))
        self.exclude = button("Exclude…", self._exclude)
        self.points.chosen.connect(self._choose_point)
        for chart in (self.chart, self.models.chart, self.fit.chart):
            chart.panels.picked.connect(self._show_point)
        self.tabs = QTabWidget()
        self.tabs.addTab(panel(row((self.chart, 1), (self.summaries, 1)), margin=6), "Result")
        points = column((self.points, 1), row(self.exclude, None))
        self.tabs.addTab(panel(row((points, 6), (self.trace, 5)), margin=8), "Points")
        self.tabs.addTab(self.models, "Models")
        self.tabs.addTab(self.fit, "Fit")
        self.log = RunLog(self._workspace)
        self.log.amended.connect(lambda: self._load(self._path))
        for tab, title in ((self.file, "File"), (self.log, "Log")):
            self.tabs.setTabVisible(self.tabs.addTab(tab, title), False)
        self.tabs.currentChanged.connect(lambda: self._compare())
        return self.tabs

    def _buttons(self) -> QWidget:
        self.choices = form_switch(self.form)
        self.add = button("Add to library…", self._add)
        self.resume = button("Resume", lambda: self.resume_wanted.emit(self._path))
        self.report = button("Make the report", self._report, "primary")
        self.export = button("Export  ▾", lambda: None)
        self.export.setMenu(menu := QMenu(self.export))
        self.formats = {
            form: menu.addAction(_FORMAT_NAMES[form], partial(self._export, form))
            for form in FORMATS
        }
        return panel(row(self.choices, self.add, None, self.resume, self.export, self.report))

    def showEvent(self, _: object) -> None:
        """List the recent runs again, and read again the one on show, which may have changed."""
        if self.study and self.study.path == self._path and self._path.is_dir():
            self._load(self._path)
        folders = self._workspace.recent("runs")
        self._listing.do(lambda: glances(folders[:_MOST_LISTED]), self._list, droppable=True)

    def _list(self, found: list[Glance]) -> None:
        self.recent.clear()
        for one in found:
            begun = f"{one.started.astimezone():%d %b %Y, %H:%M}"
            self.recent.addItem(f"{begun}  {one.title}, {one.points_done} points", one.folder)
        if found and self._path == Path():
            self.offer(found[0].folder)

    def offer(self, folder: Path) -> None:
        """Show that run, unless the user has opened something else."""
        if not self._is_chosen and folder != self._path:
            self.open(folder)
            self._is_chosen = False

    def set_running(self, running: bool) -> None:
        """While a run is under way, no other can be resumed."""
        self._running = running
        self._enable()

    def set_sight(self, sight: Sight) -> None:
        """A run that is live cannot be resumed, and one that has just ended is read again."""
        was_live, self._live = self._is_live(), [Path(one.folder) for one in sight.live]
        if was_live and not self._is_live():
            self._load(self._path)
        self._enable()

    def _is_live(self) -> bool:
        return self._path.resolve() in self._live

    def open(self, path: Path) -> None:
        """A run's folder, a table or a log, with the usual choices."""
        self._excluded, self._path, self._is_chosen = {}, path, True
        self.hints.clear()
        self.form.clear()
        self.form.editors["calibration"].setEnabled(not path.is_dir())
        self.recent.setCurrentIndex(-1)
        self.trace.go_live()
        self._load(path)

    def _refuse(self, error: Exception) -> None:
        """What is on show must not pass for the result of what could not be read."""
        self._show(Study(self._path, self._path.name))
        self.models.fill([], [])
        self.strip.tell(str(error), "bad")
        if self._path.is_file() and str(error).startswith((str(self._path), "--read")):
            self.tabs.setCurrentWidget(self.file)

    def _tell_reader(self, key: str, value: str) -> None:
        """The field Read holds all that the reader is told, whether typed or clicked."""
        before = [part.strip() for part in self.hints.text().split(";") if part.strip()]
        after = [part for part in before if part.partition("=")[0].strip() != key]
        if value:
            after = [
                part
                for part in after
                if not (key.endswith("_column") and part.endswith(f"={value}"))
            ]
            after.append(f"{key}={value}")
        if set(after) != set(before):
            self.hints.setText("; ".join(after))
            self._load(self._path)

    def _preview(self, study: Study) -> None:
        path, typed = study.path, self.hints.text()
        self.tabs.setTabVisible(self.tabs.indexOf(self.file), path.is_file())
        account = study.readings[-1].account if study.readings else None

        def look() -> tuple[Preview | None, Hints]:
            try:
                hints = _hints_in(typed)
            except InputError:  # which the reading itself has told of
                hints = Hints()
            return preview(path, WANTED, hints), hints

        if path.is_file():
            self._looking.do(look, lambda found: self.file.fill(*found, account), droppable=True)

    def _load(self, path: Path) -> None:
        if path == Path():
            return
        self.strip.tell("")
        choices, hints, excluded = self.form.choices, self.hints.text(), dict(self._excluded)

        def read() -> Study:
            library = Library(self._workspace.library)
            if path.is_dir():
                return Study.of_folder(path, choices, library)
            return Study.of_table(path, choices, library, excluded, _hints_in(hints))

        self._reading.do(read, self._show, droppable=True)

    def _show(self, study: Study) -> None:
        same = bool(self.study and self.study.path == study.path)
        self.study = study
        self.title.setText(chemical(study.title))
        self.banner.setVisible(study.simulated)
        self.chart.show_charts(study.charts, None if same else study.main_chart)
        self.summaries.fill(study.summaries, study.warnings)
        self.points.fill(study.table, keep_row=same)
        self.trace.setVisible(study.run is not None)
        self.tabs.setTabVisible(self.tabs.indexOf(self.log), study.path.is_dir())
        self.log.show_run(study.path if study.path.is_dir() else None)
        self.fit.set_readings(study.readings, study.settings)
        if study.readings and not study.points:
            self.tabs.setCurrentWidget(self.models)
        self._enable()
        self._compare()
        self._preview(study)

    def _enable(self) -> None:
        study, index = self.study, self.points.row
        run = study.run if study else None
        self.add.setVisible(bool(study and not study.path.is_dir()))
        self.add.setEnabled(bool(study and study.points))
        can_resume = not self._running and not self._is_live()
        self.resume.setVisible(bool(run and not run.complete and can_resume))
        self.report.setEnabled(bool(study and study.points))
        self.export.setEnabled(bool(study and study.points))
        self.exclude.setEnabled(index is not None)
        self.exclude.setText("Take it in again" if self._is_excluded(index) else "Exclude…")

    def _is_excluded(self, index: int | None) -> bool:
        return bool(self.study and index is not None and self.study.points[index].reading.excluded)

    def _show_point(self, reading_id: str) -> None:
        """With its settling curve, and the button that excludes it."""
        ids = [point.reading.id for point in self.study.points] if self.study else []
        if reading_id in ids:
            self.tabs.setCurrentIndex(1)
            self.points.selectRow(ids.index(reading_id))

    def _choose_point(self, index: int) -> None:
        self._enable()
        if self.study and self.study.run:
            self.trace.look_back(self.study.path, index)

    def _compare(self) -> None:
        if (
            self.study
            and self.study.readings
            and self._compared is not self.study
            and self.tabs.currentWidget() is self.models
        ):
            self._compared = self.study
            self.models.fill([], [])
            self._fitting.do(
                self.study.compare_models, lambda found: self.models.fill(*found), droppable=True
            )

    def _exclude(self) -> None:
        study, index = self.study, self.points.row
        if study is None or index is None:
            return

        def exclude(reason: str | None) -> None:
            if study.run:
                self._work.do(
                    lambda: runs.exclude(study.path, index + 1, reason),
                    lambda _: self._amended(study.path),
                )
            else:
                self._excluded[study.points[index].reading.id] = reason
                self._load(study.path)

        if self._is_excluded(index):
            exclude(None)
        else:
            Question(
                self,
                f"Why is point {index + 1} to be left out of the fits?",
                "Exclude",
                exclude,
                typed=True,
            )

    def _amended(self, folder: Path) -> None:
        def sync() -> None:
            if not runs.status(folder).is_live:  # a live run tells the library itself
                runs.sync(folder, Library(self._workspace.library))

        self._load(folder)
        self._work.do(sync, lambda _: None)

    def _report(self) -> None:
        def written(path: Path) -> None:
            self.strip.tell(f"Wrote {path}")
            QDesktopServices.openUrl(QUrl.fromLocalFile(path.resolve()))

        def write(study: Study, results: Results) -> Path:
            if study.run:
                return runs.report(study.path, settings=study.settings)
            folder = study.path.with_name(f"{study.path.stem}-report")
            path: Path = load("report.page").write_report(results, [], folder)
            return path

        if (study := self.study) and study.results:
            self.strip.tell("Writing…", "busy")
            self._work.do(partial(write, study, study.results), written)

    def _export(self, form: str) -> None:
        if not (study := self.study) or not (results := study.results):
            return
        start = study.path / FORMATS[form]
        if not study.run:
            start = study.path.with_name(f"{study.path.stem}-results{start.suffix}")
        kind = f"{_FORMAT_NAMES[form]} (*{start.suffix})"

        def written(warnings: list[str]) -> None:
            new = [warning for warning in warnings if warning not in results.warnings]
            self.strip.tell(" ".join([f"Wrote {path}", *new]))

        if path := choose_file(self, "Export", start, kind, new=True):
            self.strip.tell("Writing…", "busy")
            self._work.do(lambda: write_export(study.latest_results(), form, path), written)

    def _add(self) -> None:
        if not (study := self.study):
            return

        def add(citation: str) -> str:
            tables = filter(None, [study.calibrating, study.readings[len(study.calibrating) :]])
            as_shown = [study.as_analysed(table) for table in tables]
            added, warnings = add_tables(Library(self._workspace.library), as_shown, citation)
            if study.settings.gamma_pure:
                warnings.append("The library goes by the model's γ± of the pure salt, not yours.")
            return " ".join([f"It is in the library as {added[-1].id[:8]}.", *warnings])

        Question(
            self,
            "Where was this table published?",
            "Add",
            lambda citation: self._work.do(partial(add, citation), self.strip.tell),
            typed=True,
        )

    def _choose_run(self) -> None:
        if folder := choose_folder(self, "Open a run", self._workspace.folder("runs")):
            self.open(folder)

    def _choose_table(self) -> None:
        if path := choose_file(self, "Open a table", self._workspace.root, TABLES):
            self.open(path)
