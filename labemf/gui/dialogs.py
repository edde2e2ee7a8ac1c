"""Questions. None of them holds up the window, so the readings keep coming behind them."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QFileDialog, QLineEdit, QWidget

from labemf.gui.widgets import button, column, label, row


class Question(QDialog):
    """With `typed`, it asks for a line of text, which `then` is given.

    `other` is a third way out: the words on its button, and what it does. Enter says no
    unless `yes_is_safe`, or another button has the focus.
    """

    def __init__(
        self,
        parent: QWidget,
        text: str,
        yes: str,
        then: Callable[[str], object],
        typed: bool = False,
        no: str = "Cancel",
        other: tuple[str, Callable[[], object]] | None = None,
        yes_is_safe: bool = False,
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle("labemf")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setMinimumWidth(520)
        self.entry, self.yes = QLineEdit(), button(yes, self.accept, "primary")
        self.no, self.other = button(no, self.reject), button("", self.reject, "danger")
        ways = row(self.other, None, self.no, self.yes)
        self.setLayout(box := column(label(text, "large", True), self.entry, ways, gap=16))
        self.other.setVisible(other is not None)
        if other:
            self.other.setText(other[0])
            self.other.clicked.connect(lambda: other[1]())
        box.setContentsMargins(20, 20, 20, 20)
        self.entry.setVisible(typed)
        self.yes.setEnabled(not typed)
        for one in (self.other, self.no, self.yes):
            one.setAutoDefault(True)  # so that Enter presses whichever has the focus
        default = self.yes if typed or yes_is_safe else self.no
        default.setDefault(True)
        (self.entry if typed else default).setFocus()
        self.entry.textChanged.connect(lambda text: self.yes.setEnabled(bool(text.strip())))
        self.accepted.connect(lambda: then(self.entry.text().strip()))
        self.open()


def choose_file(
    parent: QWidget, title: str, start: Path, kinds: str, new: bool = False
) -> Path | None:
    """Ask for a file to open or, if `new`, to write. It returns None if the user cancels."""
    choose = QFileDialog.getSaveFileName if new else QFileDialog.getOpenFileName
    name, _ = choose(parent, title, str(start), kinds)
    if name and new and not Path(name).suffix and not Path(name + start.suffix).exists():
        name += start.suffix
    return Path(name) if name else None


def choose_files(parent: QWidget, title: str, start: Path, kinds: str) -> list[Path]:
    """Ask for any number of files to open."""
    return list(map(Path, QFileDialog.getOpenFileNames(parent, title, str(start), kinds)[0]))


def choose_folder(parent: QWidget, title: str, start: Path) -> Path | None:
    """Ask for a folder. It returns None if the user cancels."""
    name = QFileDialog.getExistingDirectory(parent, title, str(start))
    return Path(name) if name else None
