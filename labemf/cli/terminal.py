"""The terminal during a run: live status, the operator's prompts, and Ctrl-C."""

import math
import signal
import sys
from typing import Any, Self

from rich.console import Console
from rich.live import Live
from rich.text import Text

from labemf.acquisition import Controls, events
from labemf.acquisition.remarks import warning_in
from labemf.bench import Prompt
from labemf.errors import InputError, RunStopped
from labemf.report import words
from labemf.report.words import duration

_QUIET_FOR_S = 600.0  # of bench time, between status lines in a log file


class Terminal:
    """Writes to standard error only."""

    def __init__(self) -> None:
        self.controls = Controls()
        self._console = Console(stderr=True, markup=False, highlight=False, emoji=False)
        self._status: events.Status | None = None
        self._logged_s = -math.inf
        self._asking = False
        self._live = Live(
            get_renderable=lambda: Text("\n".join(self._status_lines())),
            console=self._console,
            transient=True,
            redirect_stdout=False,
        )

    def __enter__(self) -> Self:
        self._handlers = {
            s: signal.signal(s, self._interrupt) for s in (signal.SIGINT, signal.SIGTERM)
        }
        self._show_live(True)
        return self

    def __exit__(self, *_: object) -> None:
        self._show_live(False)
        for signal_number, handler in self._handlers.items():
            signal.signal(signal_number, handler)

    def show(self, event: events.Event) -> None:
        match event:
            case events.Status():
                self._status = event
                if not self._live.is_started and event.time_s - self._logged_s >= _QUIET_FOR_S:
                    self._logged_s = event.time_s
                    self.say("  " + " | ".join(self._status_lines()))
            case events.Point() if self._status:
                self.say(words.of_point(event, self._status.points_done + 1))
            case events.Record() if warning := warning_in(event):
                self.say(f"Warning: {warning}")

    def ask(self, prompt: Prompt, _meanwhile: object = None) -> float | None:
        self._show_live(False)
        self.say(f"\nStep {self._status.step + 1 if self._status else 1}: {prompt.text}")
        self._console.bell()
        try:
            return self._answer(prompt)
        finally:
            self._show_live(True)

    def _answer(self, prompt: Prompt) -> float | None:
        while True:
            try:
                value = prompt.answer_from(self._input(prompt.question))
            except InputError as error:
                self.say(str(error))
                continue
            doubt = prompt.doubt(value)
            if not doubt or self._input(f"{doubt} [y/N]").lower() in ("y", "yes"):
                return value

    def _input(self, question: str) -> str:
        print(question, end=" ", file=sys.stderr, flush=True)
        self._asking = True
        try:
            if self.controls.stopping:
                raise KeyboardInterrupt
            line = sys.stdin.readline() if sys.stdin else ""
        finally:
            self._asking = False
        if not line:
            self.say("")
            raise RunStopped("The operator is needed, but there is no terminal to ask at.")
        return line.strip()

    def _interrupt(self, *_: Any) -> None:
        """Ask the run to stop. At a prompt, or on a second Ctrl-C, break in at once."""
        impatient = self._asking or self.controls.stopping
        self.controls.stop()
        if impatient:
            raise KeyboardInterrupt

    def _show_live(self, on: bool) -> None:
        if self._console.is_terminal:
            self._live.start() if on else self._live.stop()

    def say(self, text: str) -> None:
        self._console.print(text, soft_wrap=True)

    def _status_lines(self) -> list[str]:
        if (status := self._status) is None:
            return ["Connecting to the instruments"]
        values = [f"{status.temperature_C:.2f} °C"] if status.temperature_C is not None else []
        if verdict := status.verdict:
            values += [words.state(verdict), *words.readings(verdict)]
        times = f"{duration(status.time_s)} gone, about {duration(status.time_left_s)} left"
        return [
            line
            for line in (f"Step {status.step + 1}: {status.text}", ", ".join(values), times)
            if line
        ]
