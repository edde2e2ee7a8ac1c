"""Where to measure: on one of the user's benches, or on a simulated one."""

from pathlib import Path

from PySide6.QtCore import Signal

from labemf.gui.widgets import Choice
from labemf.gui.workspace import Workspace
from labemf.runs import Simulation


class BenchChoice(Choice):
    changed = Signal()  # another bench was picked, or its file was saved

    def __init__(self, workspace: Workspace, by_hand: bool = False) -> None:
        super().__init__()
        self._workspace, self._picked = workspace, ""
        self._simulated = {"Simulated bench": Simulation()}
        if by_hand:
            self._simulated["Simulated bench, adding by hand"] = Simulation(doser="manual")
            self._simulated["Simulated bench, rough cell"] = Simulation(preset="rough")
            self._simulated["Simulated bench, automatic"] = Simulation(layout="automatic")
        self._benches: list[Path | Simulation] = []
        self._announced: object = None
        self.setMinimumWidth(290)
        self.activated.connect(self._pick)
        self.showEvent(None)

    @property
    def bench(self) -> Path | Simulation:
        return self._benches[self.currentIndex()]

    def showEvent(self, _: object) -> None:
        own = self._workspace.recent("benches")
        self._benches = [*own, *self._simulated.values()]
        self.clear()
        self.addItems([*(f"Bench: {path.stem}" for path in own), *self._simulated])
        names = list(map(str, self._benches))
        self.setCurrentIndex(names.index(self._picked) if self._picked in names else 0)
        self._announce()

    def _pick(self) -> None:
        self._picked = str(self.bench)
        self._announce()

    def _announce(self) -> None:
        bench = self.bench
        saved_at = bench.stat().st_mtime_ns if isinstance(bench, Path) and bench.exists() else None
        if (bench, saved_at) != self._announced:
            self._announced = bench, saved_at
            self.changed.emit()
