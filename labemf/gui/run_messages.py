"""All that a run has said, and the latest of its warnings for as long as that holds."""

from PySide6.QtWidgets import QListWidget

from labemf.acquisition import events
from labemf.gui.session import Remark
from labemf.gui.theme import SYMBOLS
from labemf.gui.widgets import Strip
from labemf.gui.wording import advised, chemical
from labemf.report import words

_MOST_MESSAGES = 500
_AMOUNT = events.AdditionEnded | events.Filled


class Messages(QListWidget):
    """A run's messages, the newest first. Warnings go into `strip` too."""

    def __init__(self, strip: Strip) -> None:
        super().__init__()
        self.setWordWrap(True)
        self._strip = strip
        self._warned_of: events.Record | None = None

    def forget(self) -> None:
        """Clear all, for another run."""
        self.clear()
        self._withdraw()

    def say(self, remark: Remark, now_s: float | None) -> None:
        """Add a message. `now_s` is the bench time of one that has none of its own."""
        time_s = now_s if remark.time_s is None else remark.time_s
        at = "" if time_s is None else f"{words.duration(time_s)}  "
        self.insertItem(0, f"{SYMBOLS[remark.tone]}  {at}{chemical(advised(remark.text))}")
        self.takeItem(_MOST_MESSAGES)
        if remark.tone in ("attention", "bad") and not remark.past:
            self._strip.tell(f"At {at.strip()}: {remark.text}" if at else remark.text, remark.tone)
            self._warned_of = remark.of
        elif isinstance(remark.of, events.Corrected):
            self.withdraw_doubt()
            if self._warned_of and self._warned_of.step == remark.of.step:
                self.withdraw_query()

    def withdraw_doubt(self) -> None:
        """Put away a warning of an unexpected potential, if that is the one on show."""
        if isinstance(self._warned_of, events.Doubted):
            self._withdraw()

    def withdraw_query(self) -> None:
        """Put away a warning of an amount that may be a slip, if that is the one on show."""
        if isinstance(self._warned_of, _AMOUNT):
            self._withdraw()

    def _withdraw(self) -> None:
        self._warned_of = None
        self._strip.tell("")
