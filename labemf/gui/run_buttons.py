"""The operator's buttons under a run, and those that take their place when it is over."""

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import QStackedWidget, QWidget

from labemf.acquisition.controls import LONGER_S
from labemf.gui.dialogs import Question
from labemf.gui.session import Seen
from labemf.gui.widgets import Choice, button, panel, row
from labemf.report import words

_SPEEDS, _USUAL_SPEED = (1, 10, 100, 300, 1000), 100


class RunButtons(QWidget):
    ordered = Signal(str, str, object)  # an order, its value, and the status that was on show
    results_wanted, resume_wanted = Signal(), Signal()

    def __init__(self) -> None:
        super().__init__()
        self.chosen_speed: float = _USUAL_SPEED
        """For the next rehearsal. The box shows that of the run in hand."""
        self._seen: Seen | None = None
        self.pause = button("Pause", self._pause)
        self.stop = button("Stop", lambda: self.ordered.emit("stop", "", None), "danger")
        self.accept = button("Accept now", self._accept)
        self.again = button("Measure again", self._again)
        self.longer = button(f"Wait {words.duration(LONGER_S)} longer", self._longer)
        self.note = button("Add a note", self._note)
        self.results = button("Open the results", self.results_wanted.emit)
        self.resume = button("Resume", self.resume_wanted.emit, "primary")
        self.speed = Choice()
        for speed in _SPEEDS:
            self.speed.addItem(f"Speed {speed} ×", speed)
        self.speed.setCurrentIndex(_SPEEDS.index(_USUAL_SPEED))
        self.speed.currentIndexChanged.connect(self._set_speed)
        for one in (self.pause, self.stop):
            one.setMinimumWidth(110)
        left = (self.pause, self.accept, self.longer, self.again, self.note)
        self._rows = QStackedWidget()
        self._rows.addWidget(panel(row(None, self.results, self.resume, gap=8)))
        self._rows.addWidget(panel(row(*left, None, self.speed, self.stop, gap=8)))
        self.setLayout(row(self._rows))
        self.offer_afterwards(results=False, resume=False)

    def offer(self, seen: Seen | None, measuring: bool, waiting: bool) -> None:
        """`seen` is None while the run connects or stops; it is `waiting` for a person."""
        if seen and (not self._seen or seen.live.speed != self._seen.live.speed):
            self._show_speed(seen.live.speed)
        self._seen, screen = seen, seen.screen if seen else None
        self._rows.setCurrentIndex(1)
        self.pause.setText("Continue" if seen and seen.live.paused else "Pause")
        for one in (self.pause, self.note):
            one.setEnabled(seen is not None)
        for one in (self.accept, self.longer):
            one.setEnabled(measuring)
        self.again.setEnabled(measuring or bool(waiting and screen and screen.can_repeat))

    def offer_afterwards(self, results: bool, resume: bool) -> None:
        self._rows.setCurrentIndex(0)
        self.results.setVisible(results)
        self.resume.setVisible(resume)

    def _pause(self) -> None:
        if seen := self._seen:
            self.ordered.emit("continue" if seen.live.paused else "pause", "", seen.live)

    def _longer(self) -> None:
        if seen := self._seen:
            self.ordered.emit("longer", "", seen.live)

    def _accept(self) -> None:
        question = "Accept this point before it has settled? It is fitted, and marked as forced."
        self._confirm("accept", question, "Accept now")

    def _again(self) -> None:
        question = "Start the wait for this point afresh?"
        if self._seen and (screen := self._seen.screen) and not screen.verdict:
            question = f"Is the solution of point {screen.points_done} still in the cell?"
        self._confirm("again", question, "Measure again")

    def _note(self) -> None:
        self._confirm("note", "A note for the journal", "Add", typed=True)

    def _confirm(self, order: str, question: str, yes: str, typed: bool = False) -> None:
        """The order is for the step that was on show when the question came up."""
        if seen := self._seen:
            Question(
                self, question, yes, lambda text: self.ordered.emit(order, text, seen.live), typed
            )

    def _set_speed(self) -> None:
        self.chosen_speed = self.speed.currentData()
        self.ordered.emit("set", f"speed={self.chosen_speed:.0f}", None)

    def _show_speed(self, speed: float | None) -> None:
        with QSignalBlocker(self.speed):
            self.speed.setPlaceholderText(f"Speed {speed:g} ×" if speed else "Full speed")
            offered = map(self.speed.itemData, range(self.speed.count()))
            self.speed.setCurrentIndex(next((n for n, s in enumerate(offered) if s == speed), -1))
