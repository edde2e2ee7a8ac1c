"""A run in progress: what every step needs in order to act, wait and report."""

from collections.abc import Sequence
from typing import Any

from labemf.acquisition import events
from labemf.acquisition.controls import Controls
from labemf.acquisition.journal import Journal
from labemf.acquisition.listeners import Listener, Listeners
from labemf.acquisition.log import log_of
from labemf.acquisition.progress import Progress
from labemf.bench import Bench
from labemf.bench.roles import sleep_until
from labemf.equilibrium import Verdict
from labemf.errors import RunStopped
from labemf.protocol import Protocol

_JOURNAL_PATIENCE_S = 600.0


class Run:
    def __init__(
        self,
        protocol: Protocol,
        bench: Bench,
        journal: Journal,
        listeners: Sequence[Listener],
        controls: Controls,
        progress: Progress | None = None,
    ) -> None:
        self.protocol, self.bench, self.journal = protocol, bench, journal
        self.controls, self.log = controls, log_of(journal.folder)
        self.listeners = Listeners(
            listeners, self.log, warn=lambda text: self.record(events.Warned, text=text)
        )
        self.progress = progress or journal.progress()
        self.bench_text = journal.header.bench_text
        self.monitor_due_s = self.idle_sample_due_s = 0.0
        self._journal_held = False
        self._zero_s = bench.clock.now_s() - journal.last_time_s()
        bench.traffic.folder = journal.folder

    @property
    def time_s(self) -> float:
        return self.bench.clock.now_s() - self._zero_s

    def record(self, kind: type[events.Record], **fields: Any) -> None:
        self.emit(kind(self.time_s, self.progress.step, **fields))

    def emit(self, event: events.Event) -> None:
        """To the journal first: nothing is shown that is not saved."""
        if not isinstance(event, events.Status):
            self._save(event)
        if isinstance(event, events.Record):
            self.progress.apply(event)
        self.listeners.tell(event)

    def _save(self, event: events.Record | events.Sample) -> None:
        """While another program holds the journal, sampling goes on, but nothing else does."""
        saved, was_held = self.journal.write(event), self._journal_held
        self._journal_held = not saved
        if not saved and not was_held:
            text = "Another program holds the journal. Readings are kept until it lets go."
            self.journal.write(warning := events.Warned(event.time_s, event.step, text))
            self.listeners.tell(warning)
        while not saved and isinstance(event, events.Record):
            if self.time_s > event.time_s + _JOURNAL_PATIENCE_S:
                raise RunStopped("Another program holds the journal. Close it.")
            self.bench.clock.sleep(1)
            saved = self.journal.write()

    def show(self, temperature_C: float | None = None, verdict: Verdict | None = None) -> None:
        now_s, progress = self.time_s, self.progress
        self.emit(
            events.Status(
                time_s=now_s,
                step=progress.step,
                do=progress.plan.steps[progress.step].do,
                text=str(progress.plan.steps[progress.step]),
                time_left_s=progress.time_left_s(now_s),
                points_done=len(progress.points) - (progress.step in progress.measured),
                points=progress.plan.points,
                can_repeat=progress.can_repeat,
                temperature_C=temperature_C,
                verdict=verdict,
            )
        )

    def wait(self, seconds: float) -> None:
        def attend() -> None:
            self.save_notes()
            self.controls.raise_if_stopping()

        sleep_until(self.bench.clock, self.bench.clock.now_s() + seconds, attend)

    def save_notes(self) -> None:
        while self.controls.notes:
            self.record(events.Noted, text=self.controls.notes.popleft())
