"""Tables and summaries of results."""

import html
from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtWidgets import QTableView, QTextBrowser

from labemf.gui.wording import advised, chemical
from labemf.report.words import Columns, Summary

_Index = QModelIndex | QPersistentModelIndex
_Role, _Align = Qt.ItemDataRole, Qt.AlignmentFlag
_TOP = QModelIndex()


class _Model(QAbstractTableModel):
    def __init__(self, verbatim: bool) -> None:
        super().__init__()
        self.verbatim = verbatim
        self.headers: list[str] = []
        self.cells: list[list[str]] = []
        self.aligned: list[Qt.AlignmentFlag] = []

    def fill(self, columns: Columns) -> None:
        self.beginResetModel()
        self.headers, self.cells = list(columns), list(columns.values())
        numeric = (not any(map(str.isalpha, "".join(cells[:50]))) for cells in self.cells)
        self.aligned = [
            (_Align.AlignRight if right else _Align.AlignLeft) | _Align.AlignVCenter
            for right in numeric
        ]
        self.endResetModel()

    def rowCount(self, parent: _Index = _TOP) -> int:
        return len(self.cells[0]) if self.cells else 0

    def columnCount(self, parent: _Index = _TOP) -> int:
        return len(self.headers)

    def data(self, index: _Index, role: int = _Role.DisplayRole) -> Any:
        if role == _Role.DisplayRole:
            cell = self.cells[index.column()][index.row()]
            return cell if self.verbatim else chemical(cell)
        return self.aligned[index.column()] if role == _Role.TextAlignmentRole else None

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole
    ) -> Any:
        if orientation == Qt.Orientation.Vertical or section >= len(self.headers):
            return None
        if role == _Role.DisplayRole:
            header = self.headers[section].replace(", ", ",\n")
            return header if self.verbatim else chemical(header)
        return self.aligned[section] if role == _Role.TextAlignmentRole else None


class Table(QTableView):
    """`chosen` is told the row that the user picks. Formulas get subscripts unless `verbatim`."""

    chosen = Signal(int)

    def __init__(self, verbatim: bool = False) -> None:
        super().__init__(showGrid=False, wordWrap=False)
        self._model, self._filling = _Model(verbatim), False
        self.setModel(self._model)
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.setTabKeyNavigation(False)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(30)
        self.horizontalHeader().setHighlightSections(False)
        self.selectionModel().selectionChanged.connect(self._tell)

    @property
    def row(self) -> int | None:
        return next((index.row() for index in self.selectionModel().selectedIndexes()), None)

    def fill(self, columns: Columns, keep_row: bool = True) -> None:
        row, self._filling = self.row, True
        self._model.fill(columns)
        self.ensurePolished()
        width = self.fontMetrics().horizontalAdvance  # Qt's own fitting asks for every cell
        for index, (header, cells) in enumerate(columns.items()):
            texts = [*header.split(", "), *sorted(cells, key=len)[-3:]]
            self.setColumnWidth(index, max(map(width, texts)) + 22)
        if row is not None and keep_row:
            self.selectRow(row)
        self._filling = False

    def _tell(self) -> None:
        if not self._filling and self.row is not None:
            self.chosen.emit(self.row)


def _shown(text: str) -> str:
    return html.escape(chemical(text))


class Summaries(QTextBrowser):
    def __init__(self) -> None:
        super().__init__()
        self.document().setDocumentMargin(12)

    def fill(self, summaries: Sequence[Summary], warnings: Sequence[str] = ()) -> None:
        parts = []
        for one in summaries:
            rows = "".join(
                f"<tr><td>{_shown(name)}&nbsp;&nbsp;&nbsp;</td><td>{_shown(value)}</td></tr>"
                for name, value in one.values.items()
            )
            parts.append(f"<p><b>{_shown(one.heading)}</b></p><table cellpadding=2>{rows}</table>")
        parts += [f"<p>▲ {_shown(advised(warning))}</p>" for warning in warnings]
        self.setHtml("".join(parts))
