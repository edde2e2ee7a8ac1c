"""Two plots, one above the other, that follow the window's colours and can be questioned."""

import html
import math
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, Qt
from PySide6.QtGui import QColor, QFont, QPalette, QPen
from PySide6.QtWidgets import QApplication, QLabel, QMenu, QSizePolicy, QWidget

from labemf.errors import InputError
from labemf.files.text import write_bytes
from labemf.gui.background import Background
from labemf.gui.dialogs import choose_file
from labemf.gui.widgets import button, column, label, row, yielding
from labemf.gui.wording import chemical
from labemf.report.spreadsheets import csv_of

_AXIS_WIDTH = 78
_ANY_HEIGHT = 16_000  # pixels, more than any screen has
_ROUNDING = 1e-9  # so that a spacing of 0.1 takes one decimal, not two


class _Axis(pg.AxisItem):  # type: ignore[misc]
    """Plain numbers with equal decimals. pyqtgraph's own may scale them by a thousand."""

    def __init__(self, side: str) -> None:
        super().__init__(side)
        self.enableAutoSIPrefix(False)

    def tickStrings(self, values: list[float], _scale: float, spacing: float) -> list[str]:
        decimals = max(0, math.ceil(-math.log10(spacing) - _ROUNDING))
        if any(abs(round(value, decimals) - value) > spacing / 100 for value in values):
            decimals += 1  # as for ticks that are 0.25 apart
        return [f"{value:z.{decimals}f}".replace("-", "−") for value in values]


class Panels(QWidget):
    """The wheel zooms, dragging pans, and a double click shows the whole again."""

    pictures = "Pictures (*.png)"
    """The kinds that it can be saved as."""

    def __init__(self) -> None:
        super().__init__()
        self.is_zoomed = False
        """Whether the user has chosen the view, which new data then leave alone."""
        self._ranges: dict[tuple[Any, str], tuple[float, float]] = {}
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
        self.read_out = yielding(label("", "small"))
        self.whole = button("Whole view", self.show_whole, "link", "Undo the zooming")
        self.whole.hide()
        self.save = button("Save  ▾", lambda: None, "link")
        self.save.setToolTip("Save this plot. The wheel zooms it, and dragging moves it.")
        self.save.setMenu(menu := QMenu(self.save))
        self.save_picture = menu.addAction("As a picture…", self._save_picture)
        self.save_data = menu.addAction("As data…", self._save_data)
        self._saving = Background(self, lambda error: self.read_out.setText(f"✕ {error}"))
        tools = row((self.read_out, 1), self.whole, self.save, gap=6)
        self.setLayout(column((self.canvas, 1), self._key, tools, gap=2))
        self.canvas.scene().sigMouseMoved.connect(self._point_at)
        self.canvas.scene().sigMouseClicked.connect(self._click)
        self._titles = ("", "", "")
        for plot in (self.above, self.below):
            plot.vb.sigRangeChangedManually.connect(partial(self._zoom, plot))
            plot.hideButtons()
            plot.disableAutoRange()
            plot.getAxis("left").setWidth(_AXIS_WIDTH)
        self.canvas.ci.layout.setVerticalSpacing(12)
        self.show_lower(True)
        self._recolour()

    def show_lower(self, shown: bool) -> None:
        """Show or hide the lower plot. The horizontal axis is labelled on the lowest."""
        self.below.setVisible(shown)
        self.below.setMaximumHeight(_ANY_HEIGHT if shown else 0)
        self.above.getAxis("bottom").setStyle(showValues=not shown)
        self.above.showLabel("bottom", not shown)

    def name_axes(self, x: str, upper: str, lower: str) -> None:
        """Title the shared horizontal axis, and the vertical one of each plot."""
        if (x, upper, lower) != self._titles:
            self._titles = x, upper, lower
            self._recolour()

    def set_key(self, entries: list[tuple[str, str, str]]) -> None:
        """Write the key beneath the plots. Each entry is a sign, its colour and its meaning."""
        parts = [
            f'<nobr><font color="{colour}">{sign}</font> {html.escape(chemical(text))}</nobr>'
            for sign, colour, text in entries
        ]
        self._key.setText(" &nbsp; ".join(parts))

    def set_x_range(self, low: float, high: float) -> None:
        """Set the horizontal range of the whole view."""
        for plot in (self.above, self.below):
            self._set_range(plot, "xRange", low, high)

    def set_y_range(self, plot: pg.PlotItem, low: float, high: float) -> None:
        """Set the vertical range of the whole view, for `above` or `below`."""
        self._set_range(plot, "yRange", low, high)

    def show_whole(self) -> None:
        """Undo any zooming and panning."""
        self.is_zoomed = False
        self.whole.hide()
        for (plot, axis), (low, high) in self._ranges.items():
            self._set_range(plot, axis, low, high)

    def describe(self, plot: pg.PlotItem, place: QPointF) -> str:
        """What is under the pointer, which is at that place in the scene."""
        at, (x, upper, lower) = plot.vb.mapSceneToView(place), self._titles
        y = lower if plot is self.below else upper
        return f"{x}: {at.x():.6g}    {y}: {at.y():.6g}"

    def pick(self, plot: pg.PlotItem, place: QPointF) -> None:
        """The user has clicked that place in the scene."""

    def picture_writer(self, path: Path) -> Callable[[], object]:
        """Return a function that saves the plots as they are now, and that any thread may call."""
        image = self.grab().toImage()

        def write() -> None:
            if path.suffix.lower() != ".png" or not image.save(str(path)):
                raise InputError(
                    f"{path}: cannot be written. End it in .png, in a folder of yours."
                )

        return write

    def rows(self) -> Sequence[Sequence[Any]]:
        """Its data under a row of headers: by default, the upper plot's longest curve as drawn."""
        curves = [one.getData() for one in self.above.items if isinstance(one, pg.PlotCurveItem)]
        x, y = max(curves, key=lambda curve: len(curve[0]))
        return [self._titles[:2], *zip(x.tolist(), y.tolist(), strict=True)]

    def _set_range(self, plot: pg.PlotItem, axis: str, low: float, high: float) -> None:
        self._ranges[plot, axis] = low, high
        if not self.is_zoomed:
            plot.setRange(**{axis: (low, high)}, padding=0)

    def _zoom(self, plot: pg.PlotItem, *_: object) -> None:
        self.is_zoomed = True
        self.whole.show()
        other = self.below if plot is self.above else self.above
        other.setXRange(*plot.vb.viewRange()[0], padding=0)

    def _plot_at(self, place: QPointF) -> pg.PlotItem | None:
        shown = (one for one in (self.above, self.below) if one.isVisible())
        return next((one for one in shown if one.vb.sceneBoundingRect().contains(place)), None)

    def _point_at(self, place: QPointF) -> None:
        plot = self._plot_at(place)
        self.read_out.setText(chemical(self.describe(plot, place)) if plot else "")

    def _click(self, event: Any) -> None:
        if event.double():
            self.show_whole()
        elif plot := self._plot_at(event.scenePos()):
            self.pick(plot, event.scenePos())

    def _save_picture(self) -> None:
        if path := choose_file(self, "Save the picture", Path("plot.png"), self.pictures, new=True):
            self._saving.do(self.picture_writer(path), lambda _: self._saved(path))

    def _save_data(self) -> None:
        if path := choose_file(self, "Save the data", Path("plot.csv"), "CSV (*.csv)", new=True):
            rows = self.rows()
            self._saving.do(lambda: write_bytes(path, csv_of(rows)), lambda _: self._saved(path))

    def _saved(self, path: Path) -> None:
        self.read_out.setText(f"✓ Wrote {path}")

    def changeEvent(self, event: QEvent) -> None:
        """Follow a change between the light and the dark theme."""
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
                axis.setLabel(
                    html.escape(chemical(title)), color=text.name(), **{"font-size": "13px"}
                )
        self.above.showLabel("bottom", not self.below.isVisible())


def pen(colour: str | QColor, width: float = 1, **style: object) -> QPen:
    """Return a pen that is as wide on a fine screen as on a coarse one."""
    ratio = QApplication.primaryScreen().devicePixelRatio()
    return QPen(pg.mkPen(colour, width=width * ratio, **style))


def faint(colour: str, alpha: int) -> QColor:
    """Return that colour with an opacity from 0 to 255."""
    made = QColor(colour)
    made.setAlpha(alpha)
    return made
