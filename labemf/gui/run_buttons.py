"""The operator's buttons under a run, and those that take their place when it is over."""

from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import QCheckBox, QStackedWidget, QWidget

from labemf.acquisition.controls import LONGER_S
from labemf.gui.dialogs import Question
from labemf.gui.session import Seen
from labemf.gui.widgets import Choice, button, panel, row
from labemf.gui.wording import ELSEWHERE, ELSEWHERE_TIP, RESUME_TIP
from labemf.report import words
from labemf.runs import RunStatus

_SPEEDS, _USUAL_SPEED = (1, 10, 100, 300, 1000), 100


@dataclass(frozen=True)
class Wish:
    """An order as `runs.tell` takes it. `seen` is the status that was on show."""

    word: str
    value: str = ""
    seen: RunStatus | None = None
    sure: bool = False


class RunButtons(QWidget):
    """The buttons that steer a run. They only say what is wanted, by signals."""

    ordered = Signal(Wish)
    results_wanted, resume_wanted, elsewhere_wanted = Signal(), Signal(), Signal()

    def __init__(self) -> None:
        super().__init__()
        self.chosen_speed: float = _USUAL_SPEED
        """For the next rehearsal. The box shows that of the run in hand."""
        self._seen: Seen | None = None
        self.pause = button(
            "Pause", self._pause, tip="In a pause nothing is added or accepted, but readings go on"
        )
        self.stop = button(
            "Stop",
            lambda: self.ordered.emit(Wish("stop")),
            "danger",
            "Stop the doser and the run. It can be resumed",
        )
        self.accept = button(
            "Accept now", self._accept, tip="Take this point before it has settled, as forced"
        )
        self.again = button(
            "Measure again",
            self._again,
            tip="Start this wait afresh, or go back to the last point while it is in the cell",
        )
        self.longer = button(
            f"Wait {words.duration(LONGER_S)} longer",
            self._longer,
            tip="Hold this point back, even if it settles",
        )
        self.note = button("Add a note", self._note, tip="It goes into the log and the report")
        self.results = button(
            "Open the results", self.results_wanted.emit, tip="Fits, the report and exports"
        )
        self.resume = button("Resume", self.resume_wanted.emit, "primary", RESUME_TIP)
        self.elsewhere = button(ELSEWHERE, self.elsewhere_wanted.emit, tip=ELSEWHERE_TIP)
        self.sound = QCheckBox("Sound")
        self.sound.setToolTip("Make a sound when the run needs you")
        self.speed = Choice()
        self.speed.setToolTip("How many times faster than life the simulated bench goes")
        for speed in _SPEEDS:
            self.speed.addItem(f"Speed {speed} ×", speed)
        self.speed.setCurrentIndex(_SPEEDS.index(_USUAL_SPEED))
        self.speed.currentIndexChanged.connect(self._set_speed)
        for one in (self.pause, self.stop):
            one.setMinimumWidth(110)
        left = (self.pause, self.accept, self.longer, self.again, self.note)
        self._rows = QStackedWidget()
        self._rows.addWidget(panel(row(None, self.results, self.elsewhere, self.resume, gap=8)))
        self._rows.addWidget(panel(row(*left, None, self.sound, self.speed, self.stop, gap=8)))
        self.setLayout(row(self._rows))
        self.offer_afterwards(results=False, resume=False)

    def offer(self, seen: Seen | None, measuring: bool, waiting: bool) -> None:
        """Enable the buttons that apply to a live run.

        `seen` is None while it connects or stops, and `waiting` means for a person.
        """
        if seen and (not self._seen or seen.live.speed != self._seen.live.speed):
            self._show_speed(seen.live.speed)
        self._seen, screen = seen, seen.screen if seen else None
        self._rows.setCurrentIndex(1)
        self.pause.setText("Continue" if seen and seen.live.paused else "Pause")
        for one in (self.pause, self.note):
            one.setEnabled(seen is not None)
        for one in (self.accept, self.longer):
            one.setEnabled(measuring)
        can_go_back = bool(waiting and screen and screen.can_repeat) or self._awaits_an_addition
        self.again.setEnabled(measuring or can_go_back)

    def offer_afterwards(self, results: bool, resume: bool, has_a_file: bool = False) -> None:
        """Show the buttons of a run that is over. If its bench `has_a_file`, another will do."""
        self._rows.setCurrentIndex(0)
        self.results.setVisible(results)
        self.resume.setVisible(resume)
        self.elsewhere.setVisible(resume and has_a_file)

    @property
    def _awaits_an_addition(self) -> bool:
        """Whether an addition by hand is asked for, and the last point may still be in the cell."""
        if not (seen := self._seen) or not seen.screen or not seen.live.prompt:
            return False
        return seen.screen.can_take_back and seen.live.prompt["job"] == "add"

    def _pause(self) -> None:
        if seen := self._seen:
            self.ordered.emit(Wish("continue" if seen.live.paused else "pause", seen=seen.live))

    def _longer(self) -> None:
        if seen := self._seen:
            self.ordered.emit(Wish("longer", seen=seen.live))

    def _accept(self) -> None:
        question = "Accept this point before it has settled? It is fitted, and marked as forced."
        self._confirm("accept", question, "Accept now")

    def _again(self) -> None:
        screen = self._seen.screen if self._seen else None
        if screen and self._awaits_an_addition:
            question = (
                f"Point {screen.points_done} can be measured again only if none of this addition "
                "has gone in. You will be asked for it anew afterwards."
            )
            self._confirm("again", question, "I have added nothing", sure=True)
        elif screen and not screen.verdict:
            question = f"Is the solution of point {screen.points_done} still in the cell?"
            self._confirm("again", question, "Measure again")
        else:
            self._confirm("again", "Start the wait for this point afresh?", "Measure again")

    def _note(self) -> None:
        self._confirm("note", "A note for the log", "Add", typed=True)

    def _confirm(
        self, word: str, question: str, yes: str, typed: bool = False, sure: bool = False
    ) -> None:
        """The order is for the step that was on show when the question came up."""
        if seen := self._seen:
            wish = partial(Wish, word, seen=seen.live, sure=sure)
            Question(self, question, yes, lambda text: self.ordered.emit(wish(text)), typed)

    def _set_speed(self) -> None:
        self.chosen_speed = self.speed.currentData()
        self.ordered.emit(Wish("set", f"speed={self.chosen_speed:.0f}"))

    def _show_speed(self, speed: float | None) -> None:
        with QSignalBlocker(self.speed):
            self.speed.setPlaceholderText(f"Speed {speed:g} ×" if speed else "Full speed")
            offered = map(self.speed.itemData, range(self.speed.count()))
            self.speed.setCurrentIndex(next((n for n, s in enumerate(offered) if s == speed), -1))
