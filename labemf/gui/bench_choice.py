"""Where to measure: on one of the user's benches, or on a simulated one."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import Signal

from labemf.gui.files_bar import once_benches_are_saved, unsaved_files
from labemf.gui.widgets import Choice
from labemf.gui.workspace import Workspace
from labemf.runs import Simulation


class BenchChoice(Choice):
    """A list of the user's bench files and the simulated benches."""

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
        self.setToolTip("The bench to measure on. Yours are listed once they are saved.")
        self.activated.connect(self._pick)
        self.showEvent(None)

    @property
    def bench(self) -> Path | Simulation:
        """The chosen one: its file, or the settings of the simulator."""
        return self._benches[self.currentIndex()]

    def once_saved(self, then: Callable[[], object]) -> None:
        """Go on at once, unless the chosen bench has changes that the user must decide on."""

        def go_on() -> None:
            then()
            self.showEvent(None)  # so that it is no longer marked

        once_benches_are_saved(self, [self.bench], go_on)

    def showEvent(self, _: object) -> None:
        """List the benches again, since one may have been saved or changed."""
        own = self._workspace.recent("benches")
        self._benches = [*own, *self._simulated.values()]
        self.clear()
        edited = [bar.path for bar in unsaved_files(self)]
        for path in own:
            mark = " (changes not saved)" if path in edited else ""
            self.addItem(f"Bench: {path.stem}{mark}")
        self.addItems(list(self._simulated))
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
