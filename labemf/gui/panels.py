"""Two plots, one above the other, that follow the window's colours."""

import html
import math

import pyqtgraph as pg
from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QColor, QFont, QPalette, QPen
from PySide6.QtWidgets import QApplication, QLabel, QSizePolicy, QWidget

from labemf.gui.widgets import column

_AXIS_WIDTH = 78


class _Axis(pg.AxisItem):  # type: ignore[misc]
    """Plain numbers with equal decimals. pyqtgraph's own may scale them by a thousand."""

    def __init__(self, side: str) -> None:
        super().__init__(side)
        self.enableAutoSIPrefix(False)

    def tickStrings(self, values: list[float], _scale: float, spacing: float) -> list[str]:
        decimals = max(0, math.ceil(-math.log10(spacing) - 1e-9))
        decimals += any(abs(round(value, decimals) - value) > spacing / 100 for value in values)
        return [f"{value:z.{decimals}f}".replace("-", "−") for value in values]


class Panels(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.canvas = pg.GraphicsLayoutWidget()
        self.canvas.setBackground(None)
        self.canvas.setStyleSheet("background: transparent; border: none")
        self.canvas.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        # It takes what height is left. Its own wish would squeeze a long prompt above it.
        self.canvas.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Ignored)
        self.canvas.ci.setContentsMargins(0, 8, 12, 0)
        self.above, self.below = (
            self.canvas.addPlot(
                n, 0, enableMenu=False, axisItems={s: _Axis(s) for s in ("left", "bottom")}
            )
            for n in (0, 1)
        )
        self.canvas.ci.layout.setRowStretchFactor(0, 3)
        self.canvas.ci.layout.setRowStretchFactor(1, 2)
        self._key = QLabel(textFormat=Qt.TextFormat.RichText, wordWrap=True)
        self._key.setProperty("role", "small")
        self.setLayout(column((self.canvas, 1), self._key, gap=2))
        self._titles = ("", "", "")
        for plot in (self.above, self.below):
            plot.setMouseEnabled(False, False)
            plot.hideButtons()
            plot.disableAutoRange()
            plot.getAxis("left").setWidth(_AXIS_WIDTH)
        self.canvas.ci.layout.setVerticalSpacing(12)
        self.show_lower(True)
        self._recolour()

    def show_lower(self, shown: bool) -> None:
        self.below.setVisible(shown)
        self.below.setMaximumHeight(16_000 if shown else 0)
        self.above.getAxis("bottom").setStyle(showValues=not shown)
        self.above.showLabel("bottom", not shown)

    def name_axes(self, x: str, upper: str, lower: str) -> None:
        if (x, upper, lower) != self._titles:
            self._titles = x, upper, lower
            self._recolour()

    def set_key(self, entries: list[tuple[str, str, str]]) -> None:
        """Each is a sign, its colour and its meaning."""
        parts = [
            f'<nobr><span style="color: {colour}">{sign}</span> {html.escape(text)}</nobr>'
            for sign, colour, text in entries
        ]
        self._key.setText(" &nbsp; ".join(parts))

    def set_x_range(self, low: float, high: float) -> None:
        for plot in (self.above, self.below):
            plot.setXRange(low, high, padding=0)

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.StyleChange and hasattr(self, "_titles"):
            self._recolour()
        super().changeEvent(event)

    def _recolour(self) -> None:
        palette, font = QApplication.palette(), QFont(QApplication.font())
        text = palette.color(QPalette.ColorRole.PlaceholderText)
        font.setPixelSize(13)
        x, *titles = self._titles
        for plot, y in zip((self.above, self.below), titles, strict=True):
            for side, title in (("left", y), ("bottom", x)):
                axis = plot.getAxis(side)
                axis.setPen(palette.color(QPalette.ColorRole.Mid))
                axis.setTextPen(text)
                axis.setStyle(tickFont=font, maxTickLevel=1, maxTextLevel=1, tickLength=4)
                axis.setLabel(html.escape(title), color=text.name(), **{"font-size": "13px"})
        self.above.showLabel("bottom", not self.below.isVisible())


def pen(colour: str | QColor, width: float = 1, **style: object) -> QPen:
    """As wide on a fine screen as on a coarse one."""
    ratio = QApplication.primaryScreen().devicePixelRatio()
    return QPen(pg.mkPen(colour, width=width * ratio, **style))


def faint(colour: str, alpha: int) -> QColor:
    made = QColor(colour)
    made.setAlpha(alpha)
    return made
