"""The terminal during a run: live status, the operator's prompts, and Ctrl-C."""

import math
import sys
import time
from collections.abc import Callable
from contextlib import ExitStack
from typing import Self

from labemf.acquisition import Controls, events, never_blocks
from labemf.acquisition.remarks import warning_in
from labemf.acquisition.signals import signals_stop_the_command
from labemf.bench import Prompt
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

    `exits_after` says that the program ends with the run.
    """

    def __init__(self, exits_after: bool = False) -> None:
        self.controls, self._exits_after = Controls(), exits_after
        self._status: events.Status | None = None
        self._logged_s = -math.inf
        self._screen = Screen(Forgiving(sys.stderr), lambda: "\n".join(self._status_lines()))
        self._keyboard = keyboard_of(sys.stdin, self._screen.echo)
        self._held = ExitStack()

    def __enter__(self) -> Self:
        self._held.callback(self._screen.close)  # last, so that a signal can end a wait for it
        self._held.enter_context(signals_stop_the_command(self.controls, self._exits_after))
        self._screen.show_status()
        return self

    def __exit__(self, *_: object) -> None:
        self._held.close()

    @never_blocks
    def show(self, event: events.Event) -> None:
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
        self._screen.say(text)

    def ask(self, prompt: Prompt, meanwhile: Callable[[], None] = _nap) -> float | None:
        """Ask until the answer is a possible one, and confirmed if it is unlikely."""
        text = f"\nStep {self._status.step + 1 if self._status else 1}: {prompt.text}"
        try:
            while True:
                typed, text = self._input(text, prompt.question, meanwhile), ""
                try:
                    value = prompt.answer_from(typed)
                except InputError as error:
                    text = str(error)
                    continue
                doubt = prompt.doubt(value)
                if not doubt or self._input("", f"{doubt} [y/N]", meanwhile).lower() in (
                    "y",
                    "yes",
                ):
                    return value
        except BaseException:
            self._screen.echo("\n")  # to end the question's line
            raise
        finally:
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
                    if (line := keyboard.line()) is not None:
                        return line
                except EOFError:
                    raise RunStopped(_NO_TERMINAL) from None
            meanwhile()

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
