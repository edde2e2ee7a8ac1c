"""Choosing, opening and saving the file that a form edits."""

from pathlib import Path

from PySide6.QtWidgets import QWidget

from labemf.errors import InputError
from labemf.files.editing import Document
from labemf.files.examples import shipped
from labemf.files.text import read_text, write_bytes
from labemf.gui.dialogs import Question, choose_file
from labemf.gui.form import Form
from labemf.gui.widgets import Choice, Strip, button, label, row
from labemf.gui.workspace import Kind, Workspace

_TOML = "TOML files (*.toml)"


class FilesBar(QWidget):
    def __init__(
        self, title: str, kind: Kind, workspace: Workspace, form: Form, strip: Strip
    ) -> None:
        super().__init__()
        self._kind, self._workspace, self._form, self._strip = kind, workspace, form, strip
        self.examples = shipped("" if kind == "protocols" else kind)
        self.path, self._saved_text = Path(), ""
        self.choice = Choice()
        self.choice.setMinimumWidth(300)
        self.choice.activated.connect(lambda: self._open_unless_unsaved(self.choice.currentData()))
        self.save = button("Save", self._save)
        self.save_as = button("Save as…", self._save_as)
        self.setLayout(
            row(
                label(title, "title"),
                self.choice,
                button("Open…", self._browse),
                self.save,
                self.save_as,
                None,
                form.everything,
            )
        )

    @property
    def unsaved(self) -> bool:
        return self._form.document.text != self._saved_text

    def open(self, path: Path) -> None:
        try:
            self._form.document = Document(read_text(path), str(path))
        except InputError as error:
            self._strip.complain(error)
        else:
            self._strip.tell("")
            self._now_at(path)
            self._form.rebuild()

    def _now_at(self, path: Path) -> None:
        self.path, self._saved_text = path, self._form.document.text
        if path not in self.examples.values():
            self.path = path.resolve()
            self._workspace.remember(self._kind, path)
        self._list()

    def _list(self) -> None:
        own = self._workspace.recent(self._kind)
        self.choice.clear()
        for path in (*own, *self.examples.values()):
            self.choice.addItem(path.stem if path in own else f"Example: {path.stem}", path)
            if path == self.path:
                self.choice.setCurrentIndex(self.choice.count() - 1)

    def _open_unless_unsaved(self, path: Path) -> None:
        self._list()
        if self.unsaved:
            question = f"Your changes to {self.path.stem} are not saved."
            Question(self, question, "Discard them", lambda _: self.open(path))
        else:
            self.open(path)

    def _browse(self) -> None:
        if path := choose_file(self, "Open", self._workspace.folder(self._kind), _TOML):
            self._open_unless_unsaved(path)

    def _save(self) -> None:
        self._save_as() if self.path in self.examples.values() else self._write(self.path)

    def _save_as(self) -> None:
        start = self._workspace.folder(self._kind) / self.path.name
        if path := choose_file(self, "Save as", start, _TOML, new=True):
            self._write(path)

    def _write(self, path: Path) -> None:
        try:
            write_bytes(path, self._form.document.text.encode("utf-8"))
        except InputError as error:
            self._strip.complain(error)
        else:
            self._now_at(path)
            self._strip.tell(f"Saved as {path}")
