"""The potential against time and, under it, the drift closing in on its limit."""

from typing import Literal

import numpy as np
import pyqtgraph as pg

from labemf.gui.panels import Panels, faint, pen
from labemf.gui.timeline import Timeline
from labemf.report.colours import BLUE, GREEN, GREY, ORANGE
from labemf.thermo import Array

View = Literal["Close up", "This point", "Whole run"]
_SMALLEST_SPAN_MV, _SHORTEST_MIN = 0.12, 5.0


class TracePlot(Panels):
    def __init__(self) -> None:
        super().__init__()
        self._window = _band("vertical", faint(BLUE, 26))
        self._additions = pg.PlotCurveItem(pen=faint(ORANGE, 130), connect="pairs")
        self._trace = pg.PlotCurveItem(pen=BLUE)
        self._points = pg.ScatterPlotItem(size=11, brush=GREEN, pen=None)
        self._limit = _band("horizontal", faint(GREEN, 70))
        self._drift = pg.PlotCurveItem(pen=pen(BLUE, 2), antialias=True)
        self._doubt = pg.PlotCurveItem(pen=None, brush=faint(GREY, 90), fillLevel="enclosed")
        for item in (self._window, self._additions, self._trace, self._points):
            self.above.addItem(item)
        for item in (self._limit, self._doubt, self._drift):
            self.below.addItem(item)
        self.set_key(
            [
                ("■", f"#46{BLUE[1:]}", "fitted window"),
                ("|", ORANGE, "addition"),
                ("●", GREEN, "accepted"),
                ("■", GREY, "drift ± 2u"),
                ("■", f"#6e{GREEN[1:]}", "limit"),
            ]
        )
        self.draw(Timeline(), "Close up")

    def draw(self, timeline: Timeline, view: View) -> None:
        whole = view == "Whole run" or (len(timeline.whole) and not len(timeline.wait))
        time_s, E_mV = (timeline.whole if whole else timeline.wait).curve()
        zero_s = 0.0 if whole or not len(time_s) else time_s[0]
        unit, unit_s = ("h", 3600) if whole else ("min", 60)

        def x(seconds: object) -> Array:
            return np.asarray((np.asarray(seconds, dtype=float) - zero_s) / unit_s)

        self.name_axes(f"Time, {unit}", "E, mV", "Drift, mV/min")
        end = max(float(x(time_s[-1])) if len(time_s) else 0, 60 * _SHORTEST_MIN / unit_s)
        self.set_x_range(-0.03 * end, 1.04 * end)
        low, high = _range_mV(E_mV[len(E_mV) // 2 :] if view == "Close up" and not whole else E_mV)
        self.set_y_range(self.above, low, high)
        self._trace.setData(x(time_s), E_mV, pen=pen(BLUE, 2) if len(E_mV) < 1000 else BLUE)
        additions = x(timeline.additions_s if whole else timeline.additions_s[-1:])
        self._additions.setData(np.repeat(additions, 2), np.tile([low, high], len(additions)))
        points = np.reshape(timeline.points if whole else timeline.points[-2:], (-1, 2))
        self._points.setData(x(points[:, 0]), points[:, 1], size=7 if whole else 12)
        self._window.setRegion(x(timeline.window_s or (zero_s, zero_s)).tolist())
        at_s, drift, doubt = np.reshape(timeline.drifts, (-1, 3)).T
        limit = timeline.limit_mV_per_min
        reach = max(4 * limit, 1.3 * (abs(drift[-1]) + doubt[-1]) if len(drift) else 0)
        self.set_y_range(self.below, -1.16 * reach, 1.16 * reach)
        self._limit.setRegion((-limit, limit))
        self._drift.setData(x(at_s), drift.clip(-9 * reach, 9 * reach))
        edges = np.concatenate([drift + doubt, (drift - doubt)[::-1]])
        self._doubt.setData(
            x(np.concatenate([at_s, at_s[::-1]])), edges.clip(-9 * reach, 9 * reach)
        )


def _band(orientation: str, colour: object) -> pg.LinearRegionItem:
    return pg.LinearRegionItem(
        orientation=orientation, movable=False, brush=colour, pen=pg.mkPen(None)
    )


def _range_mV(E_mV: Array) -> tuple[float, float]:
    low, high = (float(E_mV.min()), float(E_mV.max())) if len(E_mV) else (0.0, 0.0)
    half_mV = max(0.7 * (high - low), _SMALLEST_SPAN_MV / 2)
    return (low + high) / 2 - half_mV, (low + high) / 2 + half_mV
