"""A run in progress: what every step needs in order to act, wait and report."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

from labemf.acquisition import events
from labemf.acquisition.bench_equipment import equipment_of
from labemf.acquisition.controls import Controls
from labemf.acquisition.fillings import Measured
from labemf.acquisition.journal import Journal
from labemf.acquisition.listeners import Listener, Listeners
from labemf.acquisition.log import log_of
from labemf.acquisition.progress import Progress
from labemf.acquisition.time_forecasts import Forecaster, TimeForecast
from labemf.bench import Bench, RealClock
from labemf.bench.roles import ROUNDING_S, sleep_until
from labemf.equilibrium import Verdict
from labemf.equilibrium.heading import Expected
from labemf.errors import RunStopped
from labemf.protocol import Equilibrium, Protocol, Thermostat

# How long a record waits for a journal that another program holds: as a rule, and after a stop.
_JOURNAL_PATIENCE_S, _PATIENCE_TO_STOP_S = 600.0, 2.0

# The records that only the step in hand can make, and a step that was withdrawn must not.
_OF_THE_STEP = (
    events.Prepared
    | events.Filled
    | events.DrainBegun
    | events.Drained
    | events.AdditionBegun
    | events.Point
    | events.Doubted
)
_CHANGING_THE_FORECAST = events.BathReady | events.Replanned | events.Adjusted


class StepWithdrawn(Exception):
    """The plan or the journal has changed under the step in hand. The loop looks at them afresh."""


@dataclass(frozen=True)
class Expectation:
    """What the cell should read, with what it now holds. Any one of the `potentials` will do."""

    potentials: Sequence[Expected]
    """The equilibrium potentials that would bear the journal out."""
    last_mV: float
    """The potential of the latest point that the expectation rests on, in mV."""
    suspects: tuple[int, ...]
    """The steps of the points that it rests on, if nothing has borne those out yet."""


class Run:
    """A run in progress, with all that a step needs in order to act, wait and report.

    `expect` is given the bench time, and says what the cell should read. Without it, the cell's
    response is not checked. `review` is given the group of a titration that has ended, and returns
    the words for the checks that it fails, or None.
    """

    def __init__(
        self,
        protocol: Protocol,
        bench: Bench,
        journal: Journal,
        listeners: Sequence[Listener],
        controls: Controls,
        progress: Progress | None = None,
        expect: Callable[[float], Expectation | None] = lambda _: None,
        review: Callable[[int], str | None] = lambda _: None,
    ) -> None:
        self.protocol, self.bench, self.journal = protocol, bench, journal
        self.controls, self.log = controls, log_of(journal.folder)
        self.listeners = Listeners(
            listeners, self.log, warn=lambda text: self.record(events.Warned, text=text)
        )
        self.progress = progress or journal.progress()
        self.equipment = equipment_of(bench.file)
        self.bench_text = journal.header.bench_text
        self.bench_path: str | None = None
        """The path of the file that `bench_text` has just been read from, if there is one."""
        self.expect, self.review = expect, review
        self.reviewed: Measured | None = None
        """The last point of the latest titration to be reviewed."""
        self.monitor_due_s = self.idle_sample_due_s = 0.0
        self.probe_offset_C = 0.0
        """What was taken off the latest temperature of a probe."""
        self.cell_unseen = bool(self.progress.fillings or self.progress.exchange)
        """Whether the run was resumed, and nothing has shown since what is in the cell."""
        self.counted_at: dict[str, int] = {}
        """By role, a doser's number of connections when its counter was last compared."""
        self._failing: set[str] = set()
        self._journal_held, self._restorations = False, 0
        self._forecaster = Forecaster(
            protocol.cell.salt, self.equipment, bench.clock, journal.header.pace
        )
        self._forecast: TimeForecast | None = None
        self.in_step = self._withdrawn = self.is_ending = False
        self._zero_s = bench.clock.now_s() - journal.last_time_s()
        bench.traffic.folder = journal.folder

    @property
    def time_s(self) -> float:
        """The bench time since the run began, in seconds. It leaves out the time of stops."""
        return self.bench.clock.now_s() - self._zero_s

    @property
    def rule(self) -> Equilibrium:
        """The protocol's [equilibrium] settings, with any changes made during the run."""
        if not self.progress.adjusted:
            return self.protocol.equilibrium
        changed = self.progress.adjusted.keys() & Equilibrium.model_fields.keys()
        update = {key: self.progress.adjusted[key] for key in changed}
        rule = self.protocol.equilibrium
        return rule.model_copy(update=update) if update else rule

    @contextmanager
    def step(self) -> Iterator[None]:
        """Enclose one try at the step in hand.

        It ends quietly if that step is withdrawn meanwhile.
        """
        self.in_step = True
        try:
            with suppress(StepWithdrawn):
                yield
        finally:
            self.in_step = self._withdrawn = False

    def record(self, kind: type[events.Record], **fields: Any) -> None:
        """Emit a record of that kind, for the present time and the step in hand."""
        self.emit(kind(self.time_s, self.progress.step, **fields))

    def note_fault(self, role: str, text: str) -> None:
        """Record that the instrument in that role has failed."""
        self._failing.add(role)
        self.record(events.Fault, text=text, role=role)

    def note_answer(self, role: str) -> None:
        """Note that an instrument has answered, and record its recovery if it had failed."""
        if role in self._failing:
            self._failing.remove(role)
            self.record(events.Recovered, role=role)

    def emit(self, event: events.Event) -> None:
        """Save an event, apply it to the progress, and only then tell the listeners."""
        if self._withdrawn and isinstance(event, _OF_THE_STEP):
            raise StepWithdrawn
        if not isinstance(event, events.Status):
            self._save(event)
        if isinstance(event, events.Record):
            step = self.progress.step
            self.progress.apply(event)
            if self.progress.step != step or isinstance(event, _CHANGING_THE_FORECAST):
                self._forecast = None
            if isinstance(event, events.Replanned) and event.first == step:
                self._withdrawn = self.in_step
        self.listeners.tell(event)

    def _save(self, event: events.Record | events.Sample) -> None:
        """While another program holds the journal, sampling goes on, but nothing else does."""
        saved, was_held = self.journal.write(event), self._journal_held
        self._journal_held = not saved
        if not saved and not was_held:
            text = "Another program holds the journal. Readings are kept until it lets go."
            warning = events.Warned(event.time_s, event.step, text)
            self.journal.write(warning)
            self.listeners.tell(warning)
        while not saved and isinstance(event, events.Record):
            patience_s = _PATIENCE_TO_STOP_S if self.controls.stopping else _JOURNAL_PATIENCE_S
            if self.time_s > event.time_s + patience_s:
                raise RunStopped("Another program holds the journal. Close it.")
            self.bench.clock.sleep(1)
            saved = self.journal.write()

    def show(self, temperature_C: float | None = None, verdict: Verdict | None = None) -> None:
        """Tell the listeners how the step in hand is going, and how long the rest will take."""
        now_s, progress = self.time_s, self.progress
        if (step := progress.step_in_hand) is None:
            return
        if progress.awaits_bath:
            step = Thermostat(progress.bath_C or 0.0)
        self._forecast = self._forecast or self._forecaster.forecast(progress, self.rule, now_s)
        points_done = len(progress.measured)
        if progress.step in progress.measured:  # that point is being measured again
            points_done -= 1
        self.emit(
            events.Status(
                time_s=now_s,
                step=progress.step,
                do=step.do,
                text=str(step),
                time_left_s=self._forecast.time_left_s(now_s),
                next_visit_s=self._forecast.next_visit_s(now_s),
                points_done=points_done,
                points=progress.plan.points,
                can_repeat=progress.can_repeat,
                can_take_back=progress.can_take_back,
                temperature_C=temperature_C,
                verdict=verdict,
            )
        )

    def wait(self, seconds: float) -> None:
        """Wait for that many seconds of bench time, heeding the operator's orders meanwhile."""
        sleep_until(self.bench.clock, self.bench.clock.now_s() + seconds, self._attend)

    def wait_for_order(self, until_s: float) -> bool:
        """Wait until that bench time. Returns True at once if a pause or an order comes."""
        clock, given = self.bench.clock, self.controls.orders_given
        while True:
            self._attend()
            if self.controls.paused or self.controls.orders_given != given:
                return True
            if (left_s := until_s - self.time_s) <= ROUNDING_S:
                return False
            clock.sleep(min(left_s, clock.longest_nap_s))

    def _attend(self) -> None:
        self.notice_mishaps()
        self.controls.run_errands()
        self.save_notes()
        self.controls.raise_if_stopping()
        if self._withdrawn:
            raise StepWithdrawn

    def notice_mishaps(self) -> None:
        """Record what has befallen the computer: a sleep, or a journal that was moved away."""
        if isinstance(clock := self.bench.clock, RealClock):
            missed_s, counted_s = clock.standstills_s()
            if missed_s:
                self.record(events.Slept, seconds=missed_s, in_bench_time=False)
            if counted_s:
                self.record(events.Slept, seconds=counted_s, in_bench_time=True)
        if self.journal.restorations > self._restorations:
            self._restorations = self.journal.restorations
            text = (
                f"The journal was moved or replaced in mid-run. It is whole again in "
                f"{self.journal.folder}, where the run goes on. Any other copy is out of date."
            )
            self.record(events.Warned, text=text)
            self.bench.notify(text)

    def save_notes(self) -> None:
        """Write the notes that the operator has given into the journal."""
        while self.controls.notes:
            self.record(events.Noted, text=self.controls.notes.popleft())
