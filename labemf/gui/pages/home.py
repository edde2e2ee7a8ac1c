"""The first page: try it, set it up, watch a live run, or go on where one was cut off."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import Signal, SignalInstance
from PySide6.QtWidgets import QPushButton, QWidget

from labemf.files.ids import short_id
from labemf.gui.background import Background
from labemf.gui.dialogs import Question
from labemf.gui.loading import load
from labemf.gui.tables import Table
from labemf.gui.theme import SYMBOLS
from labemf.gui.widgets import Strip, button, card, column, label, restyle, row
from labemf.gui.wording import ELSEWHERE, ELSEWHERE_TIP, RESUME_TIP, chemical
from labemf.gui.workspace import Workspace

if TYPE_CHECKING:
    from labemf.gui.lookout import Sight
    from labemf.runs.discarding import Discarded
    from labemf.runs.resuming import Glance

_MOST_LISTED, _LIVE_ROW_HEIGHT, _MOST_LIVE_ROWS = 20, 30, 3
_AT_REST = ("complete", "stopped", "crashed")
_STATES = {"waiting": "waiting for you"}


class HomePage(QWidget):
    """The ways to begin, and the runs that are live or recent."""

    demo_wanted, new_protocol_wanted, page_wanted = Signal(), Signal(), Signal(str)
    resume_wanted, results_wanted = Signal(object), Signal(object)  # of a folder
    watch_wanted, resume_elsewhere_wanted = Signal(object), Signal(object)  # likewise

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._running = workspace, False
        self._found: list[Glance] = []
        self._listed: list[Glance] = []
        self._live_folders: list[Path] = []
        self._live_cells: dict[str, list[str]] = {}
        self.strip, self.queue_trouble = Strip(), Strip(stays=True)
        self._work = Background(self, self.strip.complain)
        title = label("Activity coefficients from the EMF of ion-selective electrodes", "title")
        ways, recent = row(*self._ways()), self._recent_runs()
        news = (self._live_runs(), self._offer(), self.strip, self.queue_trouble)
        self.setLayout(column(title, ways, (recent, 1), *news, gap=12))
        self._enable()

    def _ways(self) -> list[tuple[QWidget, int]]:
        self.demo = button(
            "Run a simulated titration",
            self.demo_wanted.emit,
            "primary",
            "NaCl with NaNO₃, on a bench that exists only in the computer",
        )
        self.new_protocol = button(
            "New protocol", self.new_protocol_wanted.emit, tip="Begin a protocol of your own"
        )
        return [
            _way(
                "Try it",
                "Watch a titration, a hundred times faster than life. It needs no instruments.",
                self.demo,
            ),
            _way(
                "Set up your bench",
                "Pick a driver and a port for each instrument, and test them.",
                button("Bench", self._to("Bench"), tip="Go to the page Bench"),
            ),
            _way(
                "Measure",
                "Say what to measure, check the plan and its stocks, and run it.",
                self.new_protocol,
                button("Protocols", self._to("Protocol"), tip="Open an example or a saved one"),
            ),
        ]

    def _recent_runs(self) -> QWidget:
        self.runs, self._recent_heading = Table(), label("Recent runs", "heading")
        self.results = button(
            "Open the results",
            partial(self._wish, self.results_wanted),
            "small",
            "Show the chosen run on the page Results, as a double click does",
        )
        self.resume_chosen = button(
            "Resume", partial(self._wish, self.resume_wanted), "small", RESUME_TIP
        )
        self.discard = button(
            "Discard…", self._ask_to_discard, "small", "Put the chosen run out of the way"
        )
        self.runs.chosen.connect(self._enable)
        self.runs.activated.connect(self.results.click)
        buttons = (self.results, self.resume_chosen, self.discard)
        top = row(self._recent_heading, None, *buttons, gap=6)
        return card(column(top, (self.runs, 1), gap=4))

    def _live_runs(self) -> QWidget:
        self.live, self.live_heading = Table(), label("", "heading")
        self.live.activated.connect(self._watch)
        self.watch = button("Watch", self._watch, "primary", "Follow this run on the page Run")
        self._live_card = card(row((self.live, 1), column(self.live_heading, self.watch, None)))
        self._live_card.hide()
        return self._live_card

    def _offer(self) -> QWidget:
        def latest(signal: SignalInstance) -> Callable[[], None]:
            return lambda: signal.emit(self._listed[0].folder)

        self.offer_text = label("", "heading", wrap=True)
        self.resume = button("Resume it", latest(self.resume_wanted), "primary", RESUME_TIP)
        self.elsewhere = button(ELSEWHERE, latest(self.resume_elsewhere_wanted), tip=ELSEWHERE_TIP)
        self.offer = card(row((self.offer_text, 1), self.elsewhere, self.resume))
        restyle(self.offer, "tone", "attention")
        return self.offer

    def set_running(self, running: bool) -> None:
        """While the window follows a run, it starts and resumes no other."""
        self._running, self._found = running, []
        self.demo.setEnabled(not running)
        self._list()
        if self.isVisible():
            self._look()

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
            is_needed = any(one.state == "waiting" for one in live)
            heading = f"{SYMBOLS['needed']} You are needed" if is_needed else "Live now"
            self.live_heading.setText(heading)
            restyle(self._live_card, "tone", "needed" if is_needed else "")
            self._live_card.setVisible(bool(live))
        if not same_runs:
            self._list()
            if self.isVisible():
                self._look()

    def showEvent(self, _: object) -> None:
        """List the runs again."""
        self._look()

    def _look(self) -> None:
        def take(found: "list[Glance]") -> None:
            self._found = found
            at_rest = any(one.state in _AT_REST for one in found)
            self._recent_heading.setText("Recent runs" if at_rest else "No earlier runs yet")
            self._list()

        folders = self._workspace.recent("runs")[:_MOST_LISTED]
        self._work.do(lambda: load("runs.resuming").glances(folders), take, droppable=True)

    def _list(self) -> None:
        """A run that was at rest when it was glanced at may be live by now."""
        chosen = self._chosen
        self._listed = listed = [
            one
            for one in self._found
            if one.state in _AT_REST and one.folder not in self._live_folders
        ]
        self.runs.fill(
            {
                "Begun": [f"{one.started.astimezone():%a %d %b %Y, %H:%M}" for one in listed],
                "Points": [f"{one.points_done} of {one.points}" for one in listed],
                "State": [one.state for one in listed],
                "Bench": ["simulated" if one.simulated else "real" for one in listed],
                "Title": [one.title for one in listed],
            },
            keep_row=False,
        )
        self.runs.horizontalHeader().setVisible(bool(listed))
        for index, one in enumerate(listed):
            if chosen and one.folder == chosen.folder:
                self.runs.selectRow(index)
        if listed:
            last = listed[0]
            kind = "simulated run" if last.simulated else "run"
            how = "has crashed" if last.state == "crashed" else "has stopped"
            at = f"{last.points_done} of {last.points} points"
            self.offer_text.setText(f"The {kind} “{chemical(last.title)}” {how}, at {at}.")
            self.elsewhere.setVisible(not last.is_rehearsal)
        self._enable()

    @property
    def _chosen(self) -> "Glance | None":
        return None if self.runs.row is None else self._listed[self.runs.row]

    def _enable(self) -> None:
        chosen, listed = self._chosen, self._listed
        self.results.setEnabled(chosen is not None)
        self.discard.setEnabled(chosen is not None)
        self.resume_chosen.setEnabled(bool(chosen and not chosen.complete and not self._running))
        self.offer.setVisible(bool(listed) and not listed[0].complete and not self._running)

    def _wish(self, signal: SignalInstance) -> None:
        if chosen := self._chosen:
            signal.emit(chosen.folder)

    def _watch(self) -> None:
        if self._live_folders:
            self.watch_wanted.emit(self._live_folders[self.live.row or 0])

    def _to(self, page: str) -> Callable[[], None]:
        return lambda: self.page_wanted.emit(page)

    def _ask_to_discard(self) -> None:
        if not (run := self._chosen):
            return
        into, address = self._workspace.root / "discarded", self._workspace.library

        def discard() -> "Discarded":
            library = load("library").Library(address)
            done: Discarded = load("runs").discard(run.folder, into, library)
            return done

        Question(
            self,
            f"Discard “{chemical(run.title)}” of {run.started.astimezone():%d %b, %H:%M}? "
            f"Its folder is moved to “{into.name}”, and nothing is deleted. Its points are "
            "withdrawn from the library, so that no new fit uses them.",
            "Discard",
            lambda _: self._work.do(discard, self._discarded),
        )

    def _discarded(self, done: "Discarded") -> None:
        points = "The library had none of its points."
        if done.withdrawn:
            points = (
                f"Its points are withdrawn from the library, as entry {short_id(done.withdrawn)}."
            )
        self.strip.tell(f"The run is now in {done.folder}. {points}")
        self._look()


def _way(heading: str, text: str, *actions: QPushButton) -> tuple[QWidget, int]:
    parts = (label(heading, "title"), label(text, "muted", wrap=True), None, row(*actions))
    return card(column(*parts), 16), 1
