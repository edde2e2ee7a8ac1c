"""The log of a run, live or not, in which a value is corrected and the plan is changed."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QHeaderView, QPushButton, QWidget

from labemf import runs
from labemf.errors import InputError
from labemf.gui import amending
from labemf.gui.background import Background
from labemf.gui.tables import Table
from labemf.gui.theme import SYMBOLS
from labemf.gui.widgets import Strip, button, column, label, row
from labemf.gui.wording import advised, chemical
from labemf.gui.workspace import Workspace
from labemf.library import Library
from labemf.report import words
from labemf.runs.logbook import Entry, Logbook, read_logbook
from labemf.runs.syncing import sync_if_there


class RunLog(QWidget):
    """Call `show_run` again whenever the run may have gone on. It reads only while on show."""

    amended = Signal(object)  # of the folder of a run whose results or plan have changed

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._folder: Path | None = None
        self.book: Logbook | None = None
        self.entries: list[Entry] = []
        """The rows of `table`, the newest first."""
        self.table, self.strip, self.detail = Table(), Strip(), label(wrap=True)
        self._reading = Background(self, self._unreadable)
        self._work = Background(self, self.strip.complain)
        self.correct = _button(
            "Correct…", self._correct, "Put right the chosen amount or typed potential"
        )
        self.skip = _button(
            "Skip…", self._skip, "Leave out the next point, or the rest of its series"
        )
        self.redo = _button("Redo…", self._redo, "Measure a half-curve or a series again")
        self.extend = _button("Extend…", self._extend, "Add a series to the end of the run")
        self.limits = _button(
            "Limits…", self._set, "Change the drift limit, the longest wait or another limit"
        )
        self.sync = _button(
            "Send to library", self._sync, "Bring the library up to date with this run's points"
        )
        self.table.chosen.connect(self._enable)
        self.table.doubleClicked.connect(self.correct.click)
        plan = (self.skip, self.redo, self.extend, self.limits)
        buttons = row(self.correct, *plan, None, self.sync, gap=6)
        self.setLayout(box := column(buttons, (self.table, 1), self.detail, self.strip, gap=6))
        box.setContentsMargins(8, 8, 8, 8)
        self._fill(None)

    @property
    def chosen(self) -> Entry | None:
        """The entry whose row is selected."""
        return None if self.table.row is None else self.entries[self.table.row]

    def show_run(self, folder: Path | None) -> None:
        """Show the log of the run in that folder, or of none."""
        if folder != self._folder:
            self._folder = folder
            self._fill(None)
            self.strip.tell("")
        if folder and self.isVisible():
            self._reading.do(lambda: read_logbook(folder), self._take, droppable=True)

    def showEvent(self, _: object) -> None:
        """Read the log again, since it is not read while out of sight."""
        self.show_run(self._folder)

    def _take(self, book: Logbook) -> None:
        if book.folder == self._folder:
            self._fill(book)

    def _unreadable(self, error: Exception) -> None:
        self._fill(None)
        self.strip.complain(error)

    def _fill(self, book: Logbook | None) -> None:
        """The same entry stays chosen, although new ones come in above it."""
        self.book, chosen = book, self.chosen
        entries = book.entries[::-1] if book else []
        if entries != self.entries:
            self.entries, scrolled = entries, self.table.verticalScrollBar().value()
            came_in = len(entries) - self.table.model().rowCount()
            self.table.fill(_columns(entries) if entries else {}, keep_row=False)
            header = self.table.horizontalHeader()
            if entries:
                header.setSectionResizeMode(header.count() - 1, QHeaderView.ResizeMode.Stretch)
            for index, entry in enumerate(entries):
                if chosen and _place_of(entry) == _place_of(chosen):
                    self.table.selectRow(index)
            if scrolled:
                self.table.verticalScrollBar().setValue(scrolled + came_in)
        self._enable()

    def _enable(self) -> None:
        book, chosen = self.book, self.chosen
        has_points = any(entry.point for entry in self.entries)
        self.correct.setEnabled(bool(chosen and chosen.is_correctable))
        self.skip.setEnabled(bool(book and book.next_point))
        self.limits.setEnabled(bool(book and book.next_point))
        self.redo.setEnabled(has_points)
        self.extend.setEnabled(book is not None)
        self.sync.setEnabled(has_points)
        self.detail.setText(chemical(advised(chosen.remark)) if chosen else "")
        self.detail.setVisible(bool(self.detail.text()))

    def _correct(self) -> None:
        if self.book and self.chosen:
            amending.ask_to_correct(self, self.book, self.chosen, self._after(self.book))

    def _skip(self) -> None:
        """The question names the next point, and the run may have gone on since it was read."""

        def ask(book: Logbook) -> None:
            self._take(book)
            if book.next_point:
                amending.ask_to_skip(self, book, self._after(book))

        if folder := self._folder:
            self._work.do(lambda: read_logbook(folder), ask, droppable=True)

    def _redo(self) -> None:
        if self.book:
            amending.ask_to_redo(self, self.book, self.chosen, self._after(self.book))

    def _extend(self) -> None:
        if self.book:
            protocols = self._workspace.folder("protocols")
            amending.ask_to_extend(self, self.book, protocols, self._after(self.book))

    def _set(self) -> None:
        if self.book:
            amending.ask_to_set(self, self.book, self._after(self.book))

    def _after(self, book: Logbook) -> amending.Then:
        folder, address = book.folder, self._workspace.library

        def update_library() -> None:
            try:
                if not runs.status(folder).is_live:  # a live run tells the library itself
                    sync_if_there(folder, Library(address))
            except InputError as error:
                raise InputError(
                    f"The run is changed, but the library is not. {error} "
                    "Later, press “Send to library”."
                ) from error

        def after(done: str) -> None:
            self.strip.tell(done)
            self.show_run(self._folder)
            self.amended.emit(folder)
            self._work.do(update_library, lambda _: None)

        return after

    def _sync(self) -> None:
        if folder := self._folder:
            self._work.do(
                lambda: runs.sync(folder, Library(self._workspace.library)),
                lambda sent: self.strip.tell(f"The library has its {len(sent.points)} points."),
            )


def _button(text: str, pressed: Callable[[], object], tip: str) -> QPushButton:
    return button(text, pressed, "small", tip)


def _place_of(entry: Entry) -> tuple[float, int, str]:
    return entry.time_s, entry.step, entry.what


def _columns(entries: list[Entry]) -> words.Columns:
    return {
        "Step": [str(entry.step) for entry in entries],
        "At": [_hours_and_minutes(entry.time_s) for entry in entries],
        "What": [entry.what for entry in entries],
        "Value": [entry.value_text for entry in entries],
        "Remark": [_remark(entry) for entry in entries],
    }


def _hours_and_minutes(time_s: float) -> str:
    return "{}:{:02}".format(*divmod(round(time_s / 60), 60))


def _remark(entry: Entry) -> str:
    if entry.is_suspect:
        return f"{SYMBOLS['attention']} {entry.remark}"
    return entry.remark or entry.source
