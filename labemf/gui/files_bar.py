"""Choosing, opening and saving the file that a form edits."""

from collections.abc import Callable, Collection
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QWidget

from labemf.errors import InputError
from labemf.files.editing import Document
from labemf.files.examples import shipped
from labemf.files.text import read_text, write_bytes
from labemf.gui.dialogs import choose_file
from labemf.gui.form import Form
from labemf.gui.unsaved import ask_to_save
from labemf.gui.widgets import Choice, Strip, button, label, row
from labemf.gui.workspace import Kind, Workspace

_TOML = "TOML files (*.toml)"
_UNTITLED = Path("untitled.toml")
_NEW = {
    "protocols": """\
[cell]
salt = "NaCl"
start_volume_mL = 200
max_volume_mL = 500

[[series]]
kind = "calibration"
molality = [0.1, 0.2, 0.5, 1.0]
""",
    "benches": """\
[voltmeter]
driver = "manual"

[bath]
driver = "manual"

[[doser]]
driver = "manual"
""",
}


class FilesBar(QWidget):
    """It stands above a form, and tells in `strip` how opening and saving went."""

    def __init__(
        self, title: str, kind: Kind, workspace: Workspace, form: Form, strip: Strip
    ) -> None:
        super().__init__()
        self._kind, self._workspace, self._form, self._strip = kind, workspace, form, strip
        self.examples = shipped("" if kind == "protocols" else kind)
        self.path, self._saved_text = Path(), ""
        self.choice = Choice()
        self.choice.setFixedWidth(250)
        self.choice.activated.connect(self._pick)
        self.new = button(f"New {title.lower()}", partial(self._once_saved, self._begin_anew))
        self.save = button("Save", self.keep)
        self.mark = label("", "heading")
        form.edited.connect(self._show_whether_saved)
        self.save_as = button("Save as…", self._save_as)
        self.setLayout(
            row(
                label(title, "title"),
                self.choice,
                self.new,
                button("Open…", self._browse),
                self.save,
                self.save_as,
                self.mark,
                None,
                form.everything,
            )
        )

    @property
    def unsaved(self) -> bool:
        """Whether the form differs from its file."""
        return self._form.document.text != self._saved_text

    def open(self, path: Path) -> None:
        """Put that file in place of what the form holds, without asking."""
        try:
            self._form.document = Document(read_text(path), str(path))
        except InputError as error:
            self._strip.complain(error)
        else:
            self._strip.tell("")
            self._now_at(path)
            self._form.rebuild()
            self._form.verticalScrollBar().setValue(0)

    def keep(self) -> bool:
        """Save it, asking for a name if it has none of its own. Returns whether it is saved."""
        return self._write(self.path) if self._is_own(self.path) else self._save_as()

    def revert(self) -> None:
        """Drop the changes since it was opened or saved."""
        self._form.document = Document(self._saved_text, str(self.path))
        self._form.rebuild()

    def _begin_anew(self) -> None:
        self._form.document = Document(_NEW[self._kind], str(_UNTITLED))
        self._strip.tell("")
        self._now_at(_UNTITLED)
        self._form.rebuild()

    def _is_own(self, path: Path) -> bool:
        return path is not _UNTITLED and path not in self.examples.values()

    def _now_at(self, path: Path) -> None:
        self.path, self._saved_text = path, self._form.document.text
        if self._is_own(path):
            self.path = path.resolve()
            self._workspace.remember(self._kind, path)
        self._list()
        self._show_whether_saved()

    def _show_whether_saved(self) -> None:
        self.mark.setText("● Not saved" if self.unsaved or self.path is _UNTITLED else "")
        if self.unsaved and self._strip.property("tone") == "good":
            self._strip.tell("")

    def _list(self) -> None:
        own = self._workspace.recent(self._kind)
        if self.path is _UNTITLED:
            own.insert(0, self.path)
        self.choice.clear()
        for path in (*own, *self.examples.values()):
            self.choice.addItem(path.stem if path in own else f"Example: {path.stem}", path)
            if path == self.path:
                self.choice.setCurrentIndex(self.choice.count() - 1)

    def _pick(self) -> None:
        path = self.choice.currentData()
        self._list()
        if path != _UNTITLED:
            self._once_saved(partial(self.open, path))

    def _once_saved(self, then: Callable[[], object]) -> None:
        if self.unsaved:
            ask_to_save(self, [self], then)
        else:
            then()

    def _browse(self) -> None:
        if path := choose_file(self, "Open", self._workspace.folder(self._kind), _TOML):
            self._once_saved(partial(self.open, path))

    def _save_as(self) -> bool:
        start = self._workspace.folder(self._kind) / self.path.name
        path = choose_file(self, "Save as", start, _TOML, new=True)
        return path is not None and self._write(path)

    def _write(self, path: Path) -> bool:
        try:
            write_bytes(path, self._form.document.text.encode("utf-8"))
        except InputError as error:
            self._strip.complain(error)
            return False
        self._now_at(path)
        self._strip.tell(f"Saved as {path}")
        return True


def unsaved_files(widget: QWidget) -> list[FilesBar]:
    """Return the bars with unsaved changes, on any page of the widget's window."""
    return [bar for bar in widget.window().findChildren(FilesBar) if bar.unsaved]


def once_benches_are_saved(
    widget: QWidget, benches: Collection[object], then: Callable[[], object]
) -> None:
    """A bench is driven as its file has it, so ask about changes to any of these files first."""
    if edited := [bar for bar in unsaved_files(widget) if bar.path in benches]:
        ask_to_save(widget, edited, then, " before that bench is used")
    else:
        then()
