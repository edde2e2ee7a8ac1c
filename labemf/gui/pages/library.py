"""The shared store: its runs, their points, and its parameter sets."""

from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QLineEdit, QTabWidget, QWidget

from labemf.gui.background import Background
from labemf.gui.dialogs import choose_file
from labemf.gui.tables import Summaries, Table
from labemf.gui.widgets import Strip, button, card, column, label, row
from labemf.gui.workspace import Workspace
from labemf.library import Library
from labemf.report import words
from labemf.report.spreadsheets import write_points

_Rows = list[dict[str, Any]]


class LibraryPage(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._runs: _Rows = []
        self._points: _Rows = []
        self.strip, self.runs, self.points, self.sets = Strip(), Table(), Table(), Summaries()
        self._work = Background(self, self.strip.complain)
        self.salts = QLineEdit(placeholderText="All systems, or as in NaCl NaNO3")
        self.salts.setMinimumWidth(300)
        self.salts.returnPressed.connect(self._search)
        self.runs.chosen.connect(self._choose)
        self.export = button("Export these points…", self._export)
        self.export.setEnabled(False)
        tabs = QTabWidget()
        tabs.addTab(self.points, "Points")
        tabs.addTab(self.sets, "Parameter sets")
        top = row(
            label("Library", "title"), self.salts, button("Search", self._search), None, self.export
        )
        self.setLayout(column(top, self.strip, (card(column(self.runs), margin=6), 2), (tabs, 3)))

    def showEvent(self, _: object) -> None:
        self._search()

    def _search(self) -> None:
        salts = self.salts.text().replace(",", " ").replace("+", " ").split()

        def found() -> tuple[_Rows, _Rows]:
            library = Library(self._workspace.library)
            return library.runs(salts), library.parameter_sets()

        self._work.do(found, lambda both: self._list(*both), droppable=True)

    def _list(self, runs: _Rows, sets: _Rows) -> None:
        self._runs = runs
        self.strip.tell("" if runs else "Nothing found. Each run adds its points here.", "quiet")
        self.runs.fill(words.library_runs(runs), keep_row=False)
        self.sets.fill(list(map(words.of_parameter_set, sets)))
        self._show([], {})
        self.runs.selectRow(0)

    def _choose(self, index: int) -> None:
        run_id = self._runs[index]["id"]

        def found() -> tuple[_Rows, words.Columns]:
            points = Library(self._workspace.library).points(run_id=run_id)
            return points, words.library_points(points)

        self._work.do(found, lambda both: self._show(*both), droppable=True)

    def _show(self, points: _Rows, columns: words.Columns) -> None:
        self._points = points
        self.points.fill(columns, keep_row=False)
        self.export.setEnabled(bool(points))

    def _export(self) -> None:
        points, start = self._points, Path(self._workspace.root, "library.csv")
        if path := choose_file(self, "Export", start, "CSV (*.csv)", new=True):
            self._work.do(
                lambda: write_points(path, Library(self._workspace.library).whole_points(points)),
                lambda _: self.strip.tell(f"Wrote {path}"),
            )
