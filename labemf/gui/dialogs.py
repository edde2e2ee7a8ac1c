"""Questions. None of them holds up the window, so the readings keep coming behind them."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QFileDialog, QLineEdit, QWidget

from labemf.gui.widgets import button, column, label, row


class Question(QDialog):
    """With `typed`, it asks for a line of text, which `then` is given."""

    def __init__(
        self,
        parent: QWidget,
        text: str,
        yes: str,
        then: Callable[[str], object],
        typed: bool = False,
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle("labemf")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setMinimumWidth(520)
        self.entry, self.yes = QLineEdit(), button(yes, self.accept, "primary")
        self.no = button("Cancel", self.reject)
        self.setLayout(
            box := column(
                label(text, "large", True), self.entry, row(None, self.no, self.yes), gap=16
            )
        )
        box.setContentsMargins(20, 20, 20, 20)
        self.entry.setVisible(typed)
        self.yes.setEnabled(not typed)
        (self.yes if typed else self.no).setDefault(True)
        self.entry.textChanged.connect(lambda text: self.yes.setEnabled(bool(text.strip())))
        self.accepted.connect(lambda: then(self.entry.text().strip()))
        self.open()


def choose_file(
    parent: QWidget, title: str, start: Path, kinds: str, new: bool = False
) -> Path | None:
    choose = QFileDialog.getSaveFileName if new else QFileDialog.getOpenFileName
    name, _ = choose(parent, title, str(start), kinds)
    if name and new and not Path(name).suffix and not Path(name + start.suffix).exists():
        name += start.suffix
    return Path(name) if name else None


def choose_folder(parent: QWidget, title: str, start: Path) -> Path | None:
    name = QFileDialog.getExistingDirectory(parent, title, str(start))
    return Path(name) if name else None
