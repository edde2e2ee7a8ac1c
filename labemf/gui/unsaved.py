"""Changes to a protocol or a bench that are not yet in its file."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Protocol

from PySide6.QtWidgets import QWidget

from labemf.gui.dialogs import Question


class Edited(Protocol):
    """A file that has been changed in the window."""

    path: Path

    def keep(self) -> bool:
        """Save it, and return whether that was done."""

    def revert(self) -> None:
        """Drop the changes."""


def ask_to_save(
    parent: QWidget,
    bars: Sequence[Edited],
    then: Callable[[], object],
    before: str = "",
) -> None:
    """`then` is called once all are saved or discarded. `before` ends the question."""

    def save(_: str) -> None:
        if all(bar.keep() for bar in bars):
            then()

    def discard() -> None:
        for bar in bars:
            bar.revert()
        then()

    names = " and ".join(bar.path.stem for bar in bars)
    question = f"Your changes to {names} are not saved. Save them{before}?"
    Question(parent, question, "Save", save, other=("Discard", discard), yes_is_safe=True)
