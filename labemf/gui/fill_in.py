"""A dialog with a few fields. It stays, with all that was typed, until its work has been done."""

from collections.abc import Callable, Mapping
from itertools import pairwise
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QDialog, QFormLayout, QLineEdit, QWidget

from labemf.gui.background import Background
from labemf.gui.widgets import Strip, button, column, label, row
from labemf.gui.wording import SURE, chemical, of_a_run

Work = Callable[[], Any]


class FillIn(QDialog):
    """`prepare` reads the fields and returns the work, which is done off the window's thread.

    `then` is given what the work returns. A refusal is shown in the dialog, with a box to tick if
    a value was only unlikely.
    """

    def __init__(
        self,
        parent: QWidget,
        heading: str,
        text: str,
        yes: str,
        prepare: Callable[["FillIn"], Work],
        then: Callable[[Any], object],
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle("labemf")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setFixedWidth(600)
        self._prepare, self._then, self._is_working = prepare, then, False
        self._work = Background(self, self._refused)
        self.lines: dict[str, QLineEdit] = {}
        self.run_folder: Path | None = None
        """Of the run that the work is on, if it is on one."""
        self._needed: list[QLineEdit] = []
        self.text, self.trouble = label(chemical(text), wrap=True), Strip()
        self.sure = QCheckBox(SURE)
        self.sure.setToolTip("Take the value although it is unlikely")
        self.yes = button(yes, self._submit, "primary", tip=f"{heading} (Enter)")
        self.no = button("Cancel", self.reject, tip="Change nothing (Esc)")
        for one in (self.no, self.yes):
            one.setAutoDefault(True)
        self.yes.setDefault(True)
        self.form = QFormLayout(horizontalSpacing=12, verticalSpacing=8)
        self.ways = row(self.sure, None, self.no, self.yes)
        parts = (label(heading, "title", True), self.text, self.form, self.ways, self.trouble)
        self.setLayout(box := column(*parts, gap=14))
        box.setContentsMargins(20, 20, 20, 20)
        self.sure.hide()

    def add_line(
        self, key: str, caption: str, text: str = "", hint: str = "", needed: bool = True
    ) -> QLineEdit:
        """Add a line to type in. One that is `needed` must be filled before confirming."""
        self.lines[key] = line = QLineEdit(text, placeholderText=hint)
        if needed:
            self._needed.append(line)
        line.textChanged.connect(self._enable)
        line.textChanged.connect(lambda: self.sure.setChecked(False))
        self.form.addRow(caption, line)
        return line

    def show_lines(self, shown: Mapping[str, bool]) -> None:
        """Show or hide lines, by their keys. One that is hidden is not needed."""
        for key, is_shown in shown.items():
            self.form.setRowVisible(self.lines[key], is_shown)
        self._enable()
        self._fit()

    def typed(self, key: str) -> str:
        """What that line holds."""
        return self.lines[key].text().strip()

    def ask(self) -> None:
        """Open the dialog, once it has its fields. It does not hold up the window."""
        fields = [
            item.widget()
            for index in range(self.form.rowCount())
            if (item := self.form.itemAt(index, QFormLayout.ItemRole.FieldRole))
        ]
        chain = [one for one in (*fields, self.sure, self.yes, self.no) if one]
        for before, after in pairwise(chain):
            self.setTabOrder(before, after)
        self._enable()
        self.open()
        self._fit()
        first = next(line for line in self.lines.values() if not line.isHidden())
        first.setFocus()
        first.selectAll()

    def reject(self) -> None:
        """Close it, but not while the work is under way, whose outcome must be seen."""
        if not self._is_working:
            super().reject()

    def _enable(self) -> None:
        is_filled = all(line.text().strip() or line.isHidden() for line in self._needed)
        self.yes.setEnabled(is_filled and not self._is_working)

    def _fit(self) -> None:
        self.resize(self.width(), self.heightForWidth(self.width()))

    def _submit(self) -> None:
        work, self._is_working = self._prepare(self), True
        self.setFocus()  # or it would pass from the disabled button to Cancel
        self._enable()
        self._work.do(work, self._done)

    def _done(self, outcome: object) -> None:
        self._is_working = False
        self.accept()
        self._then(outcome)

    def _refused(self, error: Exception) -> None:
        self._is_working = False
        self.trouble.tell(of_a_run(error, self.run_folder), "bad")
        self.sure.setVisible(SURE in self.trouble.text())
        self._enable()
        self._fit()
