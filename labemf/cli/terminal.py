"""The terminal during a run: live status, the operator's prompts, and Ctrl-C."""

import math
import signal
import sys
import threading
from typing import Any, Self

from rich.console import Console
from rich.live import Live
from rich.text import Text

from labemf.acquisition import events
from labemf.bench import Prompt
from labemf.cli.printing import describe, duration
from labemf.errors import RunStopped

_QUIET_FOR_S = 600.0  # of bench time, between status lines in a log file


class Terminal:
    """Writes to standard error only."""

    def __init__(self) -> None:
        self.stop = threading.Event()
        self._console = Console(stderr=True, markup=False, highlight=False, emoji=False)
        self._status: events.Status | None = None
        self._logged_s = -math.inf
        self._points = 0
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
            case events.Point():
                self._points += 1
                verdict = "settled" if event.settled else "NOT settled"
                outcome = f"{verdict} after {duration(event.wait_s)}"
                self.say(f"Point {self._points}: {event.E_mV:.3f} mV, {outcome}")
            case events.Warned() | events.Fault():
                self.say(f"Warning: {event.text}")

    def ask(self, prompt: Prompt) -> float | None:
        self._show_live(False)
        self.say(f"\nStep {self._status.step + 1 if self._status else 1}: {prompt.text}")
        self._console.bell()
        try:
            if prompt.confirm_only or not prompt.unit:
                self._input("Press Enter when that is done.")
                return None
            return self._amount(prompt)
        finally:
            self._show_live(True)

    def _amount(self, prompt: Prompt) -> float | None:
        question = f"Press Enter when that is done, or type the real value in {prompt.unit}:"
        if prompt.must_type:
            question = f"Then type the real value in {prompt.unit}:"
        while True:
            typed = (
                self._input(question).removesuffix(prompt.unit).replace(",", ".").replace("−", "-")
            )
            if not typed and not prompt.must_type:
                return prompt.amount
            try:
                value = float(typed)
            except ValueError:
                value = math.nan
            if not prompt.is_possible(value):
                self.say(f"That is not a possible value in {prompt.unit}.")
            elif prompt.is_plausible(value) or self._input(
                f"{value:g} {prompt.unit} is far from {prompt.amount:g}. Is it right? [y/N]"
            ).lower() in ("y", "yes"):
                return value

    def _input(self, question: str) -> str:
        print(question, end=" ", file=sys.stderr, flush=True)
        self._asking = True
        try:
            if self.stop.is_set():
                raise KeyboardInterrupt
            line = sys.stdin.readline() if sys.stdin else ""
        finally:
            self._asking = False
        if not line:
            self.say("")
            raise RunStopped("The operator is needed, but there is no terminal to ask at.")
        return line.strip()

    def _interrupt(self, *_: Any) -> None:
        """Let the exchange with an instrument finish, unless this is a second Ctrl-C."""
        impatient = self._asking or self.stop.is_set()
        self.stop.set()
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
            values += describe(verdict)
        times = f"{duration(status.time_s)} gone, about {duration(status.time_left_s)} left"
        return [
            line
            for line in (f"Step {status.step + 1}: {status.text}", ", ".join(values), times)
            if line
        ]
