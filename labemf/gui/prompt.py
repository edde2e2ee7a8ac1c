"""The operator's turn: what to do, in large letters, answered from the keyboard."""

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication, QFrame, QLineEdit

from labemf.errors import InputError
from labemf.gui.session import Asked
from labemf.gui.widgets import button, column, label, row

_DEAF_MS = 700  # so that a key that bounces cannot answer the next prompt too


class PromptCard(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self.setProperty("tone", "attention")
        self.asked: Asked | None = None
        self._doubted: float | None = None
        self.deaf = QTimer(self, singleShot=True, interval=_DEAF_MS)
        self.text, self.question = label("", "large", wrap=True), label(wrap=True)
        self.entry, self._unit = QLineEdit(), label("", "large")
        self.entry.setProperty("role", "large")
        self.entry.setFixedSize(150, 48)
        self.entry.returnPressed.connect(self._answer)
        self.done = button("Done  ⏎", self._answer, "primary")
        self.done.setAutoDefault(True)
        self.done.setMinimumSize(130, 48)
        words = column(self.text, self.question, gap=4)
        self.setLayout(box := row((words, 1), self.entry, self._unit, self.done))
        box.setContentsMargins(14, 10, 14, 10)
        self.hide()

    def ask(self, asked: Asked) -> None:
        self.asked, self._doubted, prompt = asked, None, asked.prompt
        self.text.setText(prompt.text)
        self.question.setText(prompt.question)
        self._unit.setText(prompt.unit)
        self.entry.clear()
        for part in (self.entry, self._unit):
            part.setVisible(prompt.takes_number)
        self.deaf.start()
        self.show()
        self.take_focus()
        QApplication.alert(self.window())
        QApplication.beep()

    def take_focus(self) -> None:
        if self.asked and self.isVisible():
            (self.entry if self.asked.prompt.takes_number else self.done).setFocus()

    def close_if_over(self) -> None:
        if self.asked and not self.asked.open:
            self.asked = None
            for part in (self.entry, self.done):
                part.clearFocus()  # or it would pass to a button of the run
            self.hide()

    def _answer(self) -> None:
        if not self.asked or self.deaf.isActive():
            return
        try:
            value = self.asked.prompt.answer_from(self.entry.text())
        except InputError as error:
            self.question.setText(f"✕ {error}\n{self.asked.prompt.question}")
        else:
            if not (doubt := self.asked.prompt.doubt(value)) or value == self._doubted:
                self.asked.answer, self.asked.open = value, False
                self.close_if_over()
                return
            self._doubted = value
            self.deaf.start()
            self.question.setText(f"▲ {doubt} Press Enter again if so.")
        self.entry.selectAll()
        self.take_focus()
