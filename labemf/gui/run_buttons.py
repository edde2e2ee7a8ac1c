"""The operator's buttons under a run, and those that take their place when it is over."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QStackedWidget, QWidget

from labemf.acquisition import Controls, events
from labemf.acquisition.controls import LONGER_S, Order
from labemf.gui.dialogs import Question
from labemf.gui.widgets import button, panel, row
from labemf.report import words

_SPEEDS = (1, 10, 100, 300, 1000)


class RunButtons(QWidget):
    pressed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.controls = Controls()
        self._status: events.Status | None = None
        self.pause = button("Pause", self._pause)
        self.stop = button("Stop", self._stop, "danger")
        self.accept = button("Accept now", self._accept)
        self.again = button("Measure again", self._again)
        self.longer = button(f"Wait {words.duration(LONGER_S)} longer", self._longer)
        self.note = button("Add a note", self._note)
        self.results = button("Open the results", self.pressed.emit)
        self.resume = button("Resume", self.pressed.emit, "primary")
        self.speed = QComboBox()
        for speed in _SPEEDS:
            self.speed.addItem(f"Speed {speed} ×", speed)
        self.speed.setCurrentIndex(_SPEEDS.index(100))
        self.speed.currentIndexChanged.connect(self._set_speed)
        for one in (self.pause, self.stop):
            one.setMinimumWidth(110)
        left = (self.pause, self.accept, self.longer, self.again, self.note)
        self._rows = QStackedWidget()
        self._rows.addWidget(panel(row(None, self.results, self.resume, gap=8)))
        self._rows.addWidget(panel(row(*left, None, self.speed, self.stop, gap=8)))
        self.setLayout(row(self._rows))
        self.offer_afterwards(results=False, resume=False)

    def offer(self, status: events.Status | None, measuring: bool, waiting: bool) -> None:
        """`status` is None while the run connects or stops; it is `waiting` for a person."""
        self._status = status
        self._rows.setCurrentIndex(1)
        self.pause.setText("Continue" if self.controls.paused else "Pause")
        for one in (self.pause, self.note):
            one.setEnabled(status is not None)
        for one in (self.accept, self.longer):
            one.setEnabled(measuring)
        self.again.setEnabled(measuring or bool(waiting and status and status.can_repeat))

    def offer_afterwards(self, results: bool, resume: bool) -> None:
        self._rows.setCurrentIndex(0)
        self.results.setVisible(results)
        self.resume.setVisible(resume)

    def _pause(self) -> None:
        self.controls.paused = not self.controls.paused
        self.pressed.emit()

    def _stop(self) -> None:
        self.controls.stop()
        self.pressed.emit()

    def _longer(self) -> None:
        if self._status:
            self.controls.order("wait longer", self._status.step)

    def _accept(self) -> None:
        question = "Accept this point before it has settled? It is fitted, and marked as forced."
        self._confirm("accept now", question)

    def _again(self) -> None:
        question = "Start the wait for this point afresh?"
        if (status := self._status) and not status.verdict:
            question = f"Is the solution of point {status.points_done} still in the cell?"
        self._confirm("measure again", question)

    def _confirm(self, order: Order, question: str) -> None:
        controls, status = self.controls, self._status
        if status:
            Question(
                self, question, order.capitalize(), lambda _: controls.order(order, status.step)
            )

    def _note(self) -> None:
        Question(self, "A note for the journal", "Add", self.controls.notes.append, typed=True)

    def _set_speed(self) -> None:
        self.controls.speed = self.speed.currentData()
