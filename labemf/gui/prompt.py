"""The operator's turn: what to do, in large letters, answered from the keyboard."""

from dataclasses import fields
from functools import partial

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtWidgets import QApplication, QFrame, QHBoxLayout, QLineEdit, QPushButton, QSizePolicy

from labemf.bench import Prompt
from labemf.errors import InputError
from labemf.gui.widgets import button, column, label, restyle, row
from labemf.gui.wording import advised, chemical
from labemf.runs import RunStatus

_DEAF_MS = 700  # so that a key that bounces cannot answer the next prompt too
_CHOICES_IN_A_ROW = 2  # or five would leave the trace no room on a small screen


class PromptCard(QFrame):
    """It stands for as long as the run publishes its prompt, whoever answers that."""

    answered = Signal(str, object)  # what was typed, and the status that brought the prompt

    def __init__(self) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self.setProperty("tone", "needed")
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.asked: Prompt | None = None
        self.is_sent = False
        """Whether an answer is on its way, so that no second one is."""
        self.sounds = True
        """Whether a new prompt comes with a sound."""
        self.choices: list[QPushButton] = []
        self._rows: list[QHBoxLayout] = []
        self._seen: RunStatus | None = None
        self._doubted: float | None = None
        self.deaf = QTimer(self, singleShot=True, interval=_DEAF_MS)
        self.text, self.question = label("", "large", wrap=True), label(wrap=True)
        self.entry, self._unit = QLineEdit(), label("", "large")
        self.entry.setProperty("role", "large")
        self.entry.setFixedSize(150, 48)
        self.entry.setToolTip("The real value. A slip can be put right on the tab Log")
        self.entry.returnPressed.connect(self._answer)
        self.done = button(
            "Done  ⏎", self._answer, "primary", "Tell the run that you have done this"
        )
        self.done.setAutoDefault(True)
        self.done.setMinimumSize(130, 48)
        self._words = column(self.text, self.question, gap=4)
        self.setLayout(box := row((self._words, 1), self.entry, self._unit, self.done))
        box.setContentsMargins(14, 10, 14, 10)
        self.hide()

    def keep_in_step(self, status: RunStatus | None) -> None:
        """Show that status's prompt, or none."""
        if _id_in(status) == _id_in(self._seen):
            return
        self._seen, self.asked, self.is_sent, self._doubted = status, None, False, None
        for part in (self, self.entry, self.done, *self.choices):
            part.clearFocus()  # or it would pass to a button of the run
        self.hide()
        if status and (keys := status.prompt):
            self._ask(Prompt(**{one.name: keys[one.name] for one in fields(Prompt)}))

    def take_focus(self) -> None:
        """Take the keyboard. No choice gets it, so that no key chooses by accident."""
        if self.asked and self.isVisible():
            typed = self.entry if self.asked.takes_number else self.done
            (self if self.asked.choices else typed).setFocus()

    def _ask(self, prompt: Prompt) -> None:
        self.asked = prompt
        self.text.setText(chemical(advised(prompt.text)))
        restyle(self.text, "role", "heading" if prompt.choices else "large")  # those are long
        self.question.setText(prompt.question)
        self._unit.setText(prompt.unit)
        self.entry.clear()
        for part in (self.entry, self._unit):
            part.setVisible(prompt.takes_number and not prompt.choices)
        for other in (self.question, self.done):
            other.setVisible(not prompt.choices)
        self._offer([advised(words) for words in prompt.choices.values()])
        self.deaf.start()
        self.show()
        self.take_focus()
        QApplication.alert(self.window())
        if self.sounds:
            QApplication.beep()

    def _offer(self, choices: list[str]) -> None:
        for old in self.choices:
            old.hide()
            old.deleteLater()
        self.choices = [
            button(words.replace("&", "&&"), partial(self._send, str(number)), "choice", words)
            for number, words in enumerate(choices, 1)
        ]
        for index, one in enumerate(self.choices):
            one.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
            if index // _CHOICES_IN_A_ROW == len(self._rows):
                self._rows.append(row(gap=4))
                self._words.addLayout(self._rows[-1])
            self._rows[index // _CHOICES_IN_A_ROW].addWidget(one, one.sizeHint().width())

    def _answer(self) -> None:
        if not self.asked or self.deaf.isActive():
            return
        try:
            value = self.asked.answer_from(self.entry.text())
        except InputError as error:
            self.question.setText(f"✕ {error}\n{self.asked.question}")
        else:
            if not (doubt := self.asked.query(value)) or value == self._doubted:
                self._send(self.entry.text())
                return
            self._doubted = value
            self.deaf.start()
            self.question.setText(f"▲ {doubt} Press Enter again if so.")
        self.entry.selectAll()
        self.take_focus()

    def _send(self, typed: str) -> None:
        if not self.is_sent and not self.deaf.isActive():
            self.is_sent = True
            self.answered.emit(typed, self._seen)


def _id_in(status: RunStatus | None) -> str | None:
    return status.prompt["id"] if status and status.prompt else None
