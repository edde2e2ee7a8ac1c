"""The first page: try it, set it up, watch a live run, or go on where one was cut off."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QPushButton, QWidget

from labemf.gui.background import Background
from labemf.gui.loading import load
from labemf.gui.tables import Table
from labemf.gui.widgets import Strip, button, card, column, label, restyle, row
from labemf.gui.workspace import Workspace

if TYPE_CHECKING:
    from labemf.gui.lookout import Sight
    from labemf.runs.resuming import Glance

_MOST_LISTED, _LIVE_ROW_HEIGHT, _MOST_LIVE_ROWS = 20, 30, 3
_AT_REST = ("complete", "stopped", "crashed")
_STATES = {"stopped": "unfinished", "waiting": "waiting for you"}


class HomePage(QWidget):
    demo_wanted, page_wanted = Signal(), Signal(str)
    resume_wanted, results_wanted = Signal(object), Signal(object)  # of a folder
    watch_wanted = Signal(object)  # likewise

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._running = workspace, False
        self._listed: list[Glance] = []
        self.strip, self.runs, self.offer_text = Strip(), Table(), label("", "large", wrap=True)
        self._work = Background(self, self.strip.complain)
        self.resume = button(
            "Resume it", lambda: self.resume_wanted.emit(self._listed[0].folder), "primary"
        )
        self.offer = card(row((self.offer_text, 1), self.resume))
        restyle(self.offer, "tone", "attention")
        self.offer.hide()
        for chosen in (self.runs.clicked, self.runs.activated):
            chosen.connect(lambda at: self.results_wanted.emit(self._listed[at.row()].folder))
        self._live_folders: list[Path] = []
        self._live_cells: dict[str, list[str]] = {}
        self.live, self.queue_trouble = Table(), Strip()
        self.live.activated.connect(self._watch)
        self.watch = button("Watch", self._watch, "primary")
        beside = column(label("Live now", "heading"), self.watch, None)
        self._live_card = card(row((self.live, 1), beside))
        self._live_card.hide()
        self.demo = button("Run a simulated titration", self.demo_wanted.emit, "primary")
        ways = row(
            _way(
                "Try it",
                "Watch a titration, a hundred times faster than life. It needs no instruments.",
                self.demo,
            ),
            _way(
                "Set up your bench",
                "Pick a driver and a port for each instrument, and test them.",
                button("Bench", self._to("Bench")),
            ),
            _way(
                "Measure",
                "Start from an example, check its plan and its stocks, and run it.",
                button("Protocol", self._to("Protocol")),
            ),
        )
        recent = card(column(label("Recent runs", "heading"), (self.runs, 1)))
        title = label("Activity coefficients from the EMF of ion-selective electrodes", "title")
        news = (self._live_card, self.offer, self.strip, self.queue_trouble)
        self.setLayout(column(title, *news, ways, (recent, 1), gap=14))

    def set_running(self, running: bool) -> None:
        self._running = running
        self.demo.setEnabled(not running)
        self.offer.hide()
        if self.isVisible():
            self.showEvent(None)

    def set_sight(self, sight: "Sight") -> None:
        """List the live runs, whoever began them."""
        trouble, live = sight.queue_trouble, sight.live
        self.queue_trouble.tell(f"The queue is held up. {trouble}" if trouble else "", "bad")
        folders = [Path(one.folder) for one in live]
        cells = {
            "State": [_STATES.get(one.state, one.state) for one in live],
            "Points": [f"{one.points_done} of {one.points}" for one in live],
            "Bench": ["simulated" if one.simulated else "real" for one in live],
            "Title": [one.title for one in live],
            "Folder": [folder.name for folder in folders],
        }
        same_runs, self._live_folders = folders == self._live_folders, folders
        if cells != self._live_cells:
            self._live_cells = cells
            self.live.fill(cells, keep_row=same_runs)
            self.live.setFixedHeight(_LIVE_ROW_HEIGHT * (min(len(live), _MOST_LIVE_ROWS) + 1) + 16)
            self._live_card.setVisible(bool(live))
        if not same_runs and self.isVisible():
            self.showEvent(None)

    def _watch(self) -> None:
        if self._live_folders:
            self.watch_wanted.emit(self._live_folders[self.live.row or 0])

    def showEvent(self, _: object) -> None:
        folders = self._workspace.recent("runs")[:_MOST_LISTED]
        self._work.do(lambda: load("runs.resuming").glances(folders), self._list, droppable=True)

    def _to(self, page: str) -> Callable[[], None]:
        return lambda: self.page_wanted.emit(page)

    def _list(self, found: "list[Glance]") -> None:
        self._listed = listed = [one for one in found if one.state in _AT_REST]
        self.runs.fill(
            {
                "Begun": [f"{one.started.astimezone():%a %d %b %Y, %H:%M}" for one in listed],
                "Points": [f"{one.points_done} of {one.points}" for one in listed],
                "State": [_STATES.get(one.state, one.state) for one in listed],
                "Bench": ["simulated" if one.simulated else "real" for one in listed],
                "Title": [one.title for one in listed],
            },
            keep_row=False,
        )
        self.offer.setVisible(bool(listed) and not listed[0].complete and not self._running)
        for last in listed[:1]:
            how = "has crashed" if last.state == "crashed" else "is unfinished"
            self.offer_text.setText(
                f"The {'simulated ' * last.simulated}run “{last.title}” {how}, at "
                f"{last.points_done} of {last.points} points."
            )


def _way(heading: str, text: str, action: QPushButton) -> tuple[QWidget, int]:
    return card(
        column(label(heading, "title"), label(text, "muted", wrap=True), None, action), 16
    ), 1
