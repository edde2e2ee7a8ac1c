"""The points of a run or a table, how each of a run's settled, and leaving one out."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from labemf.gui.dialogs import Question
from labemf.gui.study import Study
from labemf.gui.tables import Table
from labemf.gui.trace_card import TraceCard
from labemf.gui.widgets import button, column, row


class PointsTab(QWidget):
    """The table of points, beside the settling curve of the chosen one."""

    exclusion_wanted = Signal(object, int, object)
    """It has the study, the point's index from 0, and the reason, or None to take it in again."""

    def __init__(self) -> None:
        super().__init__()
        self._study: Study | None = None
        self.table, self.trace = Table(), TraceCard(None, ("Close up", "This point"))
        self.exclude = button("Exclude…", self._exclude)
        self.table.chosen.connect(self._choose)
        points = column((self.table, 1), row(self.exclude, None))
        self.setLayout(box := row((points, 6), (self.trace, 5)))
        box.setContentsMargins(8, 8, 8, 8)
        self._enable()

    def set_study(self, study: Study) -> None:
        """Show its points. If it is the same run or table as before, the same one stays chosen."""
        is_same = self._study is not None and self._study.path == study.path
        self._study = study
        self.table.fill(study.table, keep_row=is_same)
        self.trace.setVisible(study.run is not None)
        if not is_same:
            self.trace.go_live()
        self._enable()

    def select(self, reading_id: str) -> bool:
        """Choose the point of that reading, and return whether there is one."""
        ids = [point.reading.id for point in self._study.points] if self._study else []
        if reading_id not in ids:
            return False
        self.table.selectRow(ids.index(reading_id))
        return True

    @property
    def _chosen_is_excluded(self) -> bool:
        study, index = self._study, self.table.row
        return bool(study and index is not None and study.points[index].reading.excluded)

    def _enable(self) -> None:
        self.exclude.setEnabled(self.table.row is not None)
        self.exclude.setText("Take it in again" if self._chosen_is_excluded else "Exclude…")

    def _choose(self, index: int) -> None:
        self._enable()
        if self._study and self._study.run:
            self.trace.look_back(self._study.path, index)

    def _exclude(self) -> None:
        study, index = self._study, self.table.row
        if study is None or index is None:
            return

        def exclude(reason: str | None) -> None:
            self.exclusion_wanted.emit(study, index, reason)

        if self._chosen_is_excluded:
            exclude(None)
        else:
            question = f"Why is point {index + 1} to be left out of the fits?"
            Question(self, question, "Exclude", exclude, typed=True)
