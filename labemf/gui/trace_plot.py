"""The potential against time and, under it, the temperature or the drift and its limit."""

from collections.abc import Callable
from typing import Literal

import numpy as np
import pyqtgraph as pg

from labemf.gui.panels import Panels, faint, pen
from labemf.gui.timeline import Temperatures, Timeline
from labemf.report.colours import BLUE, GREEN, GREY, SERIES
from labemf.thermo import Array

View = Literal["Close up", "This point", "Whole run", "Temperature"]
VIEWS: dict[View, str] = {
    "Close up": "The later half of this wait, with its drift",
    "This point": "All of this wait, with its drift",
    "Temperature": "The temperature during this wait, beneath its potential",
    "Whole run": "The potential and the temperature since the run began",
}
"""What each shows."""

_SMALLEST_SPAN_MV, _SMALLEST_SPAN_C, _SHORTEST_MIN = 0.12, 0.1, 5.0
_BATH, _PROBE = GREY, SERIES[2]
# A thick line is slow to draw, and more so one that jumps between a thermometer's last digits.
_MOST_THICK_MV, _MOST_THICK_C = 1000, 150
_BEFORE_THE_START, _TO_THE_END = 0.03, 1.04  # the time axis, as shares of the trace's length
_HALF_SPAN = 0.7  # times the range of the values, on each side of their middle
# The drift's axis reaches to some limits, or beyond the latest drift, and has a margin on top.
_LEAST_LIMITS, _BEYOND_THE_LATEST, _WITH_MARGIN = 4, 1.3, 1.16
_FAR_OFF = 9  # times that reach; what lies further out is drawn there, still out of sight
_KEY = [("■", f"#46{BLUE[1:]}", "fitted window"), ("|", GREY, "addition"), ("●", GREEN, "accepted")]
_DRIFT_KEY = [("■", GREY, "drift ± 2u"), ("■", f"#6e{GREEN[1:]}", "limit")]


class TracePlot(Panels):
    """The potential against time, above its drift or the temperature."""

    def __init__(self) -> None:
        super().__init__()
        self._window = _band("vertical", faint(BLUE, 26))
        self._additions = pg.PlotCurveItem(pen=faint(GREY, 150), connect="pairs")
        self._trace = pg.PlotCurveItem(pen=BLUE)
        self._points = pg.ScatterPlotItem(size=11, brush=GREEN, pen=None)
        self._limit = _band("horizontal", faint(GREEN, 70))
        self._drift = pg.PlotCurveItem(pen=pen(BLUE, 2), antialias=True)
        self._doubt = pg.PlotCurveItem(pen=None, brush=faint(GREY, 90), fillLevel="enclosed")
        self.bath, self.probe = pg.PlotCurveItem(pen=_BATH), pg.PlotCurveItem(pen=_PROBE)
        self._key_shown: list[tuple[str, str, str]] = []
        for item in (self._window, self._additions, self._trace, self._points):
            self.above.addItem(item)
        for item in (self._limit, self._doubt, self._drift, self.bath, self.probe):
            self.below.addItem(item)
        self.draw(Timeline(), "Close up")

    def draw(self, timeline: Timeline, view: View) -> None:
        """Draw the part of the timeline that the view asks for."""
        whole = view == "Whole run" or (len(timeline.whole) and not len(timeline.wait))
        time_s, E_mV = (timeline.whole if whole else timeline.wait).curve()
        zero_s = 0.0 if whole or not len(time_s) else time_s[0]
        unit, unit_s = ("h", 3600) if whole else ("min", 60)

        def x(seconds: object) -> Array:
            return np.asarray((np.asarray(seconds, dtype=float) - zero_s) / unit_s)

        with_temperature = view in ("Temperature", "Whole run")
        self.name_axes(
            f"Time, {unit}", "E, mV", "Temp., °C" if with_temperature else "Drift, mV/min"
        )
        end = max(float(x(time_s[-1])) if len(time_s) else 0, 60 * _SHORTEST_MIN / unit_s)
        self.set_x_range(-_BEFORE_THE_START * end, _TO_THE_END * end)
        in_view_mV = E_mV[len(E_mV) // 2 :] if view == "Close up" and not whole else E_mV
        low, high = _range(in_view_mV, _SMALLEST_SPAN_MV)
        self.set_y_range(self.above, low, high)
        self._trace.setData(x(time_s), E_mV, pen=_pen_for(E_mV, BLUE, _MOST_THICK_MV))
        additions = x(timeline.additions_s if whole else timeline.additions_s[-1:])
        self._additions.setData(np.repeat(additions, 2), np.tile([low, high], len(additions)))
        points = np.reshape(timeline.points if whole else timeline.points[-2:], (-1, 2))
        marks = np.array([x(points[:, 0]), points[:, 1]])
        if not np.array_equal(marks, self._points.getData()):  # setting hundreds takes long
            self._points.setData(*marks, size=7 if whole else 12)
        self._window.setRegion(x(timeline.window_s or (zero_s, zero_s)).tolist())
        for item in (self._limit, self._doubt, self._drift):
            item.setVisible(not with_temperature)
        for item in (self.bath, self.probe):
            item.setVisible(with_temperature)
        if with_temperature:
            self._draw_temperatures(timeline.whole_C if whole else timeline.wait_C, x)
        else:
            self._draw_drift(timeline, x)

    def _draw_temperatures(self, found: Temperatures, x: Callable[[object], Array]) -> None:
        key, all_C = [], []
        for item, envelope, colour, name in (
            (self.bath, found.bath, _BATH, "bath"),
            (self.probe, found.probe, _PROBE, "probe in the cell"),
        ):
            time_s, values_C = envelope.curve()
            item.setData(
                x(time_s),
                values_C,
                pen=_pen_for(values_C, colour, _MOST_THICK_C),
                connect=envelope.joined(time_s),
            )
            all_C.append(values_C)
            if len(values_C):
                key.append(("━", colour, name))
        self.set_y_range(self.below, *_range(np.concatenate(all_C), _SMALLEST_SPAN_C))
        self._show_key(key or [("", GREY, "no temperature has been read")])

    def _show_key(self, of_lower: list[tuple[str, str, str]]) -> None:
        if of_lower != self._key_shown:
            self._key_shown = of_lower
            self.set_key([*_KEY, *of_lower])

    def _draw_drift(self, timeline: Timeline, x: Callable[[object], Array]) -> None:
        self._show_key(_DRIFT_KEY)
        at_s, drift, doubt = np.reshape(timeline.drifts, (-1, 3)).T
        limit = timeline.limit_mV_per_min
        latest = abs(drift[-1]) + doubt[-1] if len(drift) else 0
        reach = max(_LEAST_LIMITS * limit, _BEYOND_THE_LATEST * latest)
        far = _FAR_OFF * reach
        self.set_y_range(self.below, -_WITH_MARGIN * reach, _WITH_MARGIN * reach)
        self._limit.setRegion((-limit, limit))
        self._drift.setData(x(at_s), drift.clip(-far, far))
        edges = np.concatenate([drift + doubt, (drift - doubt)[::-1]])
        self._doubt.setData(x(np.concatenate([at_s, at_s[::-1]])), edges.clip(-far, far))


def _band(orientation: str, colour: object) -> pg.LinearRegionItem:
    return pg.LinearRegionItem(
        orientation=orientation, movable=False, brush=colour, pen=pg.mkPen(None)
    )


def _pen_for(values: Array, colour: str, most_thick: int) -> object:
    return pen(colour, 2) if len(values) < most_thick else colour


def _range(values: Array, smallest_span: float) -> tuple[float, float]:
    low, high = (float(values.min()), float(values.max())) if len(values) else (0.0, 0.0)
    half = max(_HALF_SPAN * (high - low), smallest_span / 2)
    return (low + high) / 2 - half, (low + high) / 2 + half
