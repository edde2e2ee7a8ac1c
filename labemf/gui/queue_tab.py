"""The protocols that wait their turn. They are files, which other processes take from too."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from labemf import runs, thermo
from labemf.errors import InputError
from labemf.gui.background import Background
from labemf.gui.tables import Table
from labemf.gui.widgets import Strip, button, column, label, row
from labemf.runs.starting import plan_text

_HINT = "Each starts the next once it is complete, even with the window closed."


@dataclass(frozen=True)
class _Line:
    rows: dict[str, tuple[str, str, str]] = field(default_factory=dict)  # by the job's key
    trouble: str | None = None
    benches: tuple[Path, ...] = ()


class QueueTab(QWidget):
    """`changed` is told when its `keys`, or whether it `is_changing`, may be different."""

    changed = Signal()

    def __init__(self, folder: Path) -> None:
        super().__init__()
        self._queue, self._line, self._changes = runs.Queue(folder), _Line(), 0
        self.table, self.trouble = Table(), Strip()
        self._changing = Background(self, self._refuse)
        self.take_out = button("Take out", self._take_out, "small")
        bottom = row((label(_HINT, "muted", wrap=True), 1), self.take_out)
        self.setLayout(box := column((self.table, 1), self.trouble, bottom))
        box.setContentsMargins(8, 8, 8, 8)
        self.refresh()

    @property
    def keys(self) -> list[str]:
        """The keys of the jobs on show, in their order."""
        return list(self._line.rows)

    @property
    def benches(self) -> tuple[Path, ...]:
        """The bench files that those jobs will read."""
        return self._line.benches

    @property
    def is_changing(self) -> bool:
        """Whether a change of the user's has yet to be shown."""
        return self._changes > 0

    def add(self, job: runs.Job) -> None:
        """Put a job at the end of the queue."""
        self._change(lambda: self._queue.add(job))

    def refresh(self) -> None:
        """Take in what other processes have done to it."""
        if not self._changing.busy:
            self._changing.do(self._read, self._show)

    def _take_out(self) -> None:
        if self.table.row is not None:
            key = self.keys[self.table.row]
            self._change(lambda: self._queue.remove(key))

    def _change(self, change: Callable[[], None]) -> None:
        def shown(line: _Line) -> None:
            self._changes = max(0, self._changes - 1)
            self._show(line)

        def changed() -> _Line:
            change()
            return self._read()

        self._changes += 1
        self._changing.do(changed, shown)
        self.changed.emit()

    def _refuse(self, error: Exception) -> None:
        self._changes = 0
        self.trouble.complain(error)
        self.changed.emit()

    def _read(self) -> _Line:
        jobs = self._queue.jobs()
        rows = {
            key: (
                *_title_and_points(job.protocol_text or "", job.name),
                Path(job.bench).stem if job.bench else "simulated",
            )
            for key, job in jobs.items()
        }
        benches = tuple(Path(job.bench) for job in jobs.values() if job.bench)
        return _Line(rows, self._queue.trouble, benches)

    def _show(self, line: _Line) -> None:
        if line != self._line:
            self._line, headers = line, ("Protocol", "Points", "Bench")
            cells = {name: [one[n] for one in line.rows.values()] for n, name in enumerate(headers)}
            self.table.fill(cells, keep_row=False)
            self.trouble.tell(line.trouble or "", "bad")
        self.changed.emit()


@lru_cache(maxsize=64)
def _title_and_points(text: str, name: str) -> tuple[str, str]:
    try:
        planned = plan_text(text, name)
    except (InputError, thermo.ThermoError):  # it will say why when its turn comes
        return name, "?"
    return planned.protocol.title or name, str(planned.plan.points)
