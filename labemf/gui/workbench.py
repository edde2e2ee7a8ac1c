"""One system of the library: its series, ticked in or out, on one plot and in one fit."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

from PySide6.QtWidgets import QCheckBox, QTabWidget, QWidget

from labemf import analysis
from labemf.analysis import Reading, Results, Settings
from labemf.analysis.series import Series, at_temperature
from labemf.gui.background import Background
from labemf.gui.chart_plot import ChartPlot
from labemf.gui.choices_form import ChoicesForm, form_switch
from labemf.gui.dialogs import choose_folder
from labemf.gui.fit_view import FitView
from labemf.gui.outputs import write_and_open, write_report
from labemf.gui.tables import Summaries, TickTable
from labemf.gui.widgets import Choice, Strip, button, card, column, label, row, simulated_banner
from labemf.gui.wording import chemical
from labemf.gui.workspace import Workspace
from labemf.library import Library
from labemf.library.choices import Choices
from labemf.library.store import Row
from labemf.library.systems import System, systems_in
from labemf.report import overviews, paper_tables, tabular, words
from labemf.report.charts import Chart

_WIDTH_OF_SERIES = 370


@dataclass(frozen=True)
class _Shown:
    readings: list[Reading]
    settings: Settings
    results: Results
    charts: list[Chart]
    charts_with_published: list[Chart]
    tables: list[tabular.Table]


class Workbench(QWidget):
    """`results` are of the series that are ticked, or None while they are being worked out."""

    def __init__(self, workspace: Workspace, strip: Strip) -> None:
        super().__init__()
        self._workspace, self._strip = workspace, strip
        self._entries: Sequence[Row] = []
        self._systems: list[System] = []
        self._series: list[Series] = []
        self._left_out: set[str] = set()  # by the id of each series' first reading
        self._shown: _Shown | None = None
        self._finding, self._writing = (Background(self, strip.complain) for _ in range(2))
        self._working, self._has_refused = Background(self, self._refuse), False
        self.banner, self.system, self.series = simulated_banner(), Choice(), TickTable()
        self.system.activated.connect(self._choose_system)
        self.series.ticked.connect(self._tick)
        self.series.setToolTip("Click a series to leave it out, or to take it in again.")
        self.form = ChoicesForm(workspace.root, without=("calibration", "gamma_pure"))
        self.form.changed.connect(self._analyse)
        self.plot = ChartPlot("The series that are ticked, with the model fitted to them.")
        self.fit, self.tables = FitView(workspace, strip), Summaries()
        self.published = QCheckBox("Draw the published parameters too")
        self.published.toggled.connect(lambda: self._draw())
        self.tabs = QTabWidget()
        for title, tab in (("Plot", self.plot), ("Fit", self.fit), ("Coefficients", self.tables)):
            self.tabs.addTab(tab, title)
        self.choices = form_switch(self.form)
        self.report = button("Make the report…", self._report, "primary")
        left = card(column(row(label("System"), (self.system, 1)), (self.series, 1)), margin=8)
        left.setFixedWidth(_WIDTH_OF_SERIES)
        self.choices.toggled.connect(left.setHidden)  # a small screen has room for only one
        self.setLayout(
            column(
                self.banner,
                (row(left, self.form, (self.tabs, 1)), 1),
                row(self.choices, self.published, None, self.report),
            )
        )
        self._blank()

    @property
    def results(self) -> Results | None:
        """Those of the ticked series, or None while they are being worked out."""
        return self._shown.results if self._shown else None

    def set_entries(self, entries: Sequence[Row]) -> None:
        """Take all that the library has now. The system that was chosen stays so."""
        before = self._systems[self.system.currentIndex()] if self._systems else None
        self._entries, self._systems = entries, systems_in(entries)
        self.system.clear()
        self.system.addItems([chemical(str(system)) for system in self._systems])
        self.system.setCurrentIndex(self._systems.index(before) if before in self._systems else 0)
        if before not in self._systems:
            self.form.clear()
        self._find_series()

    def _choose_system(self) -> None:
        """A slope that was typed for one system does not hold for another."""
        self.form.clear()
        self._find_series()

    def _find_series(self) -> None:
        self._list([], {})
        if not self._systems:
            return
        system, entries = self._systems[self.system.currentIndex()], self._entries
        self.banner.setVisible(system.simulated)

        def find() -> tuple[list[Series], words.Columns]:
            series = system.series(Library(self._workspace.library))
            return series, words.library_series(series, entries)

        self._finding.do(find, lambda found: self._list(*found), droppable=True)

    def _list(self, series: list[Series], columns: words.Columns) -> None:
        self._series = series
        self.series.fill_ticked(columns, [one.first.id not in self._left_out for one in series])
        self._analyse()

    def _tick(self) -> None:
        for series, is_ticked in zip(self._series, self.series.ticks, strict=True):
            if is_ticked:
                self._left_out.discard(series.first.id)
            else:
                self._left_out.add(series.first.id)
        self._analyse()

    def _blank(self) -> None:
        self._shown = None
        self.report.setEnabled(False)
        self.fit.set_readings([], Settings())
        self.tables.clear()
        self._draw()

    def _refuse(self, error: Exception) -> None:
        self._has_refused = True
        self._strip.complain(error)

    def _analyse(self) -> None:
        if self._has_refused:
            self._has_refused = False
            self._strip.tell("")
        self._blank()
        ticked = [one for one in self._series if one.first.id not in self._left_out]
        readings = [reading for one in ticked for reading in one.readings]
        work = partial(_analysed, readings, self.form.choices, self._workspace.library)
        self._working.do(work, self._show, droppable=True)

    def _show(self, shown: _Shown | None) -> None:
        if shown:
            self._shown = shown
            self.report.setEnabled(True)
            self.fit.set_readings(shown.readings, shown.settings)
            self.tables.fill([], shown.results.warnings, shown.tables)
            self._draw()

    def _draw(self) -> None:
        if self._shown is None:
            self.plot.show_charts([])
        elif self.published.isChecked():
            self.plot.show_charts(self._shown.charts_with_published)
        else:
            self.plot.show_charts(self._shown.charts)

    def _report(self) -> None:
        if not (results := self.results):
            return
        system = self._systems[self.system.currentIndex()]
        titled = replace(results, title=" + ".join(system.solutes))
        if folder := choose_folder(self, "A folder for the report", self._workspace.root):
            write_and_open(partial(write_report, titled, folder), self._writing, self._strip)


def _analysed(readings: list[Reading], choices: Choices, library: str | None) -> _Shown | None:
    if not readings:
        return None
    settings = choices.settings(Library(library))
    readings = at_temperature(readings, choices.temperature_C)
    if solvent := settings.solvent_name:
        sources = {reading.source for reading in readings if str(reading.solvent) == solvent}
        readings = [reading for reading in readings if reading.source in sources] or readings
    results = analysis.analyse(readings, settings, prefer_calibration=False)
    if with_published := overviews.of_systems(results, published=True)[::-1]:
        charts = [_without_predictions(chart) for chart in with_published]
    else:
        charts = with_published = overviews.of_results(results)
    tables = paper_tables.of_coefficients(results)
    return _Shown(readings, settings, results, charts, with_published, tables)


def _without_predictions(chart: Chart) -> Chart:
    return replace(chart, lines=[line for line in chart.lines if not line.predicted])
