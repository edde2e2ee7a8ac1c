"""The small parts that pages are made of. All of them show text as text, never as markup."""

from collections.abc import Callable
from typing import TypeVar

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QMouseEvent, QWheelEvent
from PySide6.QtWidgets import (
    QBoxLayout,
    QComboBox,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QPushButton,
    QSizePolicy,
    QVBoxLayout,
    QWidget,
)

from labemf.gui.theme import SYMBOLS, Tone
from labemf.gui.wording import advised

_GOOD_NEWS_MS = 12_000

Part = QWidget | QLayout | tuple[QWidget | QLayout, int] | None
"""With its stretch, if it has one. None is empty space."""
_Box = TypeVar("_Box", bound=QBoxLayout)


def label(text: str = "", role: str = "", wrap: bool = False) -> QLabel:
    """Make a label whose text is never taken for markup. The theme styles it by `role`."""
    made = QLabel(text, textFormat=Qt.TextFormat.PlainText, wordWrap=wrap)
    made.setProperty("role", role)
    return made


def yielding(widget: QLabel) -> QLabel:
    """Its text is cut short rather than widen the window."""
    widget.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
    return widget


def button(text: str, pressed: Callable[[], object], role: str = "", tip: str = "") -> QPushButton:
    """Make a button that calls `pressed`. The theme styles it by `role`."""
    made = QPushButton(text, autoDefault=False)
    made.setToolTip(tip)
    made.setProperty("role", role)
    made.clicked.connect(lambda: pressed())
    return made


def row(*parts: Part, gap: int = 10) -> QHBoxLayout:
    """Lay the parts side by side, `gap` pixels apart. None takes up the spare room."""
    return _filled(QHBoxLayout(), parts, gap)


def column(*parts: Part, gap: int = 10) -> QVBoxLayout:
    """Lay the parts one above another, as `row` lays them side by side."""
    return _filled(QVBoxLayout(), parts, gap)


def _filled(box: _Box, parts: tuple[Part, ...], gap: int) -> _Box:
    box.setSpacing(gap)
    box.setContentsMargins(0, 0, 0, 0)
    for part in parts:
        item, stretch = part if isinstance(part, tuple) else (part, 0)
        if item is None:
            box.addStretch(1)
        elif isinstance(item, QLayout):
            box.addLayout(item, stretch)
        else:
            box.addWidget(item, stretch)
    return box


def panel(layout: QLayout, role: str = "", margin: int = 0) -> QFrame:
    """Put a layout into a widget of its own. The theme styles it by `role`."""
    made = QFrame()
    made.setProperty("role", role)
    layout.setContentsMargins(margin, margin, margin, margin)
    made.setLayout(layout)
    return made


def card(layout: QLayout, margin: int = 12) -> QFrame:
    """Put a layout on a framed card."""
    return panel(layout, "card", margin)


def restyle(widget: QWidget, name: str, value: object) -> None:
    """Set a property that the style sheet looks at."""
    if widget.property(name) != value:
        widget.setProperty(name, value)
        for one in (widget, *widget.findChildren(QLabel)):
            one.style().unpolish(one)
            one.style().polish(one)


class Choice(QComboBox):
    """A list to choose from. The wheel scrolls the page behind it, and never changes its value."""

    def wheelEvent(self, event: QWheelEvent) -> None:
        """Leave the wheel to the page, so that scrolling never changes a choice."""
        event.ignore()


class Strip(QLabel):
    """A line that tells how something went, and takes no room while there is nothing to tell.

    A double click puts it away, and good news goes by itself unless it `stays`. It belongs beneath
    what a page shows, so that nothing moves from under the pointer when it comes.
    """

    def __init__(self, stays: bool = False) -> None:
        super().__init__(textFormat=Qt.TextFormat.PlainText, wordWrap=True)
        self._stays, self._fading = stays, QTimer(self, singleShot=True, interval=_GOOD_NEWS_MS)
        self._fading.timeout.connect(self.hide)
        self.setProperty("role", "strip")
        self.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.hide()

    def tell(self, text: str, tone: Tone = "good") -> None:
        """Show a message, with its advice in the window's terms. An empty text hides it."""
        self.setText(f"{SYMBOLS[tone]}  {advised(text)}" if text else "")
        restyle(self, "tone", tone)
        self.setVisible(bool(text))
        if tone == "good" and not self._stays:
            self._fading.start()
        else:
            self._fading.stop()

    def mouseDoubleClickEvent(self, _: QMouseEvent) -> None:
        """Put the message away."""
        self.setVisible(self._stays)

    def complain(self, error: Exception) -> None:
        """Show an error."""
        self.tell(str(error), "bad")


def simulated_banner() -> QLabel:
    """Make the banner that stands over whatever is simulated. It begins hidden."""
    banner = label("SIMULATED BENCH  ·  nothing here is measured", "simulated")
    banner.setAlignment(Qt.AlignmentFlag.AlignCenter)
    banner.hide()
    return banner
