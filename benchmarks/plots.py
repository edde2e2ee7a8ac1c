"""Panning a library's plot of 10,000 points. Usage: xvfb-run python benchmarks/plots.py"""

import statistics
import time

import numpy as np

from labemf.gui import theme
from labemf.gui.chart_plot import ChartPlot
from labemf.gui.launch import application
from labemf.report.charts import Chart, Line, PointSet


def chart_of(series_count, points):
    """As the workbench draws a system: a series and a line for each ionic strength."""
    rng, series, lines = np.random.default_rng(0), [], []
    for number in range(series_count):
        x, u = np.linspace(0, 1, points), np.full(points, 0.002)
        line, off = -0.4 + 0.002 * number - 0.1 * x, rng.normal(0, 0.002, points)
        series.append(PointSet(f"I = {number}", x, line + off, u, off, u))
        lines.append(Line(f"I = {number}", x, line))
    return Chart(f"{series_count} × {points}", "Share", "ln γ±", series, lines, "Residual")


def milliseconds(plot, chart):
    """To draw it at first, and for each frame of a drag."""
    panels, frames = plot.panels, []
    began = time.perf_counter()
    plot.show_charts([chart])
    plot.repaint()
    first = time.perf_counter() - began
    for frame in range(60):
        began = time.perf_counter()
        panels.above.vb.translateBy(x=0.005 if frame % 20 < 10 else -0.005)
        panels.above.vb.sigRangeChangedManually.emit([True, True])
        panels.canvas.viewport().repaint()
        frames.append(time.perf_counter() - began)
    return 1000 * first, 1000 * statistics.median(frames)


if __name__ == "__main__":
    app, plot = application(), ChartPlot()
    theme.dress(plot, False)
    plot.resize(830, 560)  # as in the workbench at 1366 × 768
    plot.show()
    app.processEvents()
    _, small_ms = milliseconds(plot, chart_of(4, 25))
    print(f"100 points: {small_ms:.1f} ms a frame")
    for shape in ((20, 500), (400, 25)):
        first_ms, frame_ms = milliseconds(plot, chart_of(*shape))
        print(
            f"{shape[0]} series of {shape[1]}: drawn in {first_ms:.0f} ms, then {frame_ms:.1f} ms "
            f"a frame ({frame_ms / small_ms:.1f} × 100 points)"
        )
