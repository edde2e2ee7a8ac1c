"""A table as its file has it. A click on a column says what it holds."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QLineEdit, QTableView, QWidget

from labemf.files.account import Account
from labemf.files.hints import CHOICES, KEYS, Hints
from labemf.files.preview import Preview
from labemf.gui.tables import Table
from labemf.gui.widgets import Choice, column, label, row

_UNITS = {"E_unit": "Potential in", "time_unit": "Time in", "m_unit": "Amounts in"}
_AS_STATED = "its own unit"


class FileView(QWidget):
    """`told` has a key of `Hints` and its new value, which is empty to take it back."""

    told = Signal(str, str)

    def __init__(self) -> None:
        super().__init__()
        self._preview: Preview | None = None
        self.role, self.which = Choice(), Choice()
        self.role.addItems(list(KEYS))
        self.which.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.which.activated.connect(lambda index: self.told.emit("table", str(index + 1)))
        self.units = {key: self._unit_box(key) for key in _UNITS}
        self.salt = QLineEdit(placeholderText="as headed")
        self.salt.setFixedWidth(110)
        self.salt.editingFinished.connect(lambda: self.told.emit("salt", self.salt.text().strip()))
        self.hints = QLineEdit(
            placeholderText="as in E_unit=V, or m_NaCl=0.01,0.1,1 for a log's steps"
        )
        self.hints.setToolTip("All that the reader is told, with semicolons between the keys.")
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

    def fill(self, preview: Preview | None, hints: Hints, account: Account | None) -> None:
        """Above each column it says what that was taken for, or chosen as."""
        self._preview = preview
        roles = {name: role for role, name in account.columns.items()} if account else {}
        columns = {}
        each = zip(preview.names, preview.numbers, preview.cells, strict=True) if preview else ()
        for name, number, cells in each:
            role = roles.get(name) or hints.quantity_of(name, number)
            columns[f"{number}: {name}, {f'▸ {role}' if role else '–'}"] = cells
        self.table.fill(columns)
        self.account.setText(str(account or ""))
        self.which.clear()
        places = preview.places if preview else []
        self.which.addItems([f"The table in {place}" for place in places])
        self.which.setCurrentIndex(int(hints.table) - 1 if hints.table.isdecimal() else 0)
        self.which.setVisible(len(places) > 1)
        for key, box in self.units.items():
            box.setCurrentText(getattr(hints, key) or _AS_STATED)
        self.salt.setText(hints.salt)

    def _unit_box(self, key: str) -> QComboBox:
        box = Choice()
        box.addItems([_AS_STATED, *CHOICES[key]])
        box.activated.connect(
            lambda index: self.told.emit(key, box.itemText(index) if index else "")
        )
        return box

    def _pick(self, index: int) -> None:
        if self._preview:
            key = f"{KEYS[self.role.currentText()]}_column"
            self.told.emit(key, f"column {self._preview.numbers[index]}")
