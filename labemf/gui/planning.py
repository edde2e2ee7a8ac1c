"""Planning behind the Protocol page, at once for each change and in full when typing pauses."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal

from labemf.gui.background import Background
from labemf.runs import Planned, outlining
from labemf.runs.outlining import NoPlan, Outline, Wish
from labemf.runs.pacing import Precedent

_PAUSE_MS = 400


class Planning(QObject):
    """Plans in the background, and signals only what holds for the latest wish."""

    outlined = Signal(object)  # an Outline or a NoPlan
    previewed, failed, precedent_failed = Signal(object), Signal(object), Signal(object)

    def __init__(self, parent: QObject, library: str | None) -> None:
        super().__init__(parent)
        self.precedent: Precedent | None = None
        self._library = library
        self._wish: Wish | None = None
        self._like: Path | None = None
        self._paced_for: object = None
        self._plans = Background(self, self.failed.emit)  # one, since plans declare species
        self._paces = Background(self, self.precedent_failed.emit)
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self._pause.timeout.connect(self._preview)

    def plan(self, wish: Wish, like: Path | None) -> None:
        """Plan anew, with waits like those of the run in that folder, or the library's latest."""
        self._wish = replace(wish, pace=self.precedent.pace if self.precedent else 1.0)
        self._like = like
        self._pause.stop()
        self._plans.do(partial(outlining.outline, self._wish), self._show, droppable=True)

    def rewrite(
        self, how: Callable[[Planned], Planned], then: Callable[[Outline, Planned], object]
    ) -> None:
        """`then` is given the plans before and after, unless there is a newer wish by then."""
        if self._wish:
            self._pause.stop()
            work = partial(outlining.rewritten, self._wish, how)
            self._plans.do(work, lambda plans: then(*plans), droppable=True)

    def _show(self, found: Outline | NoPlan) -> None:
        self.outlined.emit(found)
        if isinstance(found, Outline):
            self._pause.start()
            self._find_precedent(found.planned)

    def _preview(self) -> None:
        if self._wish:
            work = partial(outlining.full_preview, self._wish)
            self._plans.do(work, self.previewed.emit, droppable=True)

    def _find_precedent(self, planned: Planned) -> None:
        assert self._wish is not None
        protocol, bench, like = planned.protocol, self._wish.bench, self._like
        bearing = protocol.cell.salt, protocol.equilibrium, planned.equipment, bench, like
        if bearing != self._paced_for:
            self._paced_for = bearing
            work = partial(outlining.precedent_for, planned, bench, like, self._library)
            self._paces.do(work, self._go_by, droppable=True)

    def _go_by(self, precedent: Precedent | None) -> None:
        if precedent != self.precedent and self._wish:
            self.precedent = precedent
            self.plan(self._wish, self._like)
