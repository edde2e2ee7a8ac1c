"""A form that edits a TOML document, and shows each error at its field."""

import re
from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QGridLayout,
    QLabel,
    QLineEdit,
    QScrollArea,
    QWidget,
)

from labemf.errors import SettingError
from labemf.files.editing import Document, Place
from labemf.gui.fields import Field, text_of
from labemf.gui.widgets import Choice, Part, button, card, column, label, panel, restyle, row


class Form(QScrollArea):
    """`lay_out` gives its parts, most of them made by `section`."""

    edited = Signal()

    def __init__(self, lay_out: Callable[[], Sequence[Part]]) -> None:
        super().__init__(widgetResizable=True)
        self.document = Document("", "")
        self.editors: dict[Place, QWidget] = {}
        self.errors: dict[Place, QLabel] = {}
        self._fields: dict[Place, Field] = {}
        self._lay_out = lay_out
        self.everything = QCheckBox("Show all settings")
        self.everything.toggled.connect(lambda: self.rebuild())

    def rebuild(self) -> None:
        self.editors, self.errors, self._fields = {}, {}, {}
        scrolled = self.verticalScrollBar().value()
        if old := self.takeWidget():
            old.setParent(self)
            old.hide()
            old.deleteLater()  # one of its buttons may be calling
        self.setWidget(content := panel(column(*self._lay_out(), None)))
        content.setContentsMargins(0, 0, 6, 0)
        self.verticalScrollBar().setValue(scrolled)
        self.edited.emit()

    def change(self, place: Place, value: Any) -> None:
        """One that adds or takes away fields."""
        self.document.set(place, value)
        self.rebuild()

    def section(
        self,
        title: str,
        place: Place,
        fields: Sequence[Field],
        usual: Sequence[str] = (),
        removable: bool = False,
        own_editors: dict[str, QWidget] | None = None,
        beside: QWidget | None = None,
    ) -> QWidget:
        """Fields that are neither required, `usual` nor set are shown on request."""
        grid = QGridLayout()
        grid.setVerticalSpacing(4)
        grid.setColumnMinimumWidth(0, 190)
        grid.setColumnStretch(1, 1)
        grid.setColumnMinimumWidth(2, 62)
        for field in fields:
            at = (*place, field.key)
            if (
                field.required
                or field.key in usual
                or self.everything.isChecked()
                or self.document.get(at) is not None
            ):
                self.editors[at] = (own_editors or {}).get(field.key) or self._editor(at, field)
                self._fields[at], line = field, grid.rowCount()
                self.editors[at].setAccessibleName(field.label)
                grid.addWidget(label(field.label), line, 0)
                grid.addWidget(self.editors[at], line, 1)
                grid.addWidget(label(field.unit, "muted"), line, 2)
                grid.addWidget(self._error(at), line + 1, 1, 1, 2)
        remove = [button("Remove", lambda: self.change(place, None), "small")] * removable
        content = column(
            row(label(title, "heading"), None, *remove), self._error(place), grid, gap=4
        )
        return card(row((content, 1), (beside, 1), gap=16) if beside else content)

    def show_error(self, error: Exception | None) -> bool:
        """Returns whether it has found its place."""
        place = self._place_of(error) if isinstance(error, SettingError) else None
        for at, message in self.errors.items():
            message.setVisible(at == place)
            if at in self.editors:
                restyle(self.editors[at], "wrong", at == place)
        if place is not None and isinstance(error, SettingError):
            self.errors[place].setText(f"✕ {self.in_words(error.cause)}")
        return place is not None

    def in_words(self, cause: str) -> str:
        """With the form's labels in place of the file's keys."""
        for field in self._fields.values():
            bare = "_" in field.key
            cause = re.sub(
                rf"'{field.key}'" + rf"|\b{field.key}\b" * bare, f"“{field.label}”", cause
            )
        return cause

    def _place_of(self, error: SettingError) -> Place | None:
        """The field that it is about or, for a table, the one that its cure names."""
        path = error.path
        while path not in self.errors and path:
            path = path[:-1]
        if path in self.editors:
            return path
        named = {
            at: (at[:-1] == path, found[-1].start())
            for at in self.editors
            if (
                found := list(
                    re.finditer(rf"(?<![a-z] ){at[-1]}\b|\b{at[-1]}(?=[.']| to )", error.cause)
                )
            )
            and (at[:-1] == path or "_" in str(at[-1]))
        }
        return max(
            named,
            key=named.__getitem__,
            default=path if path in self.errors and error.path else None,
        )

    def _error(self, place: Place) -> QLabel:
        self.errors[place] = message = label("", "error", wrap=True)
        message.hide()
        return message

    def set(self, place: Place, value: Any) -> None:
        self.document.set(place, value)
        self.edited.emit()

    def _editor(self, place: Place, field: Field) -> QWidget:
        value = self.document.get(place)
        if field.kind is bool:
            box = QCheckBox()
            box.setChecked(bool(field.default if value is None else value))
            box.toggled.connect(lambda on: self.set(place, on))
            return box
        if field.choices:
            choices = list(dict.fromkeys([field.default, *field.choices, value or field.default]))
            return choice(choices, value or field.default, lambda one: self.set(place, one))
        line = QLineEdit(text_of(value), placeholderText=text_of(field.default) or field.example)
        line.setCursorPosition(0)
        line.textEdited.connect(lambda typed: self.set(place, field.value_of(typed)))
        line.editingFinished.connect(lambda: line.setText(text_of(field.value_of(line.text()))))
        return line


def choice(
    values: Sequence[Any], now: Any, chosen: Callable[[Any], object], none: str = "default"
) -> QComboBox:
    box = Choice()
    box.addItems([none if value is None else str(value) for value in values])
    box.setCurrentIndex(values.index(now))
    box.activated.connect(lambda index: chosen(values[index]))
    return box
