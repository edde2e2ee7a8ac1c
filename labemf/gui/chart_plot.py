"""A result's charts: points with error bars, lines, and residuals."""

from collections.abc import Sequence
from itertools import cycle

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QWidget

from labemf.gui.panels import Panels, pen
from labemf.gui.widgets import Choice, column, label, yielding
from labemf.report.charts import LEFT_OUT, Chart
from labemf.report.colours import GREEN, GREY, SERIES
from labemf.thermo import Array

_MARKS = (("o", "●"), ("s", "■"), ("t1", "▲"), ("d", "◆"))


class ChartPlot(QWidget):
    """It shows the last of its charts, unless the user has chosen an earlier one."""

    def __init__(self, while_empty: str = "") -> None:
        super().__init__()
        self.charts: Sequence[Chart] = []
        self._choice, self._panels = Choice(), Panels()
        self._title = yielding(label("", "heading"))
        self._choice.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self._empty = label(while_empty, "muted", wrap=True)
        self._empty.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._choice.activated.connect(lambda index: self._draw(self.charts[index]))
        self.setLayout(
            box := column(self._title, self._choice, (self._panels, 1), (self._empty, 1), gap=4)
        )
        box.setContentsMargins(10, 10, 10, 8)
        self.show_charts([])

    def show_charts(self, charts: Sequence[Chart]) -> None:
        index = self._choice.currentIndex()
        if not 0 <= index < min(len(self.charts) - 1, len(charts)):
            index = len(charts) - 1
        self.charts = charts
        self._choice.clear()
        self._choice.addItems([chart.title for chart in charts])
        self._choice.setCurrentIndex(index)
        self._choice.setVisible(len(charts) > 1)
        self._title.setText(charts[0].title if charts else "")
        self._title.setVisible(len(charts) == 1)
        self._panels.setVisible(bool(charts))
        self._empty.setVisible(not charts)
        if charts:
            self._draw(charts[index])

    def _draw(self, chart: Chart) -> None:
        panels, key = self._panels, {}
        panels.above.clear()
        panels.below.clear()
        panels.show_lower(bool(chart.residual_label))
        panels.name_axes(chart.x_label, chart.y_label, chart.residual_label)
        panels.below.addItem(pg.InfiniteLine(0, 0, GREY))
        for line in chart.lines:
            colour, style = (
                (GREEN, Qt.PenStyle.DashLine) if line.predicted else (GREY, Qt.PenStyle.SolidLine)
            )
            look = pen(colour, 1.5, style=style)
            panels.above.addItem(pg.PlotCurveItem(line.x, line.y, pen=look, antialias=True))
            key[line.name] = "╌╌" if line.predicted else "──", colour
        for one, colour, (symbol, sign) in zip(chart.series, cycle(SERIES), cycle(_MARKS)):
            if one.name == LEFT_OUT:
                colour, symbol, sign = GREY, "x", "✕"
            _scatter(panels.above, one.x, one.y, one.u_y, colour, symbol)
            _scatter(panels.below, one.x, one.residual, one.u_residual, colour, symbol)
            key[one.name] = sign, colour
        panels.set_key([(*look, name) for name, look in key.items()])
        series, lines = chart.series, chart.lines
        panels.set_x_range(*_span([*(one.x for one in series), *(line.x for line in lines)]))
        ends = [one.y + side * one.u_y for one in series for side in (-1, 1)]
        panels.above.setYRange(*_span([*ends, *(line.y for line in lines)]), padding=0)
        reach = max(float(np.max(abs(one.residual) + one.u_residual)) for one in series)
        panels.below.setYRange(-1.2 * reach - 1e-3, 1.2 * reach + 1e-3, padding=0)


def _scatter(plot: pg.PlotItem, x: Array, y: Array, u: Array, colour: str, symbol: str) -> None:
    plot.addItem(pg.ErrorBarItem(x=x, y=y, height=2 * u, pen=pen(colour)))
    plot.addItem(pg.ScatterPlotItem(x, y, size=8, brush=colour, pen=None, symbol=symbol))


def _span(values: Sequence[Array]) -> tuple[float, float]:
    everything = np.concatenate(values)
    low, high = float(everything.min()), float(everything.max())
    margin = 0.06 * (high - low) or 0.1
    return low - margin, high + margin
