"""A run in progress: what every step needs in order to act, wait and report."""

import threading
from collections.abc import Callable, Sequence
from typing import Any

from labemf.acquisition import events
from labemf.acquisition.journal import Journal
from labemf.bench import Bench
from labemf.equilibrium import Verdict
from labemf.errors import RunStopped
from labemf.protocol import Protocol

Listener = Callable[[events.Event], None]


class Run:
    """Setting `stop`, from any thread, ends the run at its next wait."""

    def __init__(
        self,
        protocol: Protocol,
        bench: Bench,
        journal: Journal,
        listeners: Sequence[Listener] = (),
        stop: threading.Event | None = None,
    ) -> None:
        self.protocol, self.bench, self.journal = protocol, bench, journal
        self.listeners = list(listeners)
        self.stop = stop or threading.Event()
        self.progress = journal.progress()
        self._zero_s = bench.clock.now_s()

    @property
    def time_s(self) -> float:
        return self.bench.clock.now_s() - self._zero_s

    def record(self, kind: type[events.Record], **fields: Any) -> None:
        self.emit(kind(self.time_s, self.progress.step, **fields))

    def emit(self, event: events.Event) -> None:
        """To the journal first: nothing is shown that is not saved."""
        if not isinstance(event, events.Status):
            self.journal.write(event)
        if isinstance(event, events.Record):
            self.progress.apply(event)
        for listener in self.listeners:
            listener(event)

    def show(self, temperature_C: float | None = None, verdict: Verdict | None = None) -> None:
        now_s, step = self.time_s, self.progress.step
        text, left_s = str(self.progress.plan.steps[step]), self.progress.time_left_s(now_s)
        self.emit(events.Status(now_s, step, text, left_s, temperature_C, verdict))

    def wait(self, seconds: float) -> None:
        clock, until_s = self.bench.clock, self.time_s + seconds
        while not self.stop.is_set():
            if (left_s := until_s - self.time_s) <= 1e-6:
                return
            clock.sleep(min(left_s, clock.longest_nap_s))
        raise RunStopped("Stopped by the operator.")
