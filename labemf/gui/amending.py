"""The dialogs that put a run right or change its plan. Each gives the terminal's own order."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from pydantic import BaseModel
from PySide6.QtWidgets import QWidget

from labemf import runs
from labemf.acquisition.remarks import warning_in
from labemf.files.numbers import finite_number
from labemf.gui.dialogs import choose_file
from labemf.gui.fields import Field, fields_of, text_of
from labemf.gui.fill_in import FillIn, Work
from labemf.gui.widgets import Choice
from labemf.gui.wording import LIMITS
from labemf.protocol import schema
from labemf.runs.amending import extend
from labemf.runs.logbook import Entry, Logbook

Then = Callable[[str], object]
"""Is told what was done, in words."""

_SERIES: dict[str, tuple[str, type[BaseModel]]] = {
    "titration": ("A titration", schema.Titration),
    "calibration": ("A calibration", schema.Calibration),
    "ratio": ("Two salts in a fixed ratio", schema.Ratio),
    "log": ("One solution", schema.Log),
}


def ask_to_correct(parent: QWidget, book: Logbook, entry: Entry, then: Then) -> None:
    """Ask for the right value of an amount, or of a potential that was typed."""

    def prepare(dialog: FillIn) -> Work:
        typed, reason, sure = dialog.typed("value"), dialog.typed("reason"), dialog.sure.isChecked()

        def correct() -> str | None:
            value = finite_number(typed.removesuffix(entry.unit))
            return warning_in(
                runs.correct_amount(book.folder, entry.step, value, reason, sure=sure)
            )

        return correct

    follows = "" if entry.point else " The later molalities of this filling follow the new one."
    text = f"{entry.what}: {entry.value_text}, {entry.source}. The log keeps that value.{follows}"
    dialog = FillIn(parent, f"Correct step {entry.step}", text, "Correct", prepare, then)
    dialog.add_line("value", f"Right value, {entry.unit}")
    _ask_with_a_reason(dialog, book, "as in: two digits were swapped")


def ask_to_skip(parent: QWidget, book: Logbook, then: Then) -> None:
    """Ask what to skip. The order is refused once the step that the logbook showed is over."""
    what = _choice({"point": "That point", "series": "That point and the rest of its series"})

    def prepare(dialog: FillIn) -> Work:
        order = partial(runs.tell, book.folder, "skip", what.currentData())
        return partial(order, reason=dialog.typed("reason"), seen=book.status)

    text = (
        f"The next point is: {book.next_point}. Its addition is still made if later points need it."
    )
    dialog = FillIn(parent, "Skip what comes next", text, "Skip", prepare, then)
    dialog.form.addRow("Leave out", what)
    _ask_with_a_reason(dialog, book, "as in: the stock has run out")


def ask_to_redo(parent: QWidget, book: Logbook, chosen: Entry | None, then: Then) -> None:
    """Ask which half-curve to redo. It offers the point at or after `chosen`, or the latest."""
    points = [entry for entry in book.entries if entry.point]
    which = _choice({str(one.point): f"{one.what}: {one.value_text}" for one in points})
    later = (n for n, one in enumerate(points) if chosen and one.step >= chosen.step)
    which.setCurrentIndex(next(later, len(points) - 1))

    def prepare(dialog: FillIn) -> Work:
        reason = dialog.typed("reason")
        return partial(runs.tell, book.folder, "redo", which.currentData(), reason=reason)

    text = (
        "The half-curve or series that holds this point is made again from a fresh filling. "
        "Its old points are kept, but left out of the fits."
    )
    dialog = FillIn(parent, "Redo a half-curve", text, "Redo", prepare, then)
    dialog.form.addRow("The one with", which)
    _ask_with_a_reason(dialog, book, "as in: there was a bubble in the burette")


def ask_to_extend(parent: QWidget, book: Logbook, protocols: Path, then: Then) -> None:
    """Ask for a series to add, or for a file of them, which is looked for in `protocols`."""
    kind = _choice(
        {key: words for key, (words, _) in _SERIES.items()} | {"file": "The series of a file…"}
    )
    fields = {
        f"{name}.{field.key}": field
        for name, (_, section) in _SERIES.items()
        for field in fields_of(section)
        if field.key == "points" or (field.required and field.key != "kind")
    }

    def own_keys() -> list[str]:
        return [key for key in fields if key.startswith(f"{kind.currentData()}.")]

    def prepare(dialog: FillIn) -> Work:
        reason = dialog.typed("reason")
        if kind.currentData() == "file":
            return partial(runs.tell, book.folder, "extend", dialog.typed("file"), reason=reason)
        keys = {fields[key].key: fields[key].value_of(dialog.typed(key)) for key in own_keys()}
        return partial(extend, book.folder, {"kind": kind.currentData(), **keys}, reason)

    def lay_out() -> None:
        is_file = kind.currentData() == "file"
        dialog.show_lines({key: key in own_keys() for key in fields} | {"file": is_file})
        if is_file and (path := choose_file(dialog, "Series", protocols, "Protocols (*.toml)")):
            dialog.lines["file"].setText(str(path))

    text = "It follows at the end of the run, with the same cell and electrodes."
    dialog = FillIn(parent, "Add a series", text, "Extend", prepare, then)
    dialog.form.addRow("Series", kind)
    for key, field in fields.items():
        hint = "several are separated by semicolons" if field.many else ""
        dialog.add_line(key, _caption(field), text_of(field.default), hint)
    dialog.add_line("file", "File")
    kind.activated.connect(lay_out)
    lay_out()
    _ask_with_a_reason(dialog, book, "as in: to see a stronger solution")


def ask_to_set(parent: QWidget, book: Logbook, then: Then) -> None:
    """Ask for a new value of one of the limits by which a point is accepted."""
    which = _choice(LIMITS)

    def prepare(dialog: FillIn) -> Work:
        setting = f"{which.currentData()}={dialog.typed('value')}"
        return partial(runs.tell, book.folder, "set", setting, reason=dialog.typed("reason"))

    text = "It holds from now on, for the point in hand too."
    dialog = FillIn(parent, "Change a limit", text, "Change", prepare, then)
    dialog.form.addRow("Limit", which)
    dialog.add_line("value", "New value")
    _ask_with_a_reason(dialog, book, "as in: the electrodes are old")


def _ask_with_a_reason(dialog: FillIn, book: Logbook, hint: str) -> None:
    dialog.run_folder = book.folder
    dialog.add_line("reason", "Reason", hint=hint)
    dialog.ask()


def _choice(words: dict[str, str]) -> Choice:
    choice = Choice()
    for key, text in words.items():
        choice.addItem(text, key)
    return choice


def _caption(field: Field) -> str:
    return f"{field.label}, {field.unit}" if field.unit else field.label
