"""What to measure: a protocol's form, with its plan beside it, and the queue."""

from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from pydantic import BaseModel
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QMenu, QTabWidget, QWidget

from labemf.errors import InputError
from labemf.files.editing import Place
from labemf.gui.background import Background
from labemf.gui.bench_choice import BenchChoice
from labemf.gui.chart_plot import ChartPlot
from labemf.gui.fields import Field, fields_of
from labemf.gui.files_bar import FilesBar
from labemf.gui.form import Form
from labemf.gui.lookout import Sight
from labemf.gui.queue_tab import QueueTab
from labemf.gui.starting import job_for
from labemf.gui.tables import Summaries, Table
from labemf.gui.widgets import Part, Strip, button, column, label, row
from labemf.gui.workspace import Workspace
from labemf.protocol import Protocol, outlook
from labemf.report import charts, words
from labemf.runs import Job, Simulation, plan_on_bench
from labemf.runs.rehearsal import plan_rehearsal
from labemf.runs.starting import Planned, plan_text
from labemf.thermo.declarations import on_trial

_USUAL = (
    "title",
    "temperature_C",
    "drift_mV_per_min",
    "max_wait_min",
    "points",
    "real_molality",
    "charge",
)


@dataclass(frozen=True)
class _Outlook:
    planned: Planned
    headline: str
    presence: str
    chart: charts.Chart
    steps: words.Columns
    stocks: list[words.Summary]


class ProtocolPage(QWidget):
    start_wanted, queue_wanted = Signal(object), Signal()  # the first, of a job

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self.queue = workspace, QueueTab(workspace.queue_folder)
        self.planned: Planned | None = None
        self._running = False
        self.form, self.strip, self.trouble = Form(self._parts), Strip(), Strip()
        self.files = FilesBar("Protocol", "protocols", workspace, self.form, self.strip)
        self._planning = Background(self, self._refuse)
        self.headline, self.chart = label("", "large"), ChartPlot()
        self.presence = label("", "muted", wrap=True)
        self.steps, self.stocks = Table(), Summaries()
        self.tabs = QTabWidget()
        for title, tab in (
            ("Compositions", self.chart),
            ("Stocks", self.stocks),
            ("Steps", self.steps),
            ("Queue", self.queue),
        ):
            self.tabs.addTab(tab, title)
        self.bench = BenchChoice(workspace, by_hand=True)
        self.enqueue = button("Add to the queue", self._enqueue)
        self.start = button("Start", self._start, "primary")
        self.start.setMinimumWidth(150)
        plan = column(column(self.headline, self.presence, gap=2), self.trouble, (self.tabs, 1))
        self.setLayout(
            column(
                self.files,
                self.strip,
                (row((self.form, 1), (plan, 1)), 1),
                row(None, self.bench, self.enqueue, self.start),
            )
        )
        self.queue.changed.connect(self._show_queue)
        self.form.edited.connect(self._plan)
        self.bench.changed.connect(self._plan)
        self.files.open(
            next(iter(workspace.recent("protocols")), self.files.examples["nacl-nano3"])
        )

    def set_running(self, running: bool) -> None:
        self._running = running
        self._show_queue()

    def set_sight(self, _: Sight) -> None:
        """Another process may have taken a job from the queue."""
        self.queue.refresh()

    def _parts(self) -> list[Part]:
        return self._sections("General", (), Protocol)

    def _sections(
        self, title: str, place: Place, schema: type[BaseModel], removable: bool = False
    ) -> list[Part]:
        """A table's own fields, then the tables within it, then buttons for more of those."""
        fields = [field for field in fields_of(schema) if field.key != "kind"]
        plain = [field for field in fields if not field.tables]
        parts: list[Part] = [self.form.section(title, place, plain, _USUAL, removable)]
        adders, document = [], self.form.document
        for field in (field for field in fields if field.tables):
            at, optional = (*place, field.key), field.default is None and not field.required
            for index in range(document.count(at) if field.many else 0):
                kind = document.get((*at, index, "kind"))
                own = _by_kind(field).get(str(kind), field.tables[0])
                heading = f"{field.label} {index + 1}" + f": {kind}" * bool(kind)
                parts += self._sections(heading, (*at, index), own, removable=True)
            if not field.many and (not optional or document.get(at) is not None):
                parts += self._sections(field.label, at, field.tables[0], removable=optional)
            else:
                adders.append(self._adder(at, field))
        return [*parts, row(*adders, None)] if adders else parts

    def _adder(self, place: Place, field: Field) -> QWidget:
        def add(table: dict[str, Any]) -> None:
            if field.many:
                self.form.document.append(field.key, table)
                self.form.rebuild()
            else:
                self.form.change(place, table)

        kinds = _by_kind(field)
        adder = button(f"+ {field.label}", partial(add, {}), "small")
        if kinds:
            adder.setMenu(menu := QMenu(adder))
            for kind in kinds:
                menu.addAction(kind.capitalize(), partial(add, {"kind": kind}))
        return adder

    def _plan(self) -> None:
        self.planned, text = None, self.form.document.text
        self._show_queue()
        work = partial(_outlook, text, self.files.path.name, self.bench.bench)
        self._planning.do(work, self._show, droppable=True)

    def _show(self, plan: _Outlook) -> None:
        self.planned = plan.planned
        self.form.show_error(None)
        self.headline.setText(plan.headline)
        self.presence.setText(plan.presence)
        self.trouble.tell(" ".join(plan.planned.plan.warnings), "attention")
        self.chart.show_charts([plan.chart])
        self.steps.fill(plan.steps)
        self.stocks.fill(plan.stocks)
        self._show_queue()

    def _refuse(self, error: Exception) -> None:
        self.form.show_error(error)
        self.headline.setText("No plan yet")
        self.presence.setText("It will be back when this is mended.")
        self.trouble.tell(self.form.in_words(str(error)), "bad")
        self.chart.show_charts([])
        self.steps.fill({})
        self.stocks.clear()

    def _job(self, planned: Planned) -> Job:
        return job_for(self._workspace, self.files.path.stem, planned.text, self.bench.bench)

    def _enqueue(self) -> None:
        if self.planned:
            self.queue.add(self._job(self.planned))
            self.tabs.setCurrentWidget(self.queue)

    def _start(self) -> None:
        if self.queue.keys:
            self.queue_wanted.emit()
        elif self.planned:
            self.start_wanted.emit(self._job(self.planned))

    def _show_queue(self) -> None:
        count, is_free = len(self.queue.keys), not (self._running or self.queue.is_changing)
        self.tabs.setTabText(self.tabs.indexOf(self.queue), f"Queue ({count})")
        self.enqueue.setEnabled(self.planned is not None)
        self.start.setText("Start the queue" if count else "Start")
        self.start.setEnabled(bool(self.planned or count) and is_free)


def _by_kind(field: Field) -> dict[str, type[BaseModel]]:
    kinds = (
        (one, Field.of("kind", one.model_fields["kind"]))
        for one in field.tables
        if "kind" in one.model_fields
    )
    return {kind.choices[0]: schema for schema, kind in kinds}


def _on_bench(planned: Planned, bench: Path | Simulation) -> Planned:
    """A bench that cannot run it says why when it is started."""
    with suppress(InputError):
        if isinstance(bench, Path):
            return plan_on_bench(planned, bench)
        return plan_rehearsal(planned, bench)[0]
    return planned


@on_trial()  # each keystroke in a species' name or molar mass is planned
def _outlook(text: str, name: str, bench: Path | Simulation) -> _Outlook:
    planned = _on_bench(plan_text(text, name), bench)
    steps, total_s = planned.timetable()
    needed = dict.fromkeys(f"{round(step.at_s / 1800) / 2:g}" for step in steps if step.operator)
    when = ", ".join(list(needed)[:8]) + " h" + " and later" * (len(needed) > 8)
    return _Outlook(
        planned,
        f"{planned.plan.points} points in about {words.duration(total_s)}",
        f"You are needed after about {when}.",
        charts.of_plan(planned.plan),
        {
            "After": [words.duration(step.at_s) for step in steps],
            "Who": ["YOU" * step.operator for step in steps],
            "Step": [step.text for step in steps],
        },
        [
            words.Summary(recipe.what, {"Weigh": recipe.how})
            for recipe in outlook.recipes(planned.protocol, planned.plan)
        ],
    )
