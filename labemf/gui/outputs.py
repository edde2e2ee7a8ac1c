"""The ways in which results leave the window: as a report, as an export, or into the library."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QMenu, QWidget

from labemf import runs
from labemf.analysis import Results
from labemf.files.ids import short_id
from labemf.gui.background import Background
from labemf.gui.dialogs import Question, choose_file
from labemf.gui.loading import load
from labemf.gui.study import Study
from labemf.gui.widgets import Strip, button
from labemf.library import Library, add_tables
from labemf.report.exports import FORMATS, write_export

_FORMAT_NAMES = {"csv": "CSV", "xlsx": "Excel", "phreeqc": "PHREEQC", "thermoml": "ThermoML"}


def write_report(results: Results, folder: Path) -> Path:
    """Write the report of results that have no journal, and return its path. It takes a while."""
    path: Path = load("report.page").write_report(results, [], folder)
    return path


def write_and_open(write: Callable[[], Path], work: Background, strip: Strip) -> None:
    """Have `work` write a report, and then open that in the browser."""

    def show(path: Path) -> None:
        strip.tell(f"Wrote {path}")
        QDesktopServices.openUrl(QUrl.fromLocalFile(path.resolve()))

    strip.tell("Writing…", "busy")
    work.do(write, show)


class Outputs:
    """The buttons that write out a run or a table, for a page to lay out.

    They share the page's `work`, so that nothing is written before an exclusion has been made.
    """

    def __init__(self, page: QWidget, library: str | None, work: Background, strip: Strip) -> None:
        self._page, self._library, self._work, self._strip = page, library, work, strip
        self._study: Study | None = None
        self.add = button("Add to library…", self._add)
        self.report = button("Make the report", self._report, "primary")
        self.export = button("Export  ▾", lambda: None)
        self.export.setMenu(menu := QMenu(self.export))
        self.formats = {
            form: menu.addAction(_FORMAT_NAMES[form], partial(self._export, form))
            for form in FORMATS
        }

    def set_study(self, study: Study | None) -> None:
        """Take what is on show, and offer only what can be done with it."""
        self._study = study
        self.add.setVisible(bool(study and not study.path.is_dir()))
        for one in (self.add, self.report, self.export):
            one.setEnabled(bool(study and study.points))

    def _report(self) -> None:
        if not (study := self._study) or not study.results:
            return
        if study.run:
            write = partial(runs.report, study.path, settings=study.settings)
        else:
            folder = study.path.with_name(f"{study.path.stem}-report")
            write = partial(write_report, study.results, folder)
        write_and_open(write, self._work, self._strip)

    def _export(self, form: str) -> None:
        if not (study := self._study) or not (results := study.results):
            return
        start = study.path / FORMATS[form]
        if not study.run:
            start = study.path.with_name(f"{study.path.stem}-results{start.suffix}")
        kind = f"{_FORMAT_NAMES[form]} (*{start.suffix})"

        def written(warnings: list[str]) -> None:
            new = [warning for warning in warnings if warning not in results.warnings]
            self._strip.tell(" ".join([f"Wrote {path}", *new]))

        if path := choose_file(self._page, "Export", start, kind, new=True):
            self._strip.tell("Writing…", "busy")
            self._work.do(lambda: write_export(study.latest_results(), form, path), written)

    def _add(self) -> None:
        if not (study := self._study):
            return

        def add(citation: str) -> None:
            self._work.do(partial(_add_table, study, self._library, citation), self._strip.tell)

        Question(self._page, "Where was this table published?", "Add", add, typed=True)


def _add_table(study: Study, library: str | None, citation: str) -> str:
    """Add it as it is shown, with any calibration that was chosen. Return what to tell."""
    own = study.readings[len(study.calibrating) :]
    tables = [study.as_analysed(table) for table in (study.calibrating, own) if table]
    added, warnings = add_tables(Library(library), tables, citation)
    if study.settings.gamma_pure:
        warnings.append("The library goes by the model's γ± of the pure salt, not yours.")
    return " ".join([f"It is in the library as {short_id(added[-1].id)}.", *warnings])
