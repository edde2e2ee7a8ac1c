"""Models fitted to the same points, best first, each with its residuals."""

from PySide6.QtWidgets import QWidget

from labemf.analysis import Fitted
from labemf.gui.chart_plot import ChartPlot
from labemf.gui.tables import Summaries, Table
from labemf.gui.widgets import column, row
from labemf.gui.wording import MODEL_NAMES
from labemf.report import summaries, words
from labemf.report.charts import Chart


class ModelsView(QWidget):
    """The models in the order of how well they fit, with the chosen one's chart."""

    def __init__(self) -> None:
        super().__init__()
        self.fits: list[tuple[Fitted, Chart]] = []
        self._skipped: list[str] = []
        self.table, self.details, self.chart = Table(), Summaries(), ChartPlot("Fitting…")
        self.table.chosen.connect(self._choose)
        self.setLayout(box := row((column((self.table, 3), (self.details, 2)), 2), (self.chart, 3)))
        box.setContentsMargins(8, 8, 0, 8)

    def fill(self, fits: list[tuple[Fitted, Chart]], skipped: list[str]) -> None:
        """Show those fits. `skipped` says why any other model was left out."""
        self.fits, self._skipped = fits, skipped
        columns = words.fits_table([fitted.fit for fitted, _ in fits])
        del columns["Parameters"]
        columns["Model"] = [MODEL_NAMES[name] for name in columns["Model"]]
        self.table.fill(columns, keep_row=False)
        self.details.fill([], skipped)
        self.chart.show_charts([])
        self.table.selectRow(0)

    def _choose(self, index: int) -> None:
        fitted, chart = self.fits[index]
        summary = summaries.of_fit(
            f"{MODEL_NAMES[fitted.fit.model.name]}, {fitted.fit.n} points", fitted
        )
        self.details.fill([summary], [*fitted.warnings, *self._skipped])
        self.chart.show_charts([chart])
