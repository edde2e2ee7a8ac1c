"""The choices of an analysis, as a form beside its results."""

from collections.abc import Collection
from dataclasses import Field, fields
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QLineEdit, QPushButton, QScrollArea, QWidget

from labemf.gui.dialogs import choose_file
from labemf.gui.widgets import Choice, Part, button, card, column, label, row
from labemf.gui.wording import model_label
from labemf.library.choices import PER_DECADE, PER_LN, Choices
from labemf.thermo import MODELS

TABLES = "Tables (*.csv *.tsv *.txt *.xlsx *.dta *.mpt *.lvm);;All files (*)"
"""The kinds of file that a dialog offers."""

_LISTS = {
    "slope_unit": {PER_LN: PER_LN, PER_DECADE: PER_DECADE},
    "across": {
        "": "each by itself",
        "temperature": "all temperatures",
        "solvent": "all solvents",
        "temperature,solvent": "both",
    },
}
_FILES = ("calibration", "parameters")
_WIDTH = 250


class ChoicesForm(QScrollArea):
    """`changed` is told when a field has been left with another value."""

    changed, counted = Signal(), Signal(int)  # the second has how many are not the default

    def __init__(self, folder: Path, without: Collection[str] = ()) -> None:
        super().__init__(widgetResizable=True)
        self._folder, self._told = folder, Choices()
        self.editors: dict[str, Any] = {}
        parts = [self._part_for(field) for field in fields(Choices) if field.name not in without]
        self.setWidget(card(column(*parts, None, gap=4), margin=10))
        self.setFixedWidth(_WIDTH)

    @property
    def choices(self) -> Choices:
        """The choices as the form now has them."""
        return Choices(**{name: _value(editor) for name, editor in self.editors.items()})

    def clear(self) -> None:
        """Go back to the defaults, without telling `changed`."""
        self._told = Choices()
        self.counted.emit(0)
        for editor in self.editors.values():
            if isinstance(editor, Choice):
                editor.setCurrentIndex(0)
            elif isinstance(editor, QCheckBox):
                editor.setChecked(False)
            else:
                editor.clear()

    def _part_for(self, field: "Field[Any]") -> Part:
        """Make the field's editor, under its title unless it is a box to tick."""
        editor = self.editors[field.name] = self._editor(field.name, field.default, field.metadata)
        editor.setToolTip(field.metadata["tip"])
        editor.setAccessibleName(field.metadata["title"])
        browse = [self._browser(editor)] if field.name in _FILES else []
        line = row((editor, 1), *browse, gap=4)
        if isinstance(editor, QCheckBox):
            return line
        title = label(field.metadata["title"], "small")
        title.setContentsMargins(2, 6, 0, 0)
        return column(title, line, gap=1)

    def _editor(self, name: str, default: object, metadata: Any) -> Any:
        lists = _LISTS | {"model": {model: model_label(model) for model in MODELS}}
        if name in lists:
            box = Choice()
            box.setSizeAdjustPolicy(Choice.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
            for value, words in lists[name].items():
                box.addItem(words, value)
            box.activated.connect(self._tell)
            return box
        if default is False:
            tick = QCheckBox(metadata["title"])
            tick.clicked.connect(self._tell)
            return tick
        line = QLineEdit(placeholderText=metadata["example"])
        line.editingFinished.connect(self._tell)
        return line

    def _browser(self, line: QLineEdit) -> QWidget:
        made = button("…", partial(self._browse, line), "small")
        made.setToolTip("Choose a file")
        return made

    def _browse(self, line: QLineEdit) -> None:
        if path := choose_file(self, line.accessibleName(), self._folder, TABLES):
            line.setText(str(path))
            self._tell()

    def _tell(self) -> None:
        if self.choices != self._told:
            self._told = self.choices
            made = (getattr(self._told, one.name) != one.default for one in fields(Choices))
            self.counted.emit(sum(made))
            self.changed.emit()


def form_switch(form: ChoicesForm) -> QPushButton:
    """The button that shows it and puts it away. It says how many choices have been made."""
    switch = button("Choices", lambda: form.setVisible(form.isHidden()))
    switch.setCheckable(True)
    switch.setToolTip("The calibration, the slope, the model and what is fitted")
    form.counted.connect(lambda count: switch.setText(f"Choices ({count})" if count else "Choices"))
    form.hide()
    return switch


def _value(editor: Any) -> Any:
    if isinstance(editor, Choice):
        return editor.currentData()
    return editor.isChecked() if isinstance(editor, QCheckBox) else editor.text()
