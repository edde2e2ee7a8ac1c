"""The choices of an analysis, as a form beside its results."""

from collections.abc import Collection
from dataclasses import fields
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QLineEdit, QPushButton, QScrollArea, QWidget

from labemf.gui.dialogs import choose_file
from labemf.gui.widgets import Choice, Part, button, card, column, label, row
from labemf.gui.wording import MODEL_NAMES
from labemf.library.choices import PER_DECADE, PER_LN, Choices

TABLES = "Tables (*.csv *.tsv *.txt *.xlsx *.dta *.mpt *.lvm);;All files (*)"
"""The kinds of file that a dialog offers."""

_LISTS = {
    "model": MODEL_NAMES,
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
        parts: list[Part] = []
        for field in (one for one in fields(Choices) if one.name not in without):
            editor = self.editors[field.name] = self._editor(
                field.name, field.default, field.metadata
            )
            editor.setToolTip(field.metadata["tip"])
            editor.setAccessibleName(field.metadata["title"])
            title = [] if field.default is False else [label(field.metadata["title"], "small")]
            for one in title:
                one.setContentsMargins(2, 6, 0, 0)
            browse = [self._browser(editor)] if field.name in _FILES else []
            parts.append(column(*title, row((editor, 1), *browse, gap=4), gap=1))
        self.setWidget(card(column(*parts, None, gap=4), margin=10))
        self.setFixedWidth(_WIDTH)

    @property
    def choices(self) -> Choices:
        """As they stand."""
        return Choices(**{name: _value(editor) for name, editor in self.editors.items()})

    def clear(self) -> None:
        """Back to the defaults, without telling."""
        self._told = Choices()
        self.counted.emit(0)
        for editor in self.editors.values():
            if isinstance(editor, Choice):
                editor.setCurrentIndex(0)
            elif isinstance(editor, QCheckBox):
                editor.setChecked(False)
            else:
                editor.clear()

    def _editor(self, name: str, default: object, metadata: Any) -> Any:
        if name in _LISTS:
            box = Choice()
            box.setSizeAdjustPolicy(Choice.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
            for value, words in _LISTS[name].items():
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
