"""The points that are recorded by hand from the meter."""

from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFrame, QLineEdit

from labemf import thermo
from labemf.equilibrium import Verdict
from labemf.errors import InputError
from labemf.gui.dialogs import Question
from labemf.gui.fill_in import FillIn, Work
from labemf.gui.tables import Table
from labemf.gui.widgets import Strip, button, column, label, restyle, row
from labemf.runs.watching import MeterLog, typed_solution


class MeterPoints(QFrame):
    """The solution in the cell, and the table of what was recorded. `strip` is told how it went."""

    record_wanted, afresh_wanted = Signal(), Signal()
    deleted = Signal(int)  # of a point, from 0

    def __init__(self, strip: Strip) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self._strip = strip
        self.log: MeterLog | None = None
        self.salt, self.molality = QLineEdit("NaCl"), QLineEdit(placeholderText="Molality")
        self.note, self.table = QLineEdit(placeholderText="Note"), Table()
        self.record = button(
            "Record this point",
            self.record_wanted.emit,
            "primary",
            "Save the potential with this solution. Before it has settled, it is marked as forced",
        )
        self.afresh = button(
            "New solution", self.afresh_wanted.emit, tip="Start the wait for equilibrium afresh"
        )
        self.correct = button(
            "Correct…", self._correct, "small", "Change the chosen point's solution or note"
        )
        self.delete = button(
            "Delete…", self._delete, "small", "Take the chosen point out of the table"
        )
        self.table.chosen.connect(self._enable)
        self.table.doubleClicked.connect(self.correct.click)
        self.molality.textChanged.connect(lambda: restyle(self.molality, "wrong", False))
        solution = row(
            label("Salt"), self.salt, label("at"), self.molality, label("mol/kg", "muted")
        )
        above = row(label("Recorded", "heading"), None, self.correct, self.delete, gap=6)
        buttons = row(self.afresh, (self.record, 1))
        self.setLayout(box := column(solution, self.note, buttons, above, (self.table, 1)))
        box.setContentsMargins(12, 12, 12, 12)
        self._enable()

    def begin(self, log: MeterLog) -> None:
        """Begin a new table, which that log keeps."""
        self.log = log
        self._fill()

    def add(self, verdict: Verdict, temperature_C: float | None) -> bool:
        """Record a point. Return whether it is kept, as it is even if its file fails."""
        if not (log := self.log):
            return False
        try:
            solution = typed_solution(self.salt.text(), self.molality.text())
        except thermo.ThermoError as error:
            self._strip.complain(error)
            return False
        except InputError as error:
            self._strip.complain(error)
            restyle(self.molality, "wrong", True)
            self.molality.setFocus()
            return False
        try:
            log.record(verdict, temperature_C, solution, self.note.text())
        except InputError as error:
            self._strip.tell(f"{error} The point is kept, and is saved with the next.", "bad")
        else:
            self._strip.tell(f"Point {len(log.points)} is saved in {log.path}")
        self.note.clear()
        self._fill()
        return True

    def _fill(self) -> None:
        points = self.log.points if self.log else []
        columns = {
            "Point": [str(number) for number, _ in enumerate(points, 1)],
            "Solution, mol/kg": [
                " ".join(f"{m:g} {salt}" for salt, m in point["molality"].items())
                for point in points
            ],
            "E, mV": [f"{point['E_mV']:.3f}" for point in points],
            "": ["settled" if point["settled"] else "forced" for point in points],
            "Note": [point["note"] for point in points],
        }
        self.table.fill(columns if points else {}, keep_row=False)
        self._enable()

    def _enable(self) -> None:
        for one in (self.correct, self.delete):
            one.setEnabled(self.table.row is not None)

    def _correct(self) -> None:
        if not (log := self.log) or (index := self.table.row) is None:
            return

        def prepare(dialog: FillIn) -> Work:
            salt, molality, note = map(dialog.typed, ("salt", "molality", "note"))
            return lambda: log.correct(index, typed_solution(salt, molality), note)

        def corrected(_: None) -> None:
            self._strip.tell(f"Point {index + 1} is corrected in {log.path}")
            self._fill()

        point = log.points[index]
        ((salt, molality),) = point["molality"].items()
        text = f"Its potential stays as it was read, at {point['E_mV']:.3f} mV."
        dialog = FillIn(self, f"Correct point {index + 1}", text, "Correct", prepare, corrected)
        dialog.add_line("molality", "Molality, mol/kg", f"{molality:.15g}")
        dialog.add_line("salt", "Salt", salt)
        dialog.add_line("note", "Note", point["note"], needed=False)
        dialog.ask()

    def _delete(self) -> None:
        if (log := self.log) and (index := self.table.row) is not None:
            text = f"Delete point {index + 1}, at {log.points[index]['E_mV']:.3f} mV, for good?"
            Question(self, text, "Delete", partial(self._really_delete, log, index))

    def _really_delete(self, log: MeterLog, index: int, _: str) -> None:
        try:
            log.delete(index)
        except InputError as error:
            self._strip.complain(error)
        else:
            self._strip.tell(f"Point {index + 1} is deleted.")
            self._fill()
            self.deleted.emit(index)
