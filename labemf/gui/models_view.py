"""Models fitted to the same points, best first, each with its residuals."""

from PySide6.QtWidgets import QWidget

from labemf.analysis import Fitted
from labemf.gui.background import Background
from labemf.gui.chart_plot import ChartPlot
from labemf.gui.study import Study
from labemf.gui.tables import Summaries, Table
from labemf.gui.widgets import column, row
from labemf.gui.wording import model_label
from labemf.report import summaries, words
from labemf.report.charts import Chart


class ModelsView(QWidget):
    """The models in the order of how well they fit, with the chosen one's chart.

    It fits them only once it is in sight.
    """

    def __init__(self) -> None:
        super().__init__()
        self.fits: list[tuple[Fitted, Chart]] = []
        self._skipped: list[str] = []
        self._to_compare: Study | None = None
        self._fitting = Background(self, lambda error: self._fill([], [str(error)]))
        self.table, self.details, self.chart = Table(), Summaries(), ChartPlot()
        self.table.chosen.connect(self._choose)
        self.setLayout(box := row((column((self.table, 3), (self.details, 2)), 2), (self.chart, 3)))
        box.setContentsMargins(8, 8, 0, 8)

    def set_study(self, study: Study) -> None:
        """Take the readings to fit. What was on show goes at once, lest it pass for their fits."""
        self._to_compare = study if study.readings else None
        self._fitting.drop()
        self._fill([], [])
        if self.isVisible():
            self.showEvent(None)

    def showEvent(self, _: object) -> None:
        """Make the fits, if the readings have changed since the last ones."""
        if study := self._to_compare:
            self._to_compare = None
            self.details.fill([words.Summary("Fitting…", {})])
            self._fitting.do(study.compare_models, lambda found: self._fill(*found), droppable=True)

    def _fill(self, fits: list[tuple[Fitted, Chart]], skipped: list[str]) -> None:
        """Show those fits. `skipped` says why any other model was left out."""
        self.fits, self._skipped = fits, skipped
        columns = words.fits_table([fitted.fit for fitted, _ in fits])
        del columns["Parameters"]
        columns["Model"] = [model_label(name) for name in columns["Model"]]
        self.table.fill(columns, keep_row=False)
        self.details.fill([], skipped)
        self.chart.show_charts([])
        self.table.selectRow(0)

    def _choose(self, index: int) -> None:
        fitted, chart = self.fits[index]
        heading = f"{model_label(fitted.fit.model.name)}, {fitted.fit.n} points"
        self.details.fill([summaries.of_fit(heading, fitted)], [*fitted.warnings, *self._skipped])
        self.chart.show_charts([chart])
