"""The run in hand, which a process of its own drives."""

from collections import deque
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QListWidget, QProgressBar, QTabWidget, QWidget

from labemf.acquisition import events
from labemf.gui.background import Background
from labemf.gui.chart_plot import ChartPlot
from labemf.gui.prompt import PromptCard
from labemf.gui.readouts import Readouts
from labemf.gui.run_buttons import RunButtons
from labemf.gui.run_state import RunState
from labemf.gui.session import Ended, News, Opened, Remark, Seen, Session
from labemf.gui.study import Study
from labemf.gui.tables import Summaries, Table
from labemf.gui.theme import SYMBOLS
from labemf.gui.timeline import Timeline
from labemf.gui.trace_card import TraceCard
from labemf.gui.widgets import Strip, column, label, row, simulated_banner, yielding
from labemf.gui.workspace import Workspace
from labemf.report import words
from labemf.runs import RunStatus

_TICK_MS, _MOST_PER_TICK, _MOST_MESSAGES = 100, 2000, 500
_LEFT_FOR_LATER = ("true γ±", "wait, min")
_CRASHED = "The run's process has gone. All that was measured is on disk, and it can be resumed."


class RunPage(QWidget):
    ended, stop_refused = Signal(), Signal()
    state_changed = Signal(str)  # a sign for it
    resume_wanted, results_wanted = Signal(object), Signal(object)  # of a folder

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.session: Session | None = None
        self.running, self.state = False, RunState(ending=("quiet", "No run yet"))
        self.study: Study | None = None
        self._ordering = Background(self, self._refused)
        self._stopping = Background(self, self._not_stopped)  # a stop waits behind no other order
        self._timeline = Timeline()
        self.banner, self.readouts, self.strip = simulated_banner(), Readouts(), Strip()
        self.prompt, self.trace = PromptCard(), TraceCard(self._timeline)
        self._title, self.outlook = yielding(label("", "heading")), label("", "muted")
        self.progress, self.buttons = QProgressBar(textVisible=False), RunButtons()
        self.buttons.ordered.connect(self._order)
        self.prompt.answered.connect(lambda typed, seen: self._order("answer", typed, seen))
        self.buttons.resume_wanted.connect(lambda: self.resume_wanted.emit(self.folder))
        self.buttons.results_wanted.connect(lambda: self.results_wanted.emit(self.folder))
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
        self.points.chosen.connect(self._look_back)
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

    @property
    def folder(self) -> Path | None:
        """None until the run has been started."""
        return self.session.folder if self.session else None

    @property
    def status(self) -> events.Status | None:
        """How the step in hand was last seen to go."""
        return self.state.screen

    def follow(self, find: Callable[[], Path]) -> None:
        """The run whose folder `find` returns. Any that was on show goes on unwatched."""
        self.leave()
        self.session = Session(find, self._workspace.library)
        self.running, self.state, self.study = True, RunState(), None
        self.trace.timeline = self._timeline = Timeline()
        self.trace.go_live()
        self.banner.hide()
        for part in (
            self._title,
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
        self.session.begin()

    def leave(self) -> None:
        """Stop following the run, which goes on."""
        self._timer.stop()
        if self.session:
            self.session.leave()

    def tick(self) -> None:
        """Take in what the run has said since, and draw once."""
        inbox, news = self.session.inbox if self.session else deque(), None
        for _ in range(min(len(inbox), _MOST_PER_TICK)):
            self._take(news := inbox.popleft())
            if isinstance(news, Study | Ended):  # enough drawing for one turn of the event loop
                break
        self._refresh()
        if news and not isinstance(news, Study) and not self.trace.past and self.isVisible():
            self.trace.redraw()

    def showEvent(self, _: object) -> None:
        self.trace.redraw()
        self.prompt.take_focus()

    def _look_back(self, index: int) -> None:
        if self.folder:
            self.trace.look_back(self.folder, index)

    def _order(self, word: str, value: str, seen: RunStatus | None) -> None:
        if not (session := self.session) or not self.running:
            if word != "set":  # a question was left open
                self.strip.tell("The run has ended, so nothing was done.", "bad")
            return
        self.state.stopping |= word == "stop"
        (self._stopping if word == "stop" else self._ordering).do(
            # The prompt's card has asked about an unlikely answer already.
            lambda: session.tell(word, value, seen, sure=word == "answer"),
            lambda _: None,
        )
        self._refresh()

    def _refused(self, error: Exception) -> None:
        self.prompt.is_sent = False
        text = str(error).replace(" See labemf status.", "")
        self._say(
            Remark(text.replace(str(self.folder), self.folder.name) if self.folder else text, "bad")
        )

    def _not_stopped(self, error: Exception) -> None:
        if self.running and self.state.stopping and not self.state.ending:
            self.state.stopping = False
            self._refused(error)
            self.stop_refused.emit()

    def _take(self, news: News) -> None:
        match news:
            case Opened():
                self.buttons.speed.setVisible(news.paced)
                self.trace.timeline = self._timeline = news.timeline
                self.trace.go_live()
            case Seen(live, screen):
                self._title.setText(live.title or Path(live.folder).name)
                self.banner.setVisible(live.simulated)
                if screen:
                    self._timeline.add(screen)
                self.state.see(news)
                if live.state == "crashed":
                    self._say(Remark(_CRASHED, "bad"))
            case Remark():
                self._say(news)
            case Study():
                self._show(news)
            case Ended():
                self._end(news.outcome)
            case _:
                self._timeline.add(news)
                self.state.heed(news)

    def _say(self, remark: Remark) -> None:
        time_s = self.status.time_s if remark.time_s is None and self.status else remark.time_s
        at = "" if time_s is None else f"{words.duration(time_s)}  "
        self.messages.insertItem(0, f"{SYMBOLS[remark.tone]}  {at}{remark.text}")
        self.messages.takeItem(_MOST_MESSAGES)
        if remark.tone in ("attention", "bad") and not remark.past:
            self.strip.tell(f"At {at.strip()}: {remark.text}" if at else remark.text, remark.tone)

    def _show(self, study: Study) -> None:
        self.study = study
        self.chart.show_charts(study.charts)
        columns = study.table
        self.points.fill({name: columns[name] for name in columns if name not in _LEFT_FOR_LATER})
        self.summaries.fill(study.summaries)

    def _end(self, outcome: Study | Exception) -> None:
        self.running = False
        self._timer.stop()
        if isinstance(outcome, Exception):
            lost = "Out of sight" if self.folder else "Not started"
            self.state.ending = self.state.ending or ("bad", lost)
            self._say(Remark(str(outcome), "bad"))
        else:
            self._show(outcome)
            self.summaries.fill(outcome.summaries, outcome.warnings)
            if outcome.run and outcome.run.complete:
                self.progress.setMaximum(1)
                self.progress.setValue(1)
            self.readouts.detail.setText(f"Saved in {outcome.path.name}")
            self.outlook.setText(f"{len(outcome.points)} points")
        self.ended.emit()

    def _refresh(self) -> None:
        state, (tone, headline) = self.state, self.state.headline()
        self.readouts.say(tone, headline)
        self.state_changed.emit(SYMBOLS[tone] if self.running or tone == "bad" else "")
        seen = state.current
        self.prompt.keep_in_step(seen.live if seen else None)
        has_room = not self.prompt.asked or not self.prompt.asked.choices  # for the drift's plot
        if has_room != self.trace.plot.below.isVisible():
            self.trace.plot.show_lower(has_room)
        self.readouts.potential.set(state.sample.E_mV if state.sample else None)
        self.readouts.temperature.set(state.temperature_C)
        self.readouts.set_drift(state.verdict)
        if not self.running:
            result = self.study.run if self.study else None
            self.buttons.offer_afterwards(bool(result), bool(result and not result.complete))
            return
        self.buttons.offer(seen, bool(state.verdict), state.waits_for_a_person)
        if seen and (screen := seen.screen) and (ends := seen.live.ends):
            self.readouts.detail.setText(f"Step {screen.step + 1}: {screen.text}")
            self.progress.setMaximum(screen.points)
            self.progress.setValue(screen.points_done)
            self.outlook.setText(
                f"{screen.points_done} of {screen.points} points  ·  about "
                f"{words.duration(screen.time_left_s)} left  ·  ends {ends.astimezone():%a %H:%M}"
            )
