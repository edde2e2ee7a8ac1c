"""Keeping an eye on a bench, for as long as a page wants to."""

from collections.abc import Callable

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from labemf.acquisition import Controls
from labemf.gui.background import Background

BUSY = "A run is under way, and the instruments are left to it until it ends."


class Watcher(Background):
    """The window's watchers take turns, since an instrument serves one at a time."""

    switched = Signal(bool)

    def __init__(self, parent: QWidget, failed: Callable[[Exception], object]) -> None:
        def give_up(error: Exception) -> None:
            self.stop()
            failed(error)

        super().__init__(parent, give_up)
        self._page = parent
        self.controls: Controls | None = None

    def start(
        self, watch: Callable[..., None], show: Callable[..., object], speed: float = 1
    ) -> None:
        """`watch` is given the controls, and what to call with all that `show` is to be given."""
        watchers = self._page.window().findChildren(Watcher)
        for watcher in watchers:
            watcher.stop()
        earlier = [watcher._thread for watcher in watchers if watcher._thread]
        self.controls = controls = Controls(speed)

        def tell(*news: object) -> None:
            self.post(lambda: controls.stopping or show(*news))

        def once_the_bench_is_free() -> None:
            while earlier:
                earlier.pop().join()
            watch(controls, tell)

        self.do(once_the_bench_is_free, lambda _: None)
        self.switched.emit(True)

    def stop(self) -> None:
        """Ask the watching to end, without waiting for it."""
        if self.controls:
            self.controls.stop()
            self.controls = None
            self.switched.emit(False)
