"""The live trace with its choice of views, which can also look back at a finished point."""

from pathlib import Path

from PySide6.QtWidgets import QButtonGroup, QFrame

from labemf.gui.background import Background
from labemf.gui.timeline import Timeline
from labemf.gui.trace_plot import VIEWS, TracePlot, View
from labemf.gui.widgets import button, column, label, row, yielding

_ONLY_LIVE = ("Whole run", "Temperature")


class TraceCard(QFrame):
    """Without a live `timeline`, it shows finished points alone."""

    def __init__(self, timeline: Timeline | None, views: tuple[View, ...] = tuple(VIEWS)) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self.timeline, self.view = timeline, views[0]
        self.past: Timeline | None = None
        self.plot, self.heading = TracePlot(), yielding(label("", "heading"))
        self.back = button("Back to live", self.go_live, "small", "Leave this finished point")
        self._loading = Background(self, lambda error: self.heading.setText(str(error)))
        self.views = {view: button(view, self.redraw, "small", VIEWS[view]) for view in views}
        group = QButtonGroup(self)
        for view, one in self.views.items():
            one.setCheckable(True)
            one.setChecked(view == self.view)
            group.addButton(one)
        top = row((self.heading, 1), self.back, *self.views.values(), gap=6)
        self.setLayout(box := column(top, (self.plot, 1), gap=4))
        box.setContentsMargins(12, 10, 10, 8)
        self.go_live()

    def go_live(self) -> None:
        """Show the wait in hand, in place of an earlier point's."""
        self.past = None
        self._loading.drop()
        self.heading.setText("Readings" if self.timeline else "Choose a point")
        self._offer_views()
        self.redraw()

    def look_back(self, folder: Path, index: int) -> None:
        """Show how an earlier point settled. `index` counts from 0."""

        def show(timeline: Timeline) -> None:
            self.past = timeline
            if self.view in _ONLY_LIVE:
                self.views["Close up"].setChecked(True)
            self.heading.setText(f"Point {index + 1}")
            self._offer_views()
            self.redraw()

        self._loading.do(lambda: Timeline.of_point(folder, index), show, droppable=True)

    def _offer_views(self) -> None:
        self.back.setVisible(self.past is not None and self.timeline is not None)
        for view, one in self.views.items():
            one.setVisible(self.past is None or view not in _ONLY_LIVE)

    def redraw(self) -> None:
        """Draw the chosen view with the latest readings."""
        self.view = next(view for view, one in self.views.items() if one.isChecked())
        shown = self.past or self.timeline
        self.plot.draw(shown or Timeline(), self.view)
