"""The run in hand, which a process of its own drives."""

import time
from collections import deque
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtWidgets import QAbstractButton, QProgressBar, QSizePolicy, QTabWidget, QWidget

from labemf import runs
from labemf.acquisition import events
from labemf.gui.background import Background
from labemf.gui.chart_plot import ChartPlot
from labemf.gui.prompt import PromptCard
from labemf.gui.readouts import Readouts
from labemf.gui.run_bench import BenchName
from labemf.gui.run_buttons import RunButtons, Wish
from labemf.gui.run_log import RunLog
from labemf.gui.run_messages import Messages
from labemf.gui.run_state import RunState
from labemf.gui.session import Ended, News, Opened, Remark, Seen, Session
from labemf.gui.study import Study
from labemf.gui.tables import Summaries, Table
from labemf.gui.theme import SYMBOLS
from labemf.gui.timeline import Timeline
from labemf.gui.trace_card import TraceCard
from labemf.gui.widgets import Strip, column, label, row, simulated_banner, yielding
from labemf.gui.wording import chemical, of_a_run
from labemf.gui.workspace import Workspace
from labemf.report import words
from labemf.runs.roles import RunBench

_TICK_MS = 100
_MOST_TAKING_S = 0.015  # of one tick, so that a long run's history does not hold the window up
_LEFT_FOR_LATER = ("true γ±", "wait, min")
_CRASHED = "The run's process has gone. All that was measured is on disk. Press “Resume”."


class RunPage(QWidget):
    """The run that the window follows: its state, its prompt, its plots and its log."""

    ended, stop_refused = Signal(), Signal()
    state_changed = Signal(str)  # a sign for it
    resume_wanted, results_wanted = Signal(object), Signal(object)  # of a folder
    resume_elsewhere_wanted = Signal(object)  # likewise

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.session: Session | None = None
        self.running, self.state = False, RunState()
        self.study: Study | None = None
        self._ordering = Background(self, self._refused)
        self._stopping = Background(self, self._not_stopped)  # a stop waits behind no other order
        self._rereading = Background(self, self._refused)
        self._timeline, self._records = Timeline(), 0
        self.bench, self.log = BenchName(), RunLog(workspace)
        self.banner, self.readouts, self.strip = simulated_banner(), Readouts(), Strip()
        self.prompt, self.trace = PromptCard(), TraceCard(self._timeline)
        self._title, self.outlook = yielding(label("", "heading")), label("", "muted")
        self.progress, self.buttons = QProgressBar(textVisible=False), RunButtons()
        self.buttons.ordered.connect(self._order)
        self.prompt.answered.connect(  # its card has asked about an unlikely answer already
            lambda typed, seen: self._order(Wish("answer", typed, seen, sure=True))
        )
        self.log.amended.connect(self._reread)
        self.buttons.elsewhere_wanted.connect(
            lambda: self.resume_elsewhere_wanted.emit(self.folder)
        )
        self.prompt.sounds = workspace.preference("sound", True)
        self.buttons.sound.setChecked(self.prompt.sounds)
        self.buttons.sound.toggled.connect(self._switch_sound)
        self.buttons.resume_wanted.connect(lambda: self.resume_wanted.emit(self.folder))
        self.buttons.results_wanted.connect(lambda: self.results_wanted.emit(self.folder))
        self.setLayout(
            column(
                self.banner,
                self.readouts,
                column(
                    row((self._title, 1), self.bench, self.outlook, gap=24), self.progress, gap=4
                ),
                (row((self.trace, 1), (self._results(), 1)), 1),
                self.strip,
                self.prompt,
                self.buttons,
            )
        )
        self.strip.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        for part in (self.trace, self.tabs, self.buttons):
            for one in part.findChildren(QAbstractButton):  # a click must leave Enter to the prompt
                one.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self._timer = QTimer(self, interval=_TICK_MS)
        self._timer.timeout.connect(self.tick)
        self._show_no_run()

    def _results(self) -> QTabWidget:
        self.chart = ChartPlot("The result grows here, point by point.")
        self.points, self.summaries, self.messages = Table(), Summaries(), Messages(self.strip)
        self.points.chosen.connect(self._look_back)
        self.trace.back.clicked.connect(self.points.clearSelection)
        self.tabs = QTabWidget()
        # It takes what height is left, so that a long prompt cannot push the window off the screen.
        self.tabs.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Ignored)
        for title, tab in (
            ("Result", self.chart),
            ("Points", self.points),
            ("Log", self.log),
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
        """Follow the run whose folder `find` returns. Any that was on show goes on unwatched."""
        self.leave()
        self.session = Session(find, self._workspace.library)
        self.running = True
        self._clear(RunState())
        self._timer.start()
        self.session.begin()

    def _show_no_run(self) -> None:
        self.session = None
        self._clear(RunState(ending=("quiet", "No run yet")))
        self.readouts.detail.setText("Start one from Home or from Protocol.")

    def _clear(self, state: RunState) -> None:
        self.state, self.study, self._records = state, None, 0
        self.bench.show_bench(None)
        self.log.show_run(None)
        self.trace.timeline = self._timeline = Timeline()
        self.trace.go_live()
        self.banner.hide()
        for part in (
            self._title,
            self.summaries,
            self.outlook,
            self.readouts,
            self.readouts.detail,
        ):
            part.clear()
        self.progress.reset()
        self.chart.show_charts([])
        self.points.fill({})
        self.messages.forget()
        self._refresh()

    def leave(self) -> None:
        """Stop following the run, which goes on."""
        self._timer.stop()
        if self.session:
            self.session.leave()

    def tick(self) -> None:
        """Take in what the run has said since, and draw once."""
        inbox, news = self.session.inbox if self.session else deque(), None
        until_s = time.monotonic() + _MOST_TAKING_S
        while inbox and time.monotonic() < until_s:
            self._take(news := inbox.popleft())
            if isinstance(news, Study | Ended):  # enough drawing for one turn of the event loop
                break
        self._refresh()
        if news and not isinstance(news, Study) and not self.trace.past and self.isVisible():
            self.trace.redraw()

    def showEvent(self, _: object) -> None:
        """Catch up with what happened while another page was on show."""
        self.trace.redraw()
        self.prompt.take_focus()
        self._reread()

    def _reread(self) -> None:
        """A run that has ended may have been corrected, extended or discarded since."""
        if self.running or not (folder := self.folder) or not self.study:
            return
        records, session = self._records, self.session

        def read() -> tuple[runs.RunStatus, Study] | None:
            status = runs.status(folder)
            is_news = status.records != records and not status.is_live
            return (status, Study.of_run(runs.analyse(folder))) if is_news else None

        def show(found: tuple[runs.RunStatus, Study] | None) -> None:
            if found and session is self.session:
                self._records = found[0].records
                self.state.see_amended(found[0])
                self._show_ended(found[1])
                self.messages.withdraw_query()  # the log has the last word on it
                self._refresh()

        if folder.exists():
            self._rereading.do(read, show, droppable=True)
        else:
            self._show_no_run()

    def _switch_sound(self, on: bool) -> None:
        self.prompt.sounds = on
        self._workspace.prefer("sound", on)

    def _look_back(self, index: int) -> None:
        if self.folder:
            self.trace.look_back(self.folder, index)

    def _order(self, wish: Wish) -> None:
        if not (session := self.session) or not self.running:
            if wish.word != "set":  # a question was left open
                self.strip.tell("The run has ended, so nothing was done.", "bad")
            return
        sender = self._ordering
        if wish.word == "stop":
            self.state.stopping, sender = True, self._stopping
        sender.do(lambda: session.tell(wish.word, wish.value, wish.seen, wish.sure), lambda _: None)
        self._refresh()

    def _refused(self, error: Exception) -> None:
        self.prompt.is_sent = False
        self._say(Remark(of_a_run(error, self.folder), "bad"))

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
                self._title.setText(chemical(live.title) or Path(live.folder).name)
                self.banner.setVisible(live.simulated)
                if screen:
                    self._timeline.add(screen)
                self.state.see(news)
                if live.records != self._records or not live.is_live:
                    self._records = live.records
                    self.log.show_run(self.folder)
                if live.state == "crashed":
                    self._say(Remark(_CRASHED, "bad"))
            case RunBench():
                self.bench.show_bench(news)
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
        self.messages.say(remark, self.status.time_s if self.status else None)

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
            self._show_ended(outcome)
            self._reread()
        self.ended.emit()

    def _show_ended(self, study: Study) -> None:
        self._show(study)
        self.summaries.fill(study.summaries, study.warnings)
        done, planned = self.state.points
        self.progress.setMaximum(max(planned, 1))
        self.progress.setValue(done)
        self.readouts.detail.setText(f"Saved in {study.path.name}")
        self.outlook.setText(f"{done} of {planned} points")

    def _refresh(self) -> None:
        state, (tone, headline) = self.state, self.state.headline()
        self.readouts.say(tone, headline)
        self.state_changed.emit(SYMBOLS[tone] if self.running or tone == "bad" else "")
        seen = state.current
        self.prompt.keep_in_step(seen.live if seen else None)
        focus = Qt.FocusPolicy.TabFocus if self.prompt.asked else Qt.FocusPolicy.StrongFocus
        for one in (self.points, self.log.table, self.summaries, self.messages):
            one.setFocusPolicy(focus)  # so that a click leaves the keyboard with a prompt
        has_room = not self.prompt.asked or not self.prompt.asked.choices  # for the drift's plot
        if has_room != self.trace.plot.below.isVisible():
            self.trace.plot.show_lower(has_room)
        if not has_room:
            self.messages.withdraw_doubt()  # the prompt says the same
        self.readouts.potential.set(state.sample.E_mV if state.sample else None)
        self.readouts.temperature.set(state.temperature_C)
        self.readouts.set_drift(state.verdict)
        if not self.running:
            result = self.study.run if self.study else None
            has_a_file = bool(self.bench.bench and not self.bench.bench.is_rehearsal)
            can_resume = bool(result and not result.complete)
            self.buttons.offer_afterwards(bool(result), can_resume, has_a_file)
            return
        self.buttons.offer(seen, bool(state.verdict), state.waits_for_a_person)
        step = f"Step {state.screen.step + 1}: {state.screen.text}" if seen and state.screen else ""
        self.readouts.detail.setText("\n".join(filter(None, (chemical(step), state.advice()))))
        if seen and (screen := seen.screen) and (ends := seen.live.ends):
            self.progress.setMaximum(screen.points)
            self.progress.setValue(screen.points_done)
            self.outlook.setText(
                f"{screen.points_done} of {screen.points} points  ·  about "
                f"{words.duration(screen.time_left_s)} left  ·  ends {ends.astimezone():%a %H:%M}"
            )
