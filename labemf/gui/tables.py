"""Tables and summaries of results."""

import html
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QKeyEvent, QTextOption
from PySide6.QtWidgets import QTableView, QTextBrowser

from labemf.gui.wording import advised, chemical
from labemf.report.words import Columns, Summary

if TYPE_CHECKING:
    from labemf.report import tabular

_Index = QModelIndex | QPersistentModelIndex
_Role, _Align = Qt.ItemDataRole, Qt.AlignmentFlag
_TOP = QModelIndex()
_TICK_WIDTH, _PADDING = 28, 22  # pixels, beside a column's text
_CELLS_FOR_ALIGNING = 50  # the first of a column, which tell whether it holds numbers
_CELLS_FOR_WIDTH = 3  # the longest of a column, one of which is the widest
_MOST_IN_SIGHT = 2  # summaries, above the warnings


def _alignment_of(cells: list[str]) -> Qt.AlignmentFlag:
    has_words = any(map(str.isalpha, "".join(cells[:_CELLS_FOR_ALIGNING])))
    return (_Align.AlignLeft if has_words else _Align.AlignRight) | _Align.AlignVCenter


class _Model(QAbstractTableModel):
    def __init__(self, verbatim: bool) -> None:
        super().__init__()
        self.verbatim = verbatim
        self.headers: list[str] = []
        self.cells: list[list[str]] = []
        self.ticks: list[bool] | None = None
        self.aligned: list[Qt.AlignmentFlag] = []

    def fill(self, columns: Columns) -> None:
        self.beginResetModel()
        self.headers, self.cells = list(columns), list(columns.values())
        self.aligned = [_alignment_of(cells) for cells in self.cells]
        self.endResetModel()

    def rowCount(self, parent: _Index = _TOP) -> int:
        return len(self.cells[0]) if self.cells else 0

    def columnCount(self, parent: _Index = _TOP) -> int:
        return len(self.headers)

    def data(self, index: _Index, role: int = _Role.DisplayRole) -> Any:
        if role == _Role.DisplayRole:
            cell = self.cells[index.column()][index.row()]
            return cell if self.verbatim else chemical(cell)
        if role == _Role.CheckStateRole and self.ticks is not None and index.column() == 0:
            return Qt.CheckState.Checked if self.ticks[index.row()] else Qt.CheckState.Unchecked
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
        """The index of the selected row, or None."""
        return next((index.row() for index in self.selectionModel().selectedIndexes()), None)

    def fill(self, columns: Columns, keep_row: bool = True) -> None:
        """Show those columns. With `keep_row`, the same row stays selected."""
        row, self._filling = self.row, True
        self._model.fill(columns)
        self.ensurePolished()
        width = self.fontMetrics().horizontalAdvance  # Qt's own fitting asks for every cell
        for index, (header, cells) in enumerate(columns.items()):
            texts = [*header.split(", "), *sorted(cells, key=len)[-_CELLS_FOR_WIDTH:]]
            self.setColumnWidth(index, max(map(width, texts)) + _PADDING)
        if row is not None and keep_row:
            self.selectRow(row)
        self._filling = False

    def _tell(self) -> None:
        if not self._filling and self.row is not None:
            self.chosen.emit(self.row)


class TickTable(Table):
    """Each row has a tick, which a click or the space bar turns. `ticked` tells of it."""

    ticked = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.clicked.connect(lambda index: self._turn(index.row()))

    @property
    def ticks(self) -> list[bool]:
        """Whether each row is ticked."""
        return list(self._model.ticks or [])

    def fill_ticked(self, columns: Columns, ticks: Sequence[bool]) -> None:
        """As `fill`, with each row's tick."""
        self._model.ticks = list(ticks)
        self.fill(columns, keep_row=False)
        self.setColumnWidth(0, self.columnWidth(0) + _TICK_WIDTH)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Turn the selected row's tick with the space bar."""
        if event.key() == Qt.Key.Key_Space and self.row is not None:
            self._turn(self.row)
        else:
            super().keyPressEvent(event)

    def _turn(self, row: int) -> None:
        if self._model.ticks:
            self._model.ticks[row] = not self._model.ticks[row]
            self.viewport().update()
            self.ticked.emit()


def _shown(text: str) -> str:
    return html.escape(chemical(text))


class Summaries(QTextBrowser):
    """Results in words, with their warnings and any tables."""

    def __init__(self) -> None:
        super().__init__()
        self.document().setDocumentMargin(12)
        self.setWordWrapMode(QTextOption.WrapMode.WordWrap)

    def fill(
        self,
        summaries: Sequence[Summary],
        warnings: Sequence[str] = (),
        tables: "Sequence[tabular.Table]" = (),
    ) -> None:
        """Show these in place of what it had."""
        parts = []
        for one in summaries:
            rows = "".join(
                f"<tr><td>{_shown(name)}&nbsp;&nbsp;&nbsp;</td><td>{_shown(value)}</td></tr>"
                for name, value in one.values.items()
            )
            parts.append(f"<p><b>{_shown(one.heading)}</b></p><table cellpadding=2>{rows}</table>")
        if warnings and len(summaries) > _MOST_IN_SIGHT:
            count = "1 warning" if len(warnings) == 1 else f"{len(warnings)} warnings"
            parts.insert(0, f"<p>▲ See the {count} below these results.</p>")
        parts += [f"<p>▲ {_shown(advised(warning))}</p>" for warning in warnings]
        self.setHtml("".join([*parts, *map(_as_html, tables)]))


def _as_html(table: "tabular.Table") -> str:
    columns = table.in_words()
    heads = "".join(f'<td align="right" valign="bottom">{_shown(name)}</td>' for name in columns)
    cell = '<td align="right" style="white-space: nowrap">{}</td>'  # a number is never broken
    rows = zip(*columns.values(), strict=True)
    lines = [heads, *("".join(cell.format(_shown(text)) for text in row) for row in rows)]
    body = "".join(f"<tr>{line}</tr>" for line in lines)
    title, note = _shown(table.title), _shown(table.note)
    return f"<p><b>{title}</b></p><table cellpadding=5>{body}</table><p><small>{note}</small></p>"
