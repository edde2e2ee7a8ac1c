"""Keeping an eye on a bench, for as long as a page wants to."""

from collections.abc import Callable

from PySide6.QtCore import QObject, Signal

from labemf.acquisition import Controls
from labemf.gui.background import Background

BUSY = "A run is under way, and the instruments are left to it until it ends."


class Watcher(Background):
    switched = Signal(bool)

    def __init__(self, parent: QObject, failed: Callable[[Exception], object]) -> None:
        def give_up(error: Exception) -> None:
            self.stop()
            failed(error)

        super().__init__(parent, give_up)
        self.controls: Controls | None = None

    def start(
        self, watch: Callable[..., None], show: Callable[..., object], speed: float = 1
    ) -> None:
        """`watch` is given the controls, and what to call with all that `show` is to be given."""
        self.stop()
        self.controls = controls = Controls(speed)

        def tell(*news: object) -> None:
            self.post(lambda: controls.stopping or show(*news))

        self.do(lambda: watch(controls, tell), lambda _: None)
        self.switched.emit(True)

    def stop(self) -> None:
        if self.controls:
            self.controls.stop()
            self.controls = None
            self.switched.emit(False)
