"""The run in hand."""

from collections import deque
from datetime import datetime, timedelta
from pathlib import Path

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QListWidget, QProgressBar, QTabWidget, QWidget

from labemf.acquisition import events
from labemf.acquisition.remarks import warning_in
from labemf.gui import readouts
from labemf.gui.chart_plot import ChartPlot
from labemf.gui.prompt import PromptCard
from labemf.gui.run_buttons import RunButtons
from labemf.gui.session import Asked, Ended, Job, News, Opened, Session
from labemf.gui.study import Study
from labemf.gui.tables import Summaries, Table
from labemf.gui.theme import SYMBOLS, Tone
from labemf.gui.timeline import Timeline
from labemf.gui.trace_card import TraceCard
from labemf.gui.widgets import Strip, column, label, row, simulated_banner, yielding
from labemf.gui.workspace import Workspace
from labemf.report import words

_TICK_MS, _MOST_PER_TICK, _MOST_MESSAGES = 100, 2000, 500
_LEFT_FOR_LATER = ("true γ±", "wait, min")
_DOING = {
    "thermostat": "Reaching temperature",
    "prime": "Priming",
    "fill": "Filling",
    "soak": "Conditioning",
    "add": "Adding",
    "measure": "Measuring",
}


class RunPage(QWidget):
    ended = Signal(bool)  # whether the run is complete
    state_changed = Signal(str)  # a sign for it
    resume_wanted, results_wanted = Signal(object), Signal(object)  # of a folder

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.session: Session | None = None
        self.running, self._folder = False, Path()
        self.status: events.Status | None = None
        self.study: Study | None = None
        self._standing: tuple[Tone, str] | None = "quiet", "No run yet"  # overrules the status
        self._faulty = self._paused = False
        self._timeline = Timeline()
        self.banner, self.readouts, self.strip = simulated_banner(), readouts.Readouts(), Strip()
        self.prompt, self.trace = PromptCard(), TraceCard(self._timeline)
        self._title, self.outlook = yielding(label("", "heading")), label("", "muted")
        self.progress, self.buttons = QProgressBar(textVisible=False), RunButtons()
        self.buttons.pressed.connect(self._refresh)
        self.buttons.resume.clicked.connect(lambda: self.resume_wanted.emit(self._folder))
        self.buttons.results.clicked.connect(lambda: self.results_wanted.emit(self._folder))
        self.setLayout(
            column(
                self.banner,
                self.readouts,
                column(row((self._title, 1), self.outlook), self.progress, gap=4),
                self.prompt,
                self.strip,
                (row((self.trace, 1), (self._results(), 1)), 1),
                self.buttons,
            )
        )
        self.readouts.detail.setText("Start one from Home or from Protocol.")
        self._refresh()
        self._timer = QTimer(self, interval=_TICK_MS)
        self._timer.timeout.connect(self.tick)

    def _results(self) -> QTabWidget:
        self.chart = ChartPlot("The result grows here, point by point.")
        self.points, self.summaries, self.messages = Table(), Summaries(), QListWidget()
        self.messages.setWordWrap(True)
        self.points.chosen.connect(lambda index: self.trace.look_back(self._folder, index))
        self.trace.back.clicked.connect(self.points.clearSelection)
        self.tabs = QTabWidget()
        for title, tab in (
            ("Result", self.chart),
            ("Points", self.points),
            ("Figures", self.summaries),
            ("Messages", self.messages),
        ):
            self.tabs.addTab(tab, title)
        return self.tabs

    def follow(self, what: Job | Path) -> Session:
        """The session that is returned has yet to begin."""
        session = Session(what, self._workspace, self.buttons.speed.currentData())
        self.session, self.running, self.status, self.study = session, True, None, None
        self._folder, self.buttons.controls = session.folder, session.controls
        self._standing, self._faulty, self._paused = None, False, False
        for part in (
            self.messages,
            self.summaries,
            self.outlook,
            self.readouts,
            self.readouts.detail,
        ):
            part.clear()
        self.progress.reset()
        self.chart.show_charts([])
        self.points.fill({})
        self.strip.tell("")
        self._timer.start()
        self._refresh()
        return session

    def tick(self) -> None:
        """Take in what the run has said since, and draw once."""
        inbox, news = self.session.inbox if self.session else deque(), None
        for _ in range(min(len(inbox), _MOST_PER_TICK)):
            self._take(news := inbox.popleft())
            if isinstance(news, Study | Ended):  # enough drawing for one turn of the event loop
                break
        self.prompt.close_if_over()
        self._refresh()
        if news and not isinstance(news, Study) and not self.trace.past and self.isVisible():
            self.trace.redraw()

    def showEvent(self, _: object) -> None:
        self.trace.redraw()
        self.prompt.take_focus()

    def _take(self, news: News) -> None:
        match news:
            case Opened():
                self._title.setText(news.title)
                self.banner.setVisible(news.simulated)
                self.buttons.speed.setVisible(news.paced)
                self.trace.timeline = self._timeline = news.timeline
                self.trace.go_live()
            case Asked():
                self.prompt.ask(news)
            case Study():
                self._show(news)
            case Ended():
                self._end(news.outcome)
            case str():
                warning = news.removeprefix("Warning: ")
                self._message(warning, "quiet" if warning == news else "attention")
            case _:
                self._timeline.add(news)
                self._heed(news)

    def _heed(self, event: events.Event) -> None:
        match event:
            case events.Sample():
                self._faulty = False
                self.readouts.potential.set(event.E_mV)
                self.readouts.temperature.set(event.cell_C)
            case events.Status():
                if not event.verdict and not self._paused:  # it is not being read
                    self.readouts.potential.set(None)
                    self.readouts.temperature.set(event.temperature_C)
                self.status, self._faulty = event, False
            case events.Paused() | events.Continued():
                self._paused = isinstance(event, events.Paused)
            case events.Point() if self.status:
                self._message(
                    words.of_point(event, self.status.points_done + 1),
                    "good" if event.settled else "attention",
                )
            case events.Record() if warning := warning_in(event):
                if isinstance(event, events.Fault):
                    self._faulty = True
                    self.readouts.potential.set(None)
                self._message(warning, "attention")
            case events.Noted():
                self._message(f"Note: {event.text}", "quiet")
            case events.Stopped():
                by_hand = self.buttons.controls.stopping
                self._standing = "quiet" if by_hand else "bad", "Stopped"
                self._message(event.reason, "quiet" if by_hand else "bad")

    def _message(self, text: str, tone: Tone) -> None:
        at = f"{words.duration(self.status.time_s)}  " if self.status else ""
        self.messages.insertItem(0, f"{SYMBOLS[tone]}  {at}{text}")
        self.messages.takeItem(_MOST_MESSAGES)
        if tone in ("attention", "bad"):
            self.strip.tell(f"At {at.strip()}: {text}" if at else text, tone)

    def _show(self, study: Study) -> None:
        self.study = study
        self.chart.show_charts(study.charts)
        columns = study.table
        self.points.fill({name: columns[name] for name in columns if name not in _LEFT_FOR_LATER})
        self.summaries.fill(study.summaries)

    def _end(self, outcome: Study | Exception) -> None:
        self.running = False
        self._timer.stop()
        self.readouts.clear()
        complete = False
        if isinstance(outcome, Exception):
            self._standing = "bad", "Stopped" if self.status else "Not started"
            self._message(str(outcome), "bad")
        else:
            self._show(outcome)
            self.summaries.fill(outcome.summaries, outcome.warnings)
            if complete := bool(outcome.run and outcome.run.complete):
                self._standing = "good", "Complete"
                self.progress.setValue(self.progress.maximum())
            self.readouts.detail.setText(f"Saved in {outcome.path.name}")
            self.outlook.setText(f"{len(outcome.points)} points")
            if outcome.run and outcome.run.stop_reason and not self._standing:  # a full disk
                self._standing = "bad", "Stopped"
                self._message(outcome.run.stop_reason, "bad")
        self.ended.emit(complete)

    def _refresh(self) -> None:
        tone, state = self._state()
        self.readouts.say(tone, state)
        self.state_changed.emit(SYMBOLS[tone] if self.running or tone == "bad" else "")
        if not self.running:
            result = self.study.run if self.study else None
            self.buttons.offer_afterwards(bool(result), bool(result and not result.complete))
            return
        status = None if self._standing or self.buttons.controls.stopping else self.status
        verdict = status.verdict if status and not (self._paused or self._faulty) else None
        self.readouts.set_drift(verdict)
        self.buttons.offer(status, bool(verdict), self._paused or bool(self.prompt.asked))
        if status:
            self.readouts.detail.setText(f"Step {status.step + 1}: {status.text}")
            self.progress.setMaximum(status.points)
            self.progress.setValue(status.points_done)
            self.outlook.setText(self._outlook(status))

    def _state(self) -> tuple[Tone, str]:
        if self._standing:
            return self._standing
        if self.buttons.controls.stopping:
            return "attention", "Stopping"
        if not self.status:
            return "busy", "Connecting"
        if self.prompt.asked:
            return "attention", "Your turn"
        if self._faulty:
            return "bad", "Fault, trying again"
        if self.buttons.controls.paused:
            return "attention", "Paused" if self._paused else "Pausing"
        if self.status.verdict:
            return readouts.of_verdict(self.status.verdict)
        return "busy", _DOING[self.status.do]

    def _outlook(self, status: events.Status) -> str:
        speed = (
            self.buttons.speed.currentData() if self.buttons.speed.isVisibleTo(self.buttons) else 1
        )
        end = datetime.now() + timedelta(seconds=status.time_left_s / speed)
        return (
            f"{status.points_done} of {status.points} points  ·  "
            f"about {words.duration(status.time_left_s)} left  ·  ends {end:%a %H:%M}"
        )
