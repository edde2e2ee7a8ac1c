"""Work that touches an instrument, a database or a fit is done off the window's thread."""

import gc
import threading
import traceback
from collections.abc import Callable
from typing import TypeVar

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from labemf.errors import InputError, RunStopped
from labemf.thermo import ThermoError

_Result = TypeVar("_Result")
_COLLECT_EVERY_MS = 500
# So many new objects at once come only from importing a library, and they stay. They are frozen, as
# looking through them takes long, but only up to a number, lest real garbage pile up.
_THRESHOLDS_IN_AN_IMPORT, _MOST_FROZEN = 30, 500_000


class Background(QObject):
    """Does one job at a time, in order, and tells the outcome on the window's thread."""

    _posted = Signal(object)

    def __init__(self, parent: QObject, failed: Callable[[Exception], object]) -> None:
        super().__init__(parent)
        self._failed, self._newest = failed, 0
        self._thread: threading.Thread | None = None
        self._posted.connect(self._call, Qt.ConnectionType.QueuedConnection)

    @property
    def busy(self) -> bool:
        """Whether it still has work in hand."""
        return self._thread is not None and self._thread.is_alive()

    def join(self) -> None:
        """Wait until its work is done."""
        if self._thread:
            self._thread.join()

    def do(
        self,
        work: Callable[[], _Result],
        then: Callable[[_Result], object],
        droppable: bool = False,
    ) -> None:
        """Do `work` after all earlier jobs, and give its result to `then` on the window's thread.

        A `droppable` job only looks, and is of no interest once there is a newer one.
        """
        self._newest = number = self._newest + 1
        before = self._thread

        def wanted() -> bool:
            return not droppable or number == self._newest

        def job() -> None:
            nonlocal before
            if before:
                before.join()
                before = None
            try:
                if wanted():
                    result = work()
                    self.post(lambda: wanted() and then(result))
            except Exception as error:
                failure = explained(error)
                self.post(lambda: wanted() and self._failed(failure))

        self._thread = threading.Thread(target=job, name="labemf-window", daemon=True)
        self._thread.start()

    def drop(self) -> None:
        """Lose interest in the droppable jobs so far, whose outcome is then never told."""
        self._newest += 1

    def post(self, action: Callable[[], object]) -> None:
        """Have that done on the window's thread. Any thread may call this."""
        self._posted.emit(action)

    def _call(self, action: Callable[[], object]) -> None:
        action()


def explained(error: Exception) -> Exception:
    """Return a foreseen error as it is. Any other is printed, and one is returned that says so."""
    if isinstance(error, InputError | ThermoError | RunStopped):
        return error
    traceback.print_exception(error)
    return RuntimeError(f"labemf has a bug ({error!r}). All that was measured is on disk.")


class Collector(QTimer):
    """Collects garbage on the window's thread alone: Qt crashes if a widget is freed on another."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.timeout.connect(self._collect)
        gc.disable()
        self.start(_COLLECT_EVERY_MS)

    def stop(self) -> None:
        """Hand the collecting of garbage back to Python."""
        super().stop()
        gc.unfreeze()
        gc.enable()

    def _collect(self) -> None:
        counts, limits = gc.get_count(), gc.get_threshold()
        is_due = [count > limit for count, limit in zip(counts, limits, strict=True)]
        has_imported = counts[0] > _THRESHOLDS_IN_AN_IMPORT * limits[0]
        if has_imported and gc.get_freeze_count() < _MOST_FROZEN:
            gc.freeze()
        elif is_due[0]:
            oldest_due = max(generation for generation, due in enumerate(is_due) if due)
            gc.collect(oldest_due)
