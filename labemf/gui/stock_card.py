"""One stock on the weighing sheet: its recipe, the grams really weighed, and what they give."""

from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFrame, QGridLayout, QLabel, QLineEdit, QPushButton

from labemf.files.editing import Document
from labemf.gui.fields import Field, fields_of
from labemf.gui.widgets import button, column, label, restyle
from labemf.gui.wording import chemical
from labemf.protocol import stock_entries
from labemf.protocol.outlook import Recipe
from labemf.protocol.schema import MeasuredStock
from labemf.report import weighing_sheet

_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_KEYS = {field.key: field for field in fields_of(MeasuredStock)}
_GRAMS_PX, _U_PX, _TO_WEIGH_PX = 104, 70, 84


class StockCard(QFrame):
    """`fields` and `from_balance` are by solute or "water", and the former by `SIZES` too."""

    typed = Signal(str, object)  # the part, and its value
    weight_wanted = Signal(str)

    def __init__(self, recipe: Recipe) -> None:
        super().__init__()
        self.recipe = recipe
        self.fields: dict[str, QLineEdit] = {}
        self.from_balance: dict[str, QPushButton] = {}
        self.to_weigh: dict[str, QLabel] = {}
        self.title, self.outcome = label("", "heading", wrap=True), label("", wrap=True)
        self.remark = label("", "muted", wrap=True)
        takes_grams, grid = weighing_sheet.takes_grams(recipe), QGridLayout()
        grid.setVerticalSpacing(4)
        grid.setColumnStretch(0, 1)
        grid.setColumnMinimumWidth(1, _TO_WEIGH_PX)
        headers = ("To weigh", "Weighed, g", "u, g") if takes_grams else ("To weigh",)
        for place, header in enumerate(headers, 1):
            grid.addWidget(label(header, "small"), 0, place, _RIGHT)
        for line in weighing_sheet.lines_of(recipe):
            self._add_line(grid, line, takes_grams)
        if takes_grams:
            at = grid.rowCount()
            grid.addWidget(label(_KEYS["u_purity"].label, "small"), at, 0, 1, 3, _RIGHT)
            grid.addWidget(self._field("u_purity", _KEYS["u_purity"], _U_PX), at, 3)
            self.fields["u_purity"].setPlaceholderText("usual")
        self.setLayout(column(self.title, grid, self.outcome, self.remark, gap=2))

    def _add_line(self, grid: QGridLayout, line: weighing_sheet.Line, takes_grams: bool) -> None:
        at, part = grid.rowCount(), line.part
        self.to_weigh[part] = label()
        grid.addWidget(label(chemical(line.name)), at, 0)
        grid.addWidget(self.to_weigh[part], at, 1, _RIGHT)
        if not takes_grams:
            return
        key = "solvent_g" if part == stock_entries.WATER else "solid_g"
        grid.addWidget(self._field(part, _KEYS[key], _GRAMS_PX), at, 2)
        self.fields[part].setAccessibleName(f"Grams of {line.name}")
        if f"u_{key}" not in self.fields:  # one balance weighs all its solids
            grid.addWidget(self._field(f"u_{key}", _KEYS[f"u_{key}"], _U_PX), at, 3)
        self.from_balance[part] = button("Balance", partial(self.weight_wanted.emit, part), "small")
        self.from_balance[part].setToolTip("Take the grams that the balance shows. Tare it first.")
        grid.addWidget(self.from_balance[part], at, 4)

    def _field(self, part: str, key: Field, width: int) -> QLineEdit:
        self.fields[part] = line = QLineEdit(placeholderText=key.text_of(key.default))
        line.setAlignment(_RIGHT)
        line.setFixedWidth(width)
        line.setToolTip(key.description)
        line.setAccessibleName(key.label)
        line.textEdited.connect(lambda text: self.typed.emit(part, key.value_of(text)))
        return line

    def show_grams(self, document: Document) -> None:
        """Show the protocol's grams. A field that says the same in its own way is left alone."""
        number = _KEYS["solid_g"]
        for part, field in self.fields.items():
            place = stock_entries.place_of(document, self.recipe.nominal, part)
            value = document.get(place) if place else None
            if number.value_of(field.text()) != value:
                field.setText(number.text_of(value))

    def show_recipe(self, recipe: Recipe) -> None:
        """Show the same stock's recipe, after a change to the protocol."""
        self.recipe = recipe
        self.title.setText(chemical(recipe.what))
        for line in weighing_sheet.lines_of(recipe):
            self.to_weigh[line.part].setText(line.to_weigh or "made")
        outcome, remark = weighing_sheet.outcome(recipe), weighing_sheet.remark(recipe)
        self.say(f"✓ {outcome}" if outcome else "")
        self.remark.setText(chemical(remark))
        self.remark.setVisible(bool(remark))
        self.mark(None)

    def say(self, text: str, is_wrong: bool = False) -> None:
        """Say what its grams give, or what is wrong with them."""
        self.outcome.setText(chemical(text))
        self.outcome.setVisible(bool(text))
        restyle(self.outcome, "role", "error" if is_wrong else "heading")

    def mark(self, wrong: str | None) -> None:
        """Mark the field of that part as wrong, and no other."""
        for part, field in self.fields.items():
            restyle(field, "wrong", part == wrong)
