"""What to measure: a protocol's form, with its plan, its weighing sheet and the queue beside it."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QTabWidget, QWidget

from labemf.files.editing import Document
from labemf.gui.bench_choice import BenchChoice
from labemf.gui.chart_plot import ChartPlot
from labemf.gui.files_bar import FilesBar, once_benches_are_saved
from labemf.gui.form import Form
from labemf.gui.lookout import Sight
from labemf.gui.plan_tabs import PlanTab, VisitsTab
from labemf.gui.planning import Planning
from labemf.gui.queue_tab import QueueTab
from labemf.gui.sections import Sections
from labemf.gui.starting import job_for
from labemf.gui.tables import Table
from labemf.gui.weighing_tab import WeighingTab
from labemf.gui.widgets import Strip, button, column, label, row, yielding
from labemf.gui.wording import chemical
from labemf.gui.workspace import Workspace
from labemf.protocol import Protocol
from labemf.report import plan_words
from labemf.runs import Job, Planned, Preview
from labemf.runs.outlining import NoPlan, Outline, Wish

_USUAL = (
    *("title", "temperature_C", "rule", "max_wait_min", "points", "charge", "molality"),
    *("solid_g", "solvent_g", "real_molality", "density_g_per_mL", "permittivity", "solubility"),
    *("supplier", "lot", "purity", "reading_mV", "filling_mV", "stocks", "volumes"),
)


class ProtocolPage(QWidget):
    """`planned` is None unless it is the plan of what the form now holds."""

    start_wanted, queue_wanted = Signal(object), Signal()  # the first, of a job

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self.queue = workspace, QueueTab(workspace.queue_folder)
        self.planned: Planned | None = None
        self._running = self._is_refused = False
        self._rewriting = "", ""  # the protocol's text before and after Shorten or Reorder
        self.form = Form(lambda: Sections(self.form, _USUAL).of("General", (), Protocol))
        self.strip, self.trouble = Strip(), Strip(stays=True)
        self.files = FilesBar("Protocol", "protocols", workspace, self.form, self.strip)
        self.bench = BenchChoice(workspace, by_hand=True)
        self.plan, self.visits = PlanTab(workspace), VisitsTab()
        self.weighing = WeighingTab(workspace, self.form, self.bench)
        self.watcher, self._planning = self.weighing.watcher, Planning(self, workspace.library)
        self.headline, self.presence = label("", "large"), label("", "muted")
        self.chart, self.steps, self.tabs = ChartPlot(), Table(), QTabWidget()
        self.undo = button("Undo", self._undo)
        self.enqueue = button("Add to the queue", self._enqueue)
        self.start = button("Start", self._start, "primary")
        self.start.setMinimumWidth(150)
        self._lay_out()
        self._connect()
        self.files.open(
            next(iter(workspace.recent("protocols")), self.files.examples["nacl-nano3"])
        )

    def _lay_out(self) -> None:
        for title, tab in (
            ("Plan", self.plan),
            ("Visits", self.visits),
            ("Weighing", self.weighing),
            ("Solutions", self.chart),
            ("Steps", self.steps),
            ("Queue", self.queue),
        ):
            self.tabs.addTab(tab, title)
        heading = column(yielding(self.headline), yielding(self.presence), gap=2)
        beside = column(heading, (self.tabs, 1), self.trouble)
        bottom = row(self.undo, None, self.bench, self.enqueue, self.start)
        self.setLayout(
            column(self.files, (row((self.form, 1), (beside, 1)), 1), self.strip, bottom)
        )

    def _connect(self) -> None:
        self.queue.changed.connect(self._show_queue)
        for change in (
            self.form.edited,
            self.bench.changed,
            self.visits.changed,
            self.plan.like_changed,
        ):
            change.connect(self._plan)
        for tab in (self.plan, self.visits):
            tab.rewrite_wanted.connect(self._rewrite)
        self._planning.outlined.connect(self._show)
        self._planning.previewed.connect(self._show_preview)
        self._planning.failed.connect(self._complain)
        self._planning.precedent_failed.connect(self._drop_the_earlier_run)

    def set_running(self, running: bool) -> None:
        """While a run is under way, a protocol can be queued but not started."""
        self._running = running
        self.weighing.set_running(running)
        self._show_queue()

    def set_sight(self, _: Sight) -> None:
        """Another process may have taken a job from the queue."""
        self.queue.refresh()

    def _plan(self) -> None:
        self.planned, text = None, self.form.document.text
        self._show_queue()
        self.plan.await_preview()
        before, after = self._rewriting
        self.undo.setVisible(text == after and after != before)
        if self.strip.property("tone") in ("busy", "quiet"):  # which tell of a rewriting
            self.strip.tell("")
        hours = self.visits.hours.text().strip() or None
        start = self.visits.start.text().strip() or None
        wish = Wish(text, self.files.path.name, self.bench.bench, hours, start)
        self._planning.plan(wish, self.plan.like)

    def _show(self, found: Outline | NoPlan) -> None:
        self.plan.shorten.setEnabled(isinstance(found, Outline))
        if isinstance(found, NoPlan):
            self._show_no_plan(found)
            return
        self.planned = planned = found.planned
        self._is_refused = found.refusal is not None
        self.form.show_error(None)
        self.headline.setText(found.size)
        visits = len(found.visits)
        self.presence.setText(f"It needs {visits} {'visit' if visits == 1 else 'visits'} from you.")
        if found.refusal:
            self.presence.setText("That is with one motor burette, not with the chosen bench.")
            cause = self.form.in_words(str(found.refusal))
            self.trouble.tell(f"This bench cannot run the protocol. {cause}", "bad")
        self._warn(planned.plan.warnings)
        self.chart.show_charts([found.chart])
        rows = plan_words.step_rows(planned.plan.steps, found.steps, planned.start_s)
        columns = map(list, zip(*rows, strict=True))
        self.steps.fill(dict(zip(("#", "When", "Who", "Step"), columns, strict=True)))
        self.visits.show_visits(found)
        self.weighing.show_recipes(found.recipes)
        self._show_queue()

    def _show_no_plan(self, found: NoPlan) -> None:
        self.form.show_error(found.error)
        self.headline.setText("No plan yet")
        self.presence.setText("It will be back when what is marked is mended.")
        self.trouble.tell(self.form.in_words(str(found.error)), "bad")
        self.chart.show_charts([])
        self.steps.fill({})
        self.plan.summary.setPlaceholderText("")
        self.visits.show_visits(None)
        self.weighing.show_recipes(found.recipes, found.error)

    def _show_preview(self, found: Preview) -> None:
        self._warn(found.warnings)
        warnings = list(map(self.form.in_words, found.warnings))
        self.plan.show_preview(found, self._planning.precedent, warnings)

    def _warn(self, warnings: Sequence[str]) -> None:
        """Show only the last warning, which has the cure for any about nights before it."""
        if not self._is_refused:
            text = chemical(self.form.in_words(warnings[-1])) if warnings else ""
            if len(warnings) > 1:
                text += f" The tab Plan lists all {len(warnings)} warnings."
            self.trouble.tell(text, "attention")

    def _complain(self, error: Exception) -> None:
        self.strip.tell(self.form.in_words(str(error)), "bad")

    def _drop_the_earlier_run(self, error: Exception) -> None:
        self.plan.go_by(None)
        self._complain(error)

    def _rewrite(self, how: Callable[[Planned], Planned]) -> None:
        self.strip.tell("Trying other plans…", "busy")
        self._planning.rewrite(how, self._take_rewritten)

    def _take_rewritten(self, before: Outline, after: Planned) -> None:
        self._rewriting = before.planned.text, after.text
        self._put_into_the_form(after.text)
        if after.text == before.planned.text:
            self.strip.tell("No better plan was found, so nothing is changed.", "quiet")
            return
        text = f"The protocol is changed. It had {before.size}."
        if after.protocol.skips_a_reference and not before.planned.protocol.skips_a_reference:
            text += f" {self.form.in_words(plan_words.ONE_REFERENCE)}"
        self.strip.tell(text, "quiet")

    def _undo(self) -> None:
        self._put_into_the_form(self._rewriting[0])

    def _put_into_the_form(self, text: str) -> None:
        self.form.document = Document(text, self.files.path.name)
        self.form.rebuild()

    def _job(self, planned: Planned) -> Job:
        job = job_for(self._workspace, self.files.path.stem, planned.text, self.bench.bench)
        return replace(job, pace=planned.pace)

    def _enqueue(self) -> None:
        def add(job: Job) -> None:
            self.queue.add(job)
            self.tabs.setCurrentWidget(self.queue)

        if self.planned:
            job = self._job(self.planned)
            self.bench.once_saved(lambda: add(job))

    def _start(self) -> None:
        if self.queue.keys:
            once_benches_are_saved(self, self.queue.benches, self.queue_wanted.emit)
        elif self.planned:
            job = self._job(self.planned)
            self.bench.once_saved(lambda: self.start_wanted.emit(job))

    def _show_queue(self) -> None:
        count, is_free = len(self.queue.keys), not (self._running or self.queue.is_changing)
        self.tabs.setTabText(self.tabs.indexOf(self.queue), f"Queue ({count})")
        self.enqueue.setEnabled(self.planned is not None)
        self.start.setText("Start the queue" if count else "Start")
        can_run = self.planned is not None and not self._is_refused
        self.start.setEnabled((can_run or count > 0) and is_free)
