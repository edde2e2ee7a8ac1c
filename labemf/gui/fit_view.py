"""One model's fit to some readings, and keeping its parameters."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from PySide6.QtWidgets import QWidget

from labemf import analysis
from labemf.analysis import Reading, Settings
from labemf.gui.background import Background
from labemf.gui.chart_plot import ChartPlot
from labemf.gui.dialogs import Question, choose_file
from labemf.gui.tables import Summaries
from labemf.gui.widgets import Strip, button, column, row
from labemf.gui.wording import model_label
from labemf.gui.workspace import Workspace
from labemf.library import Library
from labemf.report import paper_tables, summaries, tabular, words
from labemf.report.charts import Chart
from labemf.report.fit_charts import of_fit


@dataclass(frozen=True)
class _Shown:
    study: analysis.Study
    chart: Chart
    summaries: list[words.Summary]
    tables: list[tabular.Table]


class FitView(QWidget):
    """It fits once it is in sight, as `labemf fit` does."""

    def __init__(self, workspace: Workspace, strip: Strip) -> None:
        super().__init__()
        self._workspace, self._strip, self._is_stale = workspace, strip, False
        self._readings: Sequence[Reading] = []
        self._settings = Settings()
        self.study: analysis.Study | None = None
        self.details, self.chart = Summaries(), ChartPlot()
        self._fitting = Background(self, self._refuse)
        self._keeping = Background(self, strip.complain)
        self.keep = button("Keep in a file…", self._keep_in_file, "small")
        self.store = button("Keep in the library…", self._keep_in_library, "small")
        for one in (self.keep, self.store):
            one.setToolTip("Only the parameters that the data can fix are kept.")
        left = column((self.details, 1), row(self.keep, self.store, None))
        self.setLayout(box := row((left, 1), (self.chart, 1)))
        box.setContentsMargins(8, 8, 0, 8)
        self._blank()

    def set_readings(self, readings: Sequence[Reading], settings: Settings) -> None:
        """Take the readings to fit. What was on show goes at once, lest it pass for their fit."""
        self._readings, self._settings, self._is_stale = readings, settings, bool(readings)
        self._fitting.drop()
        self._blank()
        if self.isVisible():
            self.showEvent(None)

    def showEvent(self, _: object) -> None:
        """Make the fit, if the readings have changed since the last one."""
        if self._is_stale:
            self._is_stale, readings, settings = False, self._readings, self._settings
            self.details.fill([words.Summary("Fitting…", {})])
            self._fitting.do(lambda: _fit(readings, settings), self._show, droppable=True)

    def _blank(self) -> None:
        self.study = None
        self.details.clear()
        self.chart.show_charts([])
        for one in (self.keep, self.store):
            one.setEnabled(False)

    def _refuse(self, error: Exception) -> None:
        self.details.fill([words.Summary("No fit", {})], [str(error)])

    def _show(self, shown: _Shown) -> None:
        self.study = shown.study
        self.details.fill(shown.summaries, shown.study.warnings, shown.tables)
        self.chart.show_charts([shown.chart])
        for one in (self.keep, self.store):
            one.setEnabled(bool(shown.study.fitted.fit.fitted))

    def _keep_in_file(self) -> None:
        readings, settings = self._readings, self._settings
        start = Path(self._workspace.root, "parameters.csv")

        def keep(path: Path) -> str:
            fitted = analysis.to_keep(readings, settings)
            analysis.write_parameters(path, fitted.parameter_set)
            return f"Wrote {_keys(fitted)} to {path}"

        if path := choose_file(self, "Keep the parameters", start, "CSV (*.csv)", new=True):
            self._keeping.do(lambda: keep(path), self._strip.tell)

    def _keep_in_library(self) -> None:
        readings, settings = self._readings, self._settings

        def keep(name: str) -> str:
            fitted = analysis.to_keep(readings, settings)
            version = Library(self._workspace.library).save_fit(name, fitted)
            return (
                f"Kept {_keys(fitted)}. To use them, give library:{name}@{version} as “Parameters”."
            )

        Question(
            self,
            "Under which name are the parameters to be kept?",
            "Keep",
            lambda name: self._keeping.do(lambda: keep(name), self._strip.tell),
            typed=True,
        )


def _keys(fitted: analysis.Fitted) -> str:
    return ", ".join(one.key for one in fitted.fit.fitted)


def _fit(readings: Sequence[Reading], settings: Settings) -> _Shown:
    study = analysis.study(readings, settings)
    fitted, tables = study.fitted, []
    name = model_label(fitted.fit.model.name)
    heading = f"{name}, for {fitted.solvent_name} at {fitted.temperature_C:g} °C: {fitted.n} points"
    found = [summaries.of_fit(f"{heading}, RMS {fitted.rms_mV:.3f} mV", fitted)]
    if fitted.fit.fitted:
        found.insert(0, summaries.against_published(fitted))
    if len(study.conditions) > 1:
        tables += [
            paper_tables.of_conditions(study.conditions),
            paper_tables.of_hydration(study.hydration),
        ]
    tables += [
        paper_tables.of_enthalpies(study.enthalpies),
        paper_tables.of_pulls(analysis.pulls(fitted)),
    ]
    chart = of_fit(fitted.fit, fitted.datasets, ids=[reading.id for reading in fitted.readings])
    return _Shown(study, chart, found, [table for table in tables if table.rows])
