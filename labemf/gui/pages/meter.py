"""The voltmeter without a protocol: watch it settle, and record a point by hand."""

from datetime import datetime
from functools import partial
from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QLineEdit, QWidget

from labemf import thermo
from labemf.acquisition import events
from labemf.bench import BenchFault, parse_bench
from labemf.equilibrium import Verdict
from labemf.errors import InputError
from labemf.files.numbers import number_or_none
from labemf.files.text import read_text
from labemf.gui import readouts
from labemf.gui.bench_choice import BenchChoice
from labemf.gui.tables import Table
from labemf.gui.timeline import Timeline
from labemf.gui.trace_card import TraceCard
from labemf.gui.watcher import BUSY, Watcher
from labemf.gui.widgets import Strip, button, card, column, label, row, simulated_banner
from labemf.gui.workspace import Workspace
from labemf.runs.watching import MeterLog, watch_meter

_SIMULATED_SPEED = 60


class MeterPage(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._timeline = workspace, Timeline()
        self.log: MeterLog | None = None
        self.latest: tuple[events.Sample, Verdict] | None = None
        self.banner, self.readouts, self.strip = simulated_banner(), readouts.Readouts(), Strip()
        self.trace, self.points = TraceCard(self._timeline), Table()
        self.bench = BenchChoice(workspace)
        self.connect_button = button("Connect", self._connect)
        self.connect_button.setMinimumWidth(130)
        self.salt, self.molality = QLineEdit("NaCl"), QLineEdit()
        self.note = QLineEdit(placeholderText="Note")
        self.record = button("Record this point", self._record, "primary")
        self.afresh = button("New solution", self._afresh)
        self.watcher = Watcher(self, self.strip.complain)
        self.watcher.switched.connect(self._switched)
        self._drawing = QTimer(self, singleShot=True, interval=100)
        self._drawing.timeout.connect(self.trace.redraw)
        solution = row(
            label("Salt"), self.salt, label("at"), self.molality, label("mol/kg", "muted")
        )
        recording = card(
            column(solution, self.note, row(self.afresh, (self.record, 1)), (self.points, 1))
        )
        self.setLayout(
            column(
                self.banner,
                row(label("Meter", "title"), self.bench, self.connect_button, None),
                self.readouts,
                self.strip,
                (row((self.trace, 3), (recording, 2)), 1),
            )
        )
        self._switched(False)

    def set_running(self, running: bool) -> None:
        self.connect_button.setEnabled(not running)
        self.strip.tell(BUSY if running else "", "quiet")

    def _connect(self) -> None:
        if self.watcher.controls:
            self.watcher.stop()
            return
        try:
            text = read_text(bench) if isinstance(bench := self.bench.bench, Path) else None
            simulated = text is None or bool(parse_bench(text, str(bench)).simulation)
        except InputError as error:
            self.strip.complain(error)
            return
        name = f"{'simulated-' * simulated}meter-{datetime.now():%Y%m%d-%H%M%S}.csv"
        self.log = MeterLog(self._workspace.folder("runs") / name, simulated)
        self.trace.timeline = self._timeline = Timeline()
        self.banner.setVisible(simulated)
        self.points.fill({})
        self.strip.tell("")
        self.watcher.start(partial(watch_meter, text), self._show, _SIMULATED_SPEED)

    def _switched(self, on: bool) -> None:
        self.connect_button.setText("Disconnect" if on else "Connect")
        self.bench.setEnabled(not on)
        self.afresh.setEnabled(on)
        self._blank()
        self.readouts.say("busy" if on else "quiet", "Connecting" if on else "Not connected")

    def _blank(self) -> None:
        self.latest = None
        self.record.setEnabled(False)
        self.readouts.clear()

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
        self.readouts.potential.set(sample.E_mV)
        self.readouts.temperature.set(sample.cell_C)
        self.readouts.set_drift(verdict)
        self.record.setEnabled(not verdict.fault)
        if not self._drawing.isActive() and self.isVisible():
            self._drawing.start()

    def _afresh(self) -> None:
        if self.watcher.controls:
            self.watcher.controls.order("measure again", 0)
            self._blank()

    def _record(self) -> None:
        if not (self.latest and self.log):
            return
        (sample, verdict), points = self.latest, self.log.points
        try:
            self.log.record(verdict, sample.cell_C, self._typed_solution(), self.note.text())
        except (InputError, thermo.ThermoError) as error:
            self.strip.complain(error)
        else:
            self.strip.tell(f"Point {len(points)} is saved in {self.log.path}")
            self._timeline.points.append((sample.time_s, points[-1]["E_mV"]))
            self.note.clear()
        self.points.fill(
            {
                "Solution, mol/kg": [
                    " ".join(f"{m:g} {s}" for s, m in p["molality"].items()) for p in points
                ],
                "E, mV": [f"{point['E_mV']:.3f}" for point in points],
                "": ["settled" if point["settled"] else "forced" for point in points],
                "Note": [point["note"] for point in points],
            }
        )

    def _typed_solution(self) -> dict[str, float]:
        if (molality := number_or_none(self.molality.text())) is None:
            return {}
        return {thermo.parse_salt(self.salt.text()).formula: molality}
