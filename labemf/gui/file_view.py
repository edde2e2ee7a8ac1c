"""A table as its file has it. A click on a column says what it holds."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QLineEdit, QTableView, QWidget

from labemf.analysis.tables import WANTED
from labemf.errors import InputError
from labemf.files.account import Account
from labemf.files.hints import CHOICES, KEYS, Hints
from labemf.files.preview import Preview, preview
from labemf.gui.background import Background
from labemf.gui.study import Study
from labemf.gui.tables import Table
from labemf.gui.widgets import Choice, Strip, column, label, row

_UNITS = {"E_unit": "Potential in", "time_unit": "Time in", "m_unit": "Amounts in"}
_AS_STATED = "its own unit"


def hints_in(typed: str) -> Hints:
    """Read the field Read, which has the values of `--read` with semicolons between them."""
    return Hints.of(_parts_of(typed))


def _parts_of(typed: str) -> list[str]:
    return [part.strip() for part in typed.split(";") if part.strip()]


class FileView(QWidget):
    """Its field `hints` holds all that the reader is told, whether that was typed or clicked."""

    hints_changed = Signal()

    def __init__(self, strip: Strip) -> None:
        super().__init__()
        self._looking = Background(self, strip.complain)
        self._preview: Preview | None = None
        self.role, self.which = Choice(), Choice()
        self.role.addItems(list(KEYS))
        self.which.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.which.activated.connect(lambda index: self._set_hint("table", str(index + 1)))
        self.units = {key: self._unit_box(key) for key in _UNITS}
        self.salt = QLineEdit(placeholderText="as headed")
        self.salt.setFixedWidth(110)
        self.salt.editingFinished.connect(lambda: self._set_hint("salt", self.salt.text().strip()))
        self.hints = QLineEdit(
            placeholderText="as in E_unit=V, or m_NaCl=0.01,0.1,1 for a log's steps"
        )
        self.hints.setToolTip("All that the reader is told, with semicolons between the keys.")
        self.hints.editingFinished.connect(self.hints_changed)
        self.table, self.account = Table(verbatim=True), label("", wrap=True)
        self.table.setSelectionMode(QTableView.SelectionMode.NoSelection)
        self.table.horizontalHeader().sectionClicked.connect(self._pick)
        self.table.clicked.connect(lambda cell: self._pick(cell.column()))
        units = (part for key, box in self.units.items() for part in (label(_UNITS[key]), box))
        self.setLayout(
            box := column(
                row(label("Click a column to take it as the"), self.role, None, self.which),
                (self.table, 1),
                row(*units, label("Salt"), self.salt, None),
                row(label("Read"), (self.hints, 1)),
                self.account,
            )
        )
        box.setContentsMargins(8, 8, 8, 8)

    def set_study(self, study: Study) -> None:
        """Show the file that it was read from, if it has one."""
        path, typed = study.path, self.hints.text()
        account = study.readings[-1].account if study.readings else None

        def look() -> tuple[Preview | None, Hints]:
            try:
                hints = hints_in(typed)
            except InputError:  # which the reading itself has told of
                hints = Hints()
            return preview(path, WANTED, hints), hints

        if path.is_file():
            self._looking.do(look, lambda found: self._fill(*found, account), droppable=True)

    def _fill(self, shown: Preview | None, hints: Hints, account: Account | None) -> None:
        """Above each column it says what that was taken for, or chosen as."""
        self._preview = shown
        roles = {name: role for role, name in account.columns.items()} if account else {}
        columns = {}
        if shown:
            for name, number, cells in zip(shown.names, shown.numbers, shown.cells, strict=True):
                role = roles.get(name) or hints.quantity_of(name, number)
                mark = f"▸ {role}" if role else "–"
                columns[f"{number}: {name}, {mark}"] = cells
        self.table.fill(columns)
        self.account.setText(str(account or ""))
        self.which.clear()
        places = shown.places if shown else []
        self.which.addItems([f"The table in {place}" for place in places])
        self.which.setCurrentIndex(int(hints.table) - 1 if hints.table.isdecimal() else 0)
        self.which.setVisible(len(places) > 1)
        for key, box in self.units.items():
            box.setCurrentText(getattr(hints, key) or _AS_STATED)
        self.salt.setText(hints.salt)

    def _set_hint(self, key: str, value: str) -> None:
        """Give a key of `Hints` a value. An empty one takes it back."""
        before = _parts_of(self.hints.text())
        after = [part for part in before if part.partition("=")[0].strip() != key]
        if value and key.endswith("_column"):  # a column holds only one thing
            after = [part for part in after if not part.endswith(f"={value}")]
        if value:
            after.append(f"{key}={value}")
        if set(after) != set(before):
            self.hints.setText("; ".join(after))
            self.hints_changed.emit()

    def _unit_box(self, key: str) -> QComboBox:
        box = Choice()
        box.addItems([_AS_STATED, *CHOICES[key]])
        box.activated.connect(
            lambda index: self._set_hint(key, box.itemText(index) if index else "")
        )
        return box

    def _pick(self, index: int) -> None:
        if self._preview:
            key = f"{KEYS[self.role.currentText()]}_column"
            self._set_hint(key, f"column {self._preview.numbers[index]}")
