"""Which bench a run is on, and which one it is to be resumed on."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QLabel, QWidget

from labemf.gui.background import Background
from labemf.gui.dialogs import Question, choose_file
from labemf.gui.loading import load
from labemf.gui.theme import SYMBOLS
from labemf.gui.widgets import restyle
from labemf.gui.workspace import Workspace

if TYPE_CHECKING:
    from labemf.runs.roles import RunBench

_LOOK_EVERY_MS = 3000
_SINCE = {"changed": "its file has changed since", "unreadable": "its file cannot be read now"}
_KEPT = "The run keeps the settings that it connected with. To change them, stop it and resume."


class BenchName(QLabel):
    """Names a run's bench, and says so if its file no longer holds what the run is using."""

    def __init__(self) -> None:
        super().__init__(textFormat=Qt.TextFormat.PlainText)
        self.bench: RunBench | None = None
        self._looking = Background(self, lambda error: self.setToolTip(str(error)))
        self._timer = QTimer(self, interval=_LOOK_EVERY_MS)
        self._timer.timeout.connect(self._look)

    def show_bench(self, bench: "RunBench | None") -> None:
        """Name that bench, or none."""
        self.bench = bench
        self._say(bench, None)
        self._look()

    def showEvent(self, _: object) -> None:
        """Begin to watch the bench's file for changes."""
        self._timer.start()
        self._look()

    def hideEvent(self, _: object) -> None:
        """Stop watching the bench's file."""
        self._timer.stop()

    def _look(self) -> None:
        if (bench := self.bench) and bench.path:
            self._looking.do(bench.file_now, partial(self._say, bench), droppable=True)

    def _say(self, bench: "RunBench | None", file_now: str | None) -> None:
        if bench is not self.bench:
            return
        text, tip, since = "", "", _SINCE.get(file_now or "")
        if bench and bench.is_rehearsal:
            text = "Simulated bench"
        elif bench and bench.path:
            text, tip = f"Bench: {bench.path.stem}", str(bench.path)
        elif bench:
            text, tip = "Bench: as kept in the run", "The run does not say which file it came from."
        if since:
            text, tip = f"{SYMBOLS['attention']} {text}, but {since}", _KEPT
        self.setText(text)
        self.setToolTip(tip)
        restyle(self, "role", "heading" if since else "muted")


class Resumer:
    """Has a run resumed, after asking which settings are meant if its bench file has changed.

    `resume` is given the run's folder, and a bench file or None for the run's own settings.
    """

    def __init__(
        self, window: QWidget, workspace: Workspace, resume: Callable[[Path, Path | None], object]
    ) -> None:
        self._window, self._workspace, self._resume = window, workspace, resume
        self._folder = Path()
        # If the run cannot be read, resuming it says so on the Run page.
        self._looking = Background(window, lambda _: resume(self._folder, None))

    def resume(self, folder: Path) -> None:
        """Resume that run. It asks first only if its bench file has changed."""
        self._folder = folder
        self._looking.do(partial(_changed_file, folder), partial(self._ask, folder), droppable=True)

    def resume_elsewhere(self, folder: Path) -> None:
        """Resume that run on a bench file that the user picks."""
        start = self._workspace.folder("benches")
        if path := choose_file(self._window, "Resume on", start, "Benches (*.toml)"):
            self._resume(folder, path)

    def _ask(self, folder: Path, changed: Path | None) -> None:
        if changed is None:
            self._resume(folder, None)
            return
        question = Question(
            self._window,
            f"The bench “{changed.stem}” has been changed since this run last used it.",
            "Resume on it as it is now",
            lambda _: self._resume(folder, changed),
            other=("Resume on it as it was", lambda: self._resume(folder, None)),
        )
        restyle(question.other, "role", "")


def _changed_file(folder: Path) -> Path | None:
    bench: RunBench = load("runs.roles").bench_of(folder)
    return bench.path if bench.file_now() == "changed" else None
