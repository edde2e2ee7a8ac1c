"""What a plan will give and take, and when it needs the operator."""

import html
from collections.abc import Mapping, Sequence
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLineEdit, QTextBrowser, QWidget

from labemf import runs
from labemf.gui.dialogs import choose_folder
from labemf.gui.widgets import button, column, label, restyle, row
from labemf.gui.wording import chemical
from labemf.gui.workspace import Workspace
from labemf.report import plan_words
from labemf.runs.outlining import Outline
from labemf.runs.pacing import Precedent
from labemf.runs.shortening import ALLOWED_GROWTH


class _Paragraphs(QTextBrowser):
    def fill(self, by_heading: Mapping[str, Sequence[str]]) -> None:
        """A heading with nothing under it is left out."""
        parts = []
        for heading, lines in by_heading.items():
            if lines:
                parts.append(f'<p style="margin: 12px 0 2px"><b>{html.escape(heading)}</b></p>')
            parts += [f'<p style="margin: 2px 0">{html.escape(chemical(x))}</p>' for x in lines]
        self.setHtml("".join(parts))


class PlanTab(QWidget):
    """The expected uncertainties, the supplies and the warnings.

    `like` is the earlier run that the user wants the waits to go by, if any.
    """

    rewrite_wanted, like_changed = Signal(object), Signal()  # the first, of what rewrites a plan

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self.summary = workspace, _Paragraphs()
        self.like: Path | None = None
        self.shorten = button("Shorten", lambda: self.rewrite_wanted.emit(runs.shorten), "small")
        self.shorten.setToolTip(
            f"Take points out, so long as no uncertainty grows {ALLOWED_GROWTH:g} times as large."
        )
        self.choose_like = button("", self._choose_like, "small")
        self.choose_like.setToolTip("Scale the waits to those of one of your earlier runs.")
        self.go_by(None)
        self.setLayout(box := column((self.summary, 1), row(None, self.choose_like, self.shorten)))
        box.setContentsMargins(12, 10, 8, 8)

    def await_preview(self) -> None:
        """Clear the tab, so that nothing of an earlier plan stays on show."""
        self.summary.clear()
        self.summary.setPlaceholderText("Working out the uncertainties…")

    def show_preview(
        self, found: runs.Preview, precedent: Precedent | None, warnings: Sequence[str]
    ) -> None:
        """Show a plan's preview. `warnings` are its own, in the form's words."""
        expected = [
            f"{plan_words.U_SYMBOLS[key]} = {u:.2g}. "
            f"Its largest part is {found.expected.limited_by[key]}."
            for key, u in found.expected.given.items()
        ]
        self.summary.fill(
            {
                "Expected uncertainties": expected or ["It gives no α, θ or ψ."],
                "Warnings": [f"▲ {warning}" for warning in warnings],
                "Reservoirs and waste": plan_words.supply_lines(found.reservoirs, found.waste),
                "Waits": [_of_waits(precedent)],
            }
        )

    def go_by(self, like: Path | None) -> None:
        """Expect the waits of the run in that folder or, with None, the usual ones."""
        self.like = like
        self.choose_like.setText("Go by the usual waits" if like else "Go by an earlier run…")
        self.like_changed.emit()

    def _choose_like(self) -> None:
        if self.like:
            self.go_by(None)
        elif folder := choose_folder(self, "An earlier run", self._workspace.folder("runs")):
            self.go_by(folder)


class VisitsTab(QWidget):
    """The operator's hours and the start, and each visit by the clock."""

    rewrite_wanted, changed = Signal(object), Signal()  # the first, of what rewrites a plan

    def __init__(self) -> None:
        super().__init__()
        self.hours, self.start = QLineEdit(), QLineEdit(placeholderText="Tue 14:00")
        self.hours.setToolTip(
            "When you are there. They count for this plan alone; a run's own forecast goes by the "
            "hours on the page Bench."
        )
        self.start.setToolTip("When the run begins. By default that is now, or when you next come.")
        self.start.setFixedWidth(104)
        for field in (self.hours, self.start):
            field.textEdited.connect(self.changed)
        self.summary, self.ending = _Paragraphs(), label("", "small", wrap=True)
        self.reorder = button("Reorder", lambda: self.rewrite_wanted.emit(runs.reorder), "small")
        self.reorder.setToolTip("Put the series into the order that suits your hours.")
        clock = row(label("Your hours"), (self.hours, 1), label("Start on"), self.start)
        self.setLayout(box := column(clock, (self.summary, 1), row((self.ending, 1), self.reorder)))
        box.setContentsMargins(12, 10, 8, 8)

    def show_visits(self, found: Outline | None) -> None:
        """List a plan's visits, or none."""
        self.reorder.setEnabled(bool(found and found.planned.equipment.hours))
        self.summary.clear()
        self.ending.clear()
        if found is None:
            return
        planned, steps = found.planned, found.steps
        hours, start_s = planned.equipment.hours, planned.start_s
        self.hours.setPlaceholderText(hours.text if hours else "as in Mon-Fri 09:00-17:00")
        rows = enumerate(plan_words.visit_rows(steps, found.visits, start_s), 1)
        self.summary.fill({f"{n}. {when}": [f"At {what}"] for n, (when, what) in rows})
        if found.clock_error:
            self.ending.setText(f"✕ {found.clock_error}")
        elif start_s is not None:
            self.ending.setText(plan_words.of_hours(steps, start_s, hours))
        restyle(self.ending, "role", "error" if found.clock_error else "small")


def _of_waits(precedent: Precedent | None) -> str:
    if precedent is None:
        return "They follow from the rule alone, for a good pair of electrodes."
    return plan_words.of_precedent(precedent.source, precedent.points, precedent.pace)
