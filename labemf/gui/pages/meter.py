"""The voltmeter without a protocol: watch it settle, and record a point by hand."""

from datetime import datetime
from functools import partial
from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QWidget

from labemf.acquisition import events
from labemf.bench import BenchFault, parse_bench
from labemf.equilibrium import Verdict
from labemf.errors import InputError
from labemf.files.text import read_text
from labemf.gui import readouts
from labemf.gui.bench_choice import BenchChoice
from labemf.gui.meter_points import MeterPoints
from labemf.gui.timeline import Timeline
from labemf.gui.trace_card import TraceCard
from labemf.gui.watcher import BUSY, Watcher
from labemf.gui.widgets import Strip, button, column, label, row, simulated_banner
from labemf.gui.workspace import Workspace
from labemf.runs.watching import MeterLog, watch_meter

_SIMULATED_SPEED = 60  # times faster than life
_DRAW_EVERY_MS = 100


class MeterPage(QWidget):
    """The potential and its drift without a protocol, and the points recorded from it."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._timeline = workspace, Timeline()
        self.latest: tuple[events.Sample, Verdict] | None = None
        self.banner, self.readouts, self.strip = simulated_banner(), readouts.Readouts(), Strip()
        self.trace, self.points = TraceCard(self._timeline), MeterPoints(self.strip)
        self.bench = BenchChoice(workspace)
        self.bench.setToolTip("The bench whose voltmeter is read")
        self.connect_button = button(
            "Connect", self._connect, tip="Read the voltmeter, or leave it to others again"
        )
        self.connect_button.setMinimumWidth(130)
        self.points.record_wanted.connect(self._record)
        self.points.afresh_wanted.connect(self._afresh)
        self.points.deleted.connect(self._unmark)
        self.watcher = Watcher(self, self.strip.complain)
        self.watcher.switched.connect(self._switched)
        self._drawing = QTimer(self, singleShot=True, interval=_DRAW_EVERY_MS)
        self._drawing.timeout.connect(self.trace.redraw)
        self.setLayout(
            column(
                row(
                    label("Meter", "title"),
                    self.bench,
                    self.connect_button,
                    None,
                    (self.banner, 20),
                ),
                self.readouts,
                (row((self.trace, 3), (self.points, 2)), 1),
                self.strip,
            )
        )
        self._switched(False)

    def set_running(self, running: bool) -> None:
        """Keep off the instruments while a run has them."""
        self.connect_button.setEnabled(not running)
        self.strip.tell(BUSY if running else "", "quiet")

    def _connect(self) -> None:
        if self.watcher.controls:
            self.watcher.stop()
        else:
            self.bench.once_saved(self._watch)

    def _watch(self) -> None:
        try:
            text = read_text(bench) if isinstance(bench := self.bench.bench, Path) else None
            simulated = text is None or bool(parse_bench(text, str(bench)).simulation)
        except InputError as error:
            self.strip.complain(error)
            return
        kind = "simulated-meter" if simulated else "meter"
        name = f"{kind}-{datetime.now():%Y%m%d-%H%M%S}.csv"
        self.points.begin(MeterLog(self._workspace.folder("runs") / name, simulated))
        self.trace.timeline = self._timeline = Timeline()
        self.banner.setVisible(simulated)
        self.strip.tell("")
        self.watcher.start(partial(watch_meter, text), self._show, _SIMULATED_SPEED)

    def _switched(self, on: bool) -> None:
        self.connect_button.setText("Disconnect" if on else "Connect")
        self.bench.setEnabled(not on)
        self.points.afresh.setEnabled(on)
        self._blank()
        self.readouts.say("busy" if on else "quiet", "Connecting" if on else "Not connected")
        self.readouts.detail.setText("" if on else "Choose a bench, and press Connect.")

    def _blank(self) -> None:
        self.latest = None
        self.points.record.setEnabled(False)
        self.readouts.clear()
        self.readouts.detail.clear()

    def _show(self, sample: events.Sample | BenchFault, verdict: Verdict | None) -> None:
        if isinstance(sample, BenchFault) or verdict is None:
            self._blank()
            self.readouts.say("bad", "No reading, trying again")
            self.strip.tell(str(sample), "bad")
            return
        if not self.latest:
            self.strip.tell("")
        self.latest = sample, verdict
        self._timeline.add(sample)
        self._timeline.judged(sample.time_s, verdict)
        self.readouts.say(*readouts.of_verdict(verdict))
        self.readouts.detail.setText(readouts.advice_on(verdict))
        self.readouts.potential.set(sample.E_mV)
        self.readouts.temperature.set(sample.cell_C)
        self.readouts.set_drift(verdict)
        self.points.record.setEnabled(not verdict.fault)
        if not self._drawing.isActive() and self.isVisible():
            self._drawing.start()

    def _afresh(self) -> None:
        if self.watcher.controls:
            self.watcher.controls.order("measure again", 0)
            self._blank()

    def _record(self) -> None:
        if self.latest:
            sample, verdict = self.latest
            if self.points.add(verdict, sample.cell_C):
                self._timeline.points.append((sample.time_s, verdict.E_mV or sample.E_mV))

    def _unmark(self, index: int) -> None:
        del self._timeline.points[index]
        self.trace.redraw()
