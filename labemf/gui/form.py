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
from labemf.gui.fields import Field
from labemf.gui.form_words import in_form_words, name_of
from labemf.gui.widgets import Choice, Part, button, card, column, label, panel, restyle, row


class Form(QScrollArea):
    """The form of one document. `lay_out` gives its parts, most of them made by `section`."""

    edited = Signal()

    def __init__(self, lay_out: Callable[[], Sequence[Part]]) -> None:
        super().__init__(widgetResizable=True)
        self.document = Document("", "")
        self.editors: dict[Place, QWidget] = {}
        self.errors: dict[Place, QLabel] = {}
        self._fields: dict[Place, Field] = {}
        self._hidden_labels: set[str] = set()
        self._lay_out = lay_out
        self.everything = QCheckBox("Show all settings")
        self.everything.toggled.connect(lambda: self.rebuild())

    def rebuild(self) -> None:
        """Lay it out anew from its document, scrolled as it was and with the same focus."""
        focused = [place for place, editor in self.editors.items() if editor.hasFocus()]
        self.editors, self.errors, self._fields, self._hidden_labels = {}, {}, {}, set()
        scrolled = self.verticalScrollBar().value()
        if old := self.takeWidget():
            old.setParent(self)
            old.hide()
            old.deleteLater()  # one of its buttons may be calling
        self.setWidget(content := panel(column(*self._lay_out(), None)))
        content.setContentsMargins(0, 0, 6, 0)
        self.verticalScrollBar().setValue(scrolled)
        for place in self.editors.keys() & focused:
            self.editors[place].setFocus()
        self.edited.emit()

    def reveal(self, place: Place) -> None:
        """Scroll to the table at that place, and put the cursor into its first field."""
        own = [editor for at, editor in self.editors.items() if at[: len(place)] == place]
        if own:
            own[0].setFocus()
        for editor in (*own[-1:], *own[:1]):
            self.ensureWidgetVisible(editor)

    def change(self, place: Place, value: Any) -> None:
        """Change a value that adds or takes away fields, and lay the form out anew."""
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
        about: str = "",
    ) -> QWidget:
        """Make the card of one table. Fields that are not required, `usual` or set are hidden.

        `about` is the tooltip of its title.
        """
        grid = QGridLayout()
        grid.setVerticalSpacing(4)
        grid.setColumnMinimumWidth(0, 200)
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
                name = label(field.label, wrap=True)
                for widget in (name, self.editors[at]):
                    widget.setToolTip(field.description)
                grid.addWidget(name, line, 0)
                grid.addWidget(self.editors[at], line, 1)
                grid.addWidget(label(field.unit, "muted"), line, 2)
                grid.addWidget(self._error(at), line + 1, 0, 1, 3)
            else:
                self._hidden_labels.add(field.label)
        heading = label(title, "heading")
        heading.setToolTip(about)
        top = row(heading, None)
        if removable:
            top.addWidget(button("Remove", lambda: self.change(place, None), "small"))
        content = column(top, self._error(place), grid, None, gap=4)
        return card(row((content, 1), (beside, 1), gap=16) if beside else content)

    def show_error(self, error: Exception | None) -> bool:
        """Show the error at its field, or none at all. Return whether it has found its place."""
        place = self._place_of(error) if isinstance(error, SettingError) else None
        for at, message in self.errors.items():
            message.setVisible(at == place)
            if at in self.editors:
                restyle(self.editors[at], "wrong", at == place)
        if place is not None and isinstance(error, SettingError):
            self.errors[place].setText(f"✕ {self.in_words(error.cause)}")
        return place is not None

    def in_words(self, text: str) -> str:
        """Put the form's labels in place of the file's keys, and say how to see a hidden field."""
        for field in self._fields.values():
            text = text.replace(f"'{field.key}'", f"“{field.label}”")
        text = in_form_words(text)
        hidden = self._hidden_labels - {field.label for field in self._fields.values()}
        if any(f"“{name}”" in text for name in hidden):
            text += " Tick “Show all settings” to see that field."
        return text

    def _place_of(self, error: SettingError) -> Place | None:
        """The field that it is about or, for a table, the one that its cure names."""
        path = error.path
        if missing := re.match(r"'(\w+)' is missing", error.cause):
            path = (*path, missing[1])
        while path not in self.errors and path:
            path = path[:-1]
        if path in self.editors:
            return path
        if named := self._field_named_in(error.cause, path):
            return named
        return path if path in self.errors and error.path else None

    def _field_named_in(self, cause: str, table: Place) -> Place | None:
        """Prefer a field of that table, and then the one that is named last, as a cure is."""
        ranks = {}
        for at in self.editors:
            key, is_in_table = at[-1], at[:-1] == table
            # In the middle of a sentence, a key such as "salt" is likely to be a plain word.
            as_a_key = rf"(?<![a-z] ){key}\b|\b{key}(?=[.']| to )"
            mentions = [found.start() for found in re.finditer(as_a_key, cause)]
            if mentions and (is_in_table or "_" in str(key)):
                ranks[at] = is_in_table, mentions[-1]
        return max(ranks, key=lambda at: ranks[at], default=None)

    def _error(self, place: Place) -> QLabel:
        self.errors[place] = message = label("", "error", wrap=True)
        message.hide()
        return message

    def set(self, place: Place, value: Any) -> None:
        """Change a value, and leave the fields as they are."""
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
            return choice(choices, value or field.default, lambda one: self.change(place, one))
        line = QLineEdit(field.text_of(value))
        line.setPlaceholderText(field.text_of(field.default) or field.example)
        line.setCursorPosition(0)
        line.textEdited.connect(lambda typed: self.set(place, field.value_of(typed)))
        line.editingFinished.connect(
            lambda: line.setText(field.text_of(field.value_of(line.text())))
        )
        return line


def choice(
    values: Sequence[Any], now: Any, chosen: Callable[[Any], object], none: str = "default"
) -> QComboBox:
    """A list of `values` by their names. `none` is the name of None."""
    box = Choice()
    for value in values:
        box.addItem(none if value is None else name_of(value), value)
    box.setCurrentIndex(values.index(now))
    box.activated.connect(lambda index: chosen(values[index]))
    return box
