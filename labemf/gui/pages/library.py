"""The shared store: a workbench for one system, and its entries, parameter sets and history."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QButtonGroup, QStackedWidget, QWidget

from labemf.analysis import read_readings
from labemf.files.ids import short_id
from labemf.gui.background import Background
from labemf.gui.choices_form import TABLES
from labemf.gui.dialogs import Question, choose_file, choose_files
from labemf.gui.tables import Summaries, Table
from labemf.gui.widgets import Strip, button, card, column, label, panel, row
from labemf.gui.workbench import Workbench
from labemf.gui.workspace import Workspace
from labemf.library import Library, add_tables, curating
from labemf.library.store import Row
from labemf.report import words
from labemf.report.spreadsheets import write_points

_Rows = list[Row]


class LibraryPage(QWidget):
    """The workbench, the entries, the parameter sets and the history, one at a time."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._runs: _Rows = []
        self._points: _Rows = []
        self._changes: _Rows = []
        self.strip, self.runs, self.points, self.sets = Strip(), Table(), Table(), Summaries()
        self._looking, self._reading, self._changing = (
            Background(self, self.strip.complain) for _ in range(3)
        )
        self.workbench, self.history = Workbench(workspace, self.strip), Table()
        self.runs.chosen.connect(self._choose)
        self.add = button("Add tables…", self._add)
        self.add.setToolTip(
            "Choose mixtures together with their calibration, whose slope they take."
        )
        self.withdraw = button("Withdraw…", self._withdraw)
        self.withdraw.setToolTip("Keep this entry out of every list and fit. Nothing is deleted.")
        self.take_in = button("Take it in again…", self._take_in)
        self.export = button("Export these points…", self._export)
        self.export.setEnabled(False)
        entries = column(
            (card(column(self.runs), margin=6), 1),
            (card(column(self.points), margin=6), 1),
            row(self.withdraw, None, self.export),
        )
        parts = {
            "Workbench": self.workbench,
            "Entries": panel(entries),
            "Parameter sets": card(column(self.sets), margin=6),
            "History": panel(
                column((card(column(self.history), margin=6), 1), row(self.take_in, None))
            ),
        }
        stack, group = QStackedWidget(), QButtonGroup(self)
        self.views = {
            name: button(name, partial(stack.setCurrentWidget, one)) for name, one in parts.items()
        }
        for name, part in parts.items():
            stack.addWidget(part)
            self.views[name].setCheckable(True)
            group.addButton(self.views[name])
        self.views["Workbench"].setChecked(True)
        top = row(
            label("Library", "title"), row(*self.views.values(), gap=4), None, self.add, gap=18
        )
        self.setLayout(column(top, (stack, 1), self.strip))
        stack.currentChanged.connect(lambda: self._list_sets())

    def showEvent(self, _: object) -> None:
        """Read the library again, since a run or a colleague may have added to it."""
        self._look()

    def _library(self) -> Library:
        return Library(self._workspace.library)

    def _look(self) -> None:
        def look() -> tuple[_Rows, _Rows]:
            library = self._library()
            return library.runs(), library.history()

        self._looking.do(look, lambda found: self._list(*found), droppable=True)

    def _list(self, runs: _Rows, changes: _Rows) -> None:
        self._runs, self._changes = runs, changes
        if not runs:
            self.strip.tell(
                "It is empty. Each run adds its points here, and you can add tables.", "quiet"
            )
        self.runs.fill(words.library_runs(runs), keep_row=False)
        self.history.fill(words.library_history(changes), keep_row=False)
        self.withdraw.setEnabled(bool(runs))
        self.workbench.set_entries(runs)
        self._show([], {})
        self.runs.selectRow(0)

    def _list_sets(self) -> None:
        self._changing.do(
            lambda: list(map(words.of_parameter_set, self._library().parameter_sets())),
            self.sets.fill,
        )

    def _change(self, change: Callable[[str], str], question: str, yes: str) -> None:
        """`change` is given the answer to the question, and returns what to tell."""

        def done(text: str) -> None:
            self.strip.tell(text)
            self._look()

        Question(
            self,
            question,
            yes,
            lambda typed: self._changing.do(partial(change, typed), done),
            typed=True,
        )

    def _add(self) -> None:
        def add(citation: str) -> str:
            tables = [read_readings(path) for path in paths]
            added, warnings = add_tables(self._library(), tables, citation)
            names = ", ".join(f"{Path(one.file).name} as {short_id(one.id)}" for one in added)
            return " ".join([f"Added {names}.", *warnings])

        if paths := choose_files(self, "Add tables", self._workspace.root, TABLES):
            self._change(add, "Where were these tables published?", "Add")

    def _withdraw(self) -> None:
        if self.runs.row is not None:
            entry = self._runs[self.runs.row]
            question = f"Why is “{entry['title']}”, entry {short_id(entry['id'])}, to be withdrawn?"
            self._change(partial(self._set_withdrawn, entry["id"], False), question, "Withdraw")

    def _take_in(self) -> None:
        entry = None if self.history.row is None else self._changes[self.history.row]["run_id"]
        if entry is None or any(run["id"] == entry for run in self._runs):
            self.strip.tell("Choose a line of an entry that is withdrawn.", "quiet")
            return
        question = f"Why is entry {short_id(entry)} to be taken in again?"
        self._change(partial(self._set_withdrawn, entry, True), question, "Take it in")

    def _set_withdrawn(self, entry: str, undo: bool, reason: str) -> str:
        _, *others = curating.withdraw(self._library(), entry, reason, undo)
        text = f"Entry {short_id(entry)} is {'taken in again' if undo else 'withdrawn'}."
        if others:
            text += (
                f" The slope of {', '.join(short_id(one) for one in others)} has changed with it."
            )
        return text

    def _choose(self, index: int) -> None:
        run_id = self._runs[index]["id"]

        def found() -> tuple[_Rows, words.Columns]:
            points = self._library().points(run_id=run_id)
            return points, words.library_points(points)

        self._reading.do(found, lambda both: self._show(*both), droppable=True)

    def _show(self, points: _Rows, columns: words.Columns) -> None:
        self._points = points
        self.points.fill(columns, keep_row=False)
        self.export.setEnabled(bool(points))

    def _export(self) -> None:
        points, start = self._points, Path(self._workspace.root, "library.csv")
        if path := choose_file(self, "Export", start, "CSV (*.csv)", new=True):
            self._changing.do(
                lambda: write_points(path, self._library().whole_points(points)),
                lambda _: self.strip.tell(f"Wrote {path}"),
            )
