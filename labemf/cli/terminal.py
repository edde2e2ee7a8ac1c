"""The terminal during a run: live status, the operator's prompts, and Ctrl-C."""

import math
import sys
import threading
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Self

from labemf.acquisition import Controls, events, never_blocks
from labemf.acquisition.remarks import warning_in
from labemf.acquisition.signals import signals_stop_the_command
from labemf.bench import Prompt
from labemf.cli import keys
from labemf.cli.console import Forgiving
from labemf.cli.keyboard import keyboard_of
from labemf.cli.screen import Screen
from labemf.errors import InputError, RunStopped
from labemf.report import words
from labemf.report.words import duration

_QUIET_FOR_S = 600.0  # of bench time, between status lines in a log file
_NAP_S = 0.05
_NO_TERMINAL = "The operator is needed, but there is no terminal to ask at."


def _nap() -> None:
    time.sleep(_NAP_S)


class Terminal:
    """Writes to standard error only, and never waits for it while the run goes on.

    `exits_after` says that the program ends with the run. Given the run's `folder`, it takes the
    orders that a person types.
    """

    def __init__(self, exits_after: bool = False, folder: Path | None = None) -> None:
        self.controls, self._exits_after, self._folder = Controls(), exits_after, folder
        self._typing = threading.Lock()  # held by a prompt, whose answer must not pass for an order
        self._closed = threading.Event()
        self._status: events.Status | None = None
        self._logged_s = -math.inf
        self._keyboard = keyboard_of(sys.stdin, lambda keys: self._screen.echo(keys))
        self._screen: Screen = Screen(Forgiving(sys.stderr), self._live_text)
        self._held = ExitStack()

    def __enter__(self) -> Self:
        self._held.callback(self._screen.close)  # last, so that a signal can end a wait for it
        self._held.enter_context(signals_stop_the_command(self.controls, self._exits_after))
        self._screen.show_status()
        if self._takes_orders:
            threading.Thread(target=self._take_orders, name="labemf-keys", daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self._closed.set()
        self._held.close()

    @property
    def _takes_orders(self) -> bool:
        return self._folder is not None and self._keyboard.by_hand

    def _take_orders(self) -> None:
        with suppress(EOFError):
            while not self._closed.wait(_NAP_S):
                with self._typing:
                    line = self._keyboard.line()
                if line:
                    self._pass_on(line)

    def _pass_on(self, line: str) -> None:
        """From a thread of its own, since the run's is needed to carry the order out."""
        if folder := self._folder:
            order = threading.Thread(
                target=lambda: self.say(keys.carry_out(line, folder)), daemon=True
            )
            order.start()

    @never_blocks
    def show(self, event: events.Event) -> None:
        """Print a point or a warning, and keep the run's latest status for the status lines."""
        match event:
            case events.Status():
                self._status = event
                if not self._screen.is_live and event.time_s - self._logged_s >= _QUIET_FOR_S:
                    self._logged_s = event.time_s
                    self.say("  " + " | ".join(self._status_lines()))
            case events.Point() if self._status:
                self.say(words.of_point(event, self._status.points_done + 1))
            case events.Record() if warning := warning_in(event):
                self.say(f"Warning: {warning}")

    def say(self, text: str) -> None:
        """Print a message."""
        self._screen.say(text)

    def ask(self, prompt: Prompt, meanwhile: Callable[[], None] = _nap) -> float | None:
        """Ask until the answer is a possible one, and confirmed if it is unlikely."""
        text = f"\nStep {self._status.step + 1 if self._status else 1}: {prompt.text}"
        self._typing.acquire()
        try:
            while True:
                typed, text = self._input(text, prompt.question, meanwhile), ""
                try:
                    value = prompt.answer_from(typed)
                except InputError as error:
                    text = str(error)
                    continue
                doubt = prompt.doubt(value)
                if not doubt:
                    return value
                if self._input("", f"{doubt} [y/N]", meanwhile).lower() in ("y", "yes"):
                    return value
        except BaseException:
            self._screen.echo("\n")  # to end the question's line
            raise
        finally:
            self._typing.release()
            self._screen.show_status()

    def _input(self, text: str, question: str, meanwhile: Callable[[], None]) -> str:
        """A person's answer counts only if it was typed while the question could be seen."""
        keyboard = self._keyboard
        shown = self._screen.ask(text, question, keyboard.drop_typed_ahead)
        while True:
            self.controls.raise_if_stopping()
            if not keyboard.by_hand or shown.is_set():
                if keyboard.by_hand and self._screen.is_lost:
                    raise RunStopped(_NO_TERMINAL)
                try:
                    line = keyboard.line()
                except EOFError:
                    raise RunStopped(_NO_TERMINAL) from None
                if line and self._takes_orders and keys.is_order(line):
                    self._pass_on(line)
                elif line is not None:
                    return line
            meanwhile()

    def _live_text(self) -> str:
        lines = self._status_lines()
        if self.controls.paused:
            lines.insert(0, "Paused. Type c and Enter to continue.")
        if self._takes_orders:
            lines.append(keys.HINT)
        return "\n".join(lines)

    def _status_lines(self) -> list[str]:
        if (status := self._status) is None:
            return ["Connecting to the instruments"]
        values = [f"{status.temperature_C:.2f} °C"] if status.temperature_C is not None else []
        if verdict := status.verdict:
            values += [words.state(verdict), *words.readings(verdict)]
        times = f"{duration(status.time_s)} gone, about {duration(status.time_left_s)} left"
        lines = (f"Step {status.step + 1}: {status.text}", ", ".join(values), times)
        return [line for line in lines if line]
