"""A result's charts: points with error bars, lines, and residuals."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, Qt, Signal
from PySide6.QtWidgets import QComboBox, QWidget

from labemf.gui.loading import load
from labemf.gui.panels import Panels, pen
from labemf.gui.widgets import Choice, column, label, yielding
from labemf.gui.wording import chemical, model_label
from labemf.report import words
from labemf.report.charts import LEFT_OUT, Chart, PointSet
from labemf.report.colours import GREEN, GREY, SERIES
from labemf.thermo import Array

_MARKS = (("o", "●"), ("s", "■"), ("t1", "▲"), ("d", "◆"))
_WITHIN_PIXELS = 10  # of a point, for the pointer to be on it
_MOST_WITH_BARS, _MOST_IN_KEY = 2000, 16  # more would only hide one another
_MARGIN, _MARGIN_OF_ONE_VALUE = 0.06, 0.1  # on each side: a share of the span, or else a length
_ROOM_FOR_RESIDUALS, _LEAST_REACH = 1.2, 1e-3  # times the largest, and so that zeros have an axis


class ChartPanels(Panels):
    """One chart. `picked` has the id of the reading that the user clicks."""

    picked = Signal(str)
    pictures = "Pictures (*.png *.svg *.pdf)"

    def __init__(self) -> None:
        super().__init__()
        self.chart = Chart("", "", "", [])

    def draw(self, chart: Chart) -> None:
        """Draw the chart. Any zooming is undone, unless it has the title of the one before."""
        if chart.title != self.chart.title:
            self.show_whole()
        self.chart, looks = chart, chart.looks
        self.above.clear()
        self.below.clear()
        self.show_lower(bool(chart.residual_label))
        self.name_axes(chart.x_label, chart.y_label, chart.residual_label)
        self.below.addItem(pg.InfiniteLine(0, 0, GREY))
        key = self._draw_lines(looks)
        has_bars = sum(len(one.x) for one in chart.series) <= _MOST_WITH_BARS
        alike: dict[tuple[str, str], list[PointSet]] = defaultdict(list)  # each item costs a frame
        for one in chart.series:
            colour = _colour(looks[one.name])
            symbol, sign = _MARKS[looks[one.name] % len(_MARKS)]
            if one.name == LEFT_OUT:
                colour, symbol, sign = GREY, "x", "✕"
            alike[colour, symbol].append(one)
            key[one.name] = sign, colour
        for look, series in alike.items():
            x, y, u_y, off, u_off = np.hstack(
                [(one.x, one.y, one.u_y, one.residual, one.u_residual) for one in series]
            )
            if not has_bars:
                u_y = u_off = np.zeros_like(x)
            _scatter(self.above, x, y, u_y, *look)
            if chart.residual_label:
                _scatter(self.below, x, off, u_off, *look)
        entries = [(*look, name) for name, look in key.items()]
        if len(entries) > _MOST_IN_KEY:
            entries[_MOST_IN_KEY:] = [("…", GREY, "Point at any other to see its name.")]
        self.set_key(entries)
        self._set_ranges()

    def describe(self, plot: pg.PlotItem, place: QPointF) -> str:
        """The point under the pointer, or else the place itself."""
        if not (found := self._point_near(plot, place)):
            return super().describe(plot, place)
        series, index = found
        y, u = float(series.y[index]), float(series.u_y[index])
        number = f"Point {series.ids[index].rpartition(':')[2]}, " if series.ids else ""
        value = words.plus_minus(y, u) if u else f"{y:.6g}"
        return f"{number}{series.name}: {value} at {series.x[index]:.5g}"

    def pick(self, plot: pg.PlotItem, place: QPointF) -> None:
        """Tell of the reading that was clicked, if one was."""
        if (found := self._point_near(plot, place)) and found[0].ids:
            self.picked.emit(found[0].ids[found[1]])

    def picture_writer(self, path: Path) -> Callable[[], object]:
        """Return what saves the whole chart, as the report draws it."""
        chart = self.chart

        def write() -> None:
            figures = load("report.figures")
            figures.save(figures.drawn(chart), path)

        return write

    def rows(self) -> Sequence[Sequence[Any]]:
        """Return its points and its lines as a table."""
        return self.chart.rows()

    def _draw_lines(self, looks: dict[str, int]) -> dict[str, tuple[str, str]]:
        """A line takes the colour of its namesake. Returns the key to the others."""
        key = {}
        alike: dict[tuple[str, Qt.PenStyle], list[Any]] = defaultdict(list)
        for line in self.chart.lines:
            colour, style = GREY, Qt.PenStyle.SolidLine
            if line.predicted:
                colour, style = GREEN, Qt.PenStyle.DashLine
            if line.name in looks:
                colour = _colour(looks[line.name])
            else:
                key[line.name] = "╌╌" if line.predicted else "──", colour
            alike[colour, style] += [(line.x, line.y), ([np.nan], [np.nan])]
        is_smooth = sum(len(line.x) for line in self.chart.lines) <= _MOST_WITH_BARS
        for (colour, style), parts in alike.items():
            look = pen(colour, 1.5, style=style) if is_smooth else pg.mkPen(colour, style=style)
            x, y = np.hstack(parts)
            curve = pg.PlotCurveItem(x, y, pen=look, antialias=is_smooth, connect="finite")
            self.above.addItem(curve)
        return key

    def _set_ranges(self) -> None:
        series, lines = self.chart.series, self.chart.lines
        self.set_x_range(*_span([*(one.x for one in series), *(line.x for line in lines)]))
        ends = [one.y + side * one.u_y for one in series for side in (-1, 1)]
        self.set_y_range(self.above, *_span([*ends, *(line.y for line in lines)]))
        reaches = (np.max(abs(one.residual) + one.u_residual, initial=0) for one in series)
        reach = _ROOM_FOR_RESIDUALS * float(max(reaches, default=0)) + _LEAST_REACH
        self.set_y_range(self.below, -reach, reach)

    def _point_near(self, plot: pg.PlotItem, place: QPointF) -> tuple[PointSet, int] | None:
        at, (per_x, per_y) = plot.vb.mapSceneToView(place), plot.vb.viewPixelSize()
        found, least_pixels = None, float(_WITHIN_PIXELS)
        for one in (one for one in self.chart.series if len(one.x)):
            y = one.y if plot is self.above else one.residual
            pixels = np.hypot((one.x - at.x()) / per_x, (y - at.y()) / per_y)
            if pixels.min() < least_pixels:
                found, least_pixels = (one, int(pixels.argmin())), float(pixels.min())
        return found


class ChartPlot(QWidget):
    """It shows the last of its charts, unless the user has chosen an earlier one."""

    def __init__(self, while_empty: str = "") -> None:
        super().__init__()
        self.charts: Sequence[Chart] = []
        self.choice, self.panels = Choice(), ChartPanels()
        self._title = yielding(label("", "heading"))
        self.choice.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self._empty = label(while_empty, "muted", wrap=True)
        self._empty.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.choice.activated.connect(lambda index: self.panels.draw(self.charts[index]))
        self.setLayout(
            box := column(self._title, self.choice, (self.panels, 1), (self._empty, 1), gap=4)
        )
        box.setContentsMargins(10, 10, 10, 8)
        self.show_charts([])

    def show_charts(self, charts: Sequence[Chart], first: int | None = None) -> None:
        """Offer these charts in place of those that it had. `first` says which to show."""
        index = self.choice.currentIndex()
        if first is not None:
            index = first
        elif not 0 <= index < min(len(self.charts) - 1, len(charts)):
            index = len(charts) - 1
        self.charts = charts
        self.choice.clear()
        self.choice.addItems([_titled(chart) for chart in charts])
        self.choice.setCurrentIndex(index)
        self.choice.setVisible(len(charts) > 1)
        self._title.setText(_titled(charts[0]) if charts else "")
        self._title.setVisible(len(charts) == 1)
        self.panels.setVisible(bool(charts))
        self._empty.setVisible(not charts)
        if charts:
            self.panels.draw(charts[index])


def _titled(chart: Chart) -> str:
    model, colon, rest = chart.title.partition(":")
    return chemical(model_label(model) + colon + rest)


def _colour(look: int) -> str:
    return SERIES[look % len(SERIES)]


def _scatter(plot: pg.PlotItem, x: Array, y: Array, u: Array, colour: str, symbol: str) -> None:
    if u.any():
        plot.addItem(pg.ErrorBarItem(x=x, y=y, height=2 * u, pen=pen(colour)))
    plot.addItem(pg.ScatterPlotItem(x, y, size=8, brush=colour, pen=None, symbol=symbol))


def _span(values: Sequence[Array]) -> tuple[float, float]:
    everything = np.concatenate(values)
    low, high = float(everything.min()), float(everything.max())
    margin = _MARGIN * (high - low) or _MARGIN_OF_ONE_VALUE
    return low - margin, high + margin
