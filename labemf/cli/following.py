"""The live view of a run that another process drives. Leaving it ends nothing."""

import json
import sys
import threading
import time
from contextlib import closing, suppress
from pathlib import Path

import typer

from labemf.cli import client, exit_status, keys
from labemf.cli.console import Forgiving
from labemf.cli.keyboard import keyboard_of
from labemf.cli.screen import Screen
from labemf.errors import InputError, RunStopped
from labemf.live import telling
from labemf.live.states import RunStatus
from labemf.report import status_words

_POLL_S = 0.1


def follow_run(folder: Path, as_json: bool) -> None:
    """Show a run until it ends, or until Ctrl-C. As JSON, each new status is a line."""
    status = client.status_of(folder)
    with suppress(KeyboardInterrupt):
        if as_json:
            status = _print_each(folder, status)
        elif status.is_live:
            with closing(_View(status)) as view:
                status = view.until_the_end(folder)
        client.show(status, as_json)
        raise typer.Exit(0 if status.state == "complete" else exit_status.RESUMABLE)


def _print_each(folder: Path, status: RunStatus) -> RunStatus:
    written = None
    while status.is_live:
        if status.written != written:
            print(json.dumps(status.as_json()), flush=True)
        written = status.written
        time.sleep(_POLL_S)
        status = client.status_of(folder)
    return status


class _View:
    def __init__(self, status: RunStatus) -> None:
        self._status = status
        self._screen = Screen(Forgiving(sys.stderr), self._live_lines)
        self._keyboard = keyboard_of(sys.stdin, self._screen.echo)
        self._asked: RunStatus | None = None  # the status whose prompt is on the screen
        self._shown = threading.Event()  # set once that prompt can be seen
        self._doubted: str | None = None  # an unlikely answer, which counts if it is typed again

    def close(self) -> None:
        self._screen.close()

    def until_the_end(self, folder: Path) -> RunStatus:
        self._screen.say(
            "\n".join([] if self._screen.is_live else status_words.lines(self._status))
        )
        self._screen.show_status()
        while self._status.is_live:
            self._keep_prompt_in_step()
            if (line := self._typed()) is not None:
                self._take(line, folder)
            time.sleep(_POLL_S)
            before, self._status = self._status, client.status_of(folder)
            self._say_news(before)
        return self._status

    def _live_lines(self) -> str:
        return "\n".join(
            [*status_words.lines(self._status), f"Ctrl-C leaves it going. {keys.HINT}"]
        )

    def _say_news(self, before: RunStatus) -> None:
        status = self._status
        if status.points_done > before.points_done:
            self._screen.say(f"Point {status.points_done} of {status.points} is measured.")
        for warning in status.warnings:
            if warning not in before.warnings:
                self._screen.say(f"Warning: {warning}")

    def _keep_prompt_in_step(self) -> None:
        if _prompt_id(self._status) == _prompt_id(self._asked):
            return
        if self._asked:
            self._screen.echo("\n")
        self._asked = self._status if self._status.prompt else None
        self._doubted = None
        if prompt := self._status.prompt:
            text = f"\nStep {self._status.step}: {prompt['text']}"
            self._shown = self._screen.ask(
                text, prompt["question"], self._keyboard.drop_typed_ahead
            )
        else:
            self._screen.show_status()

    def _typed(self) -> str | None:
        """The line, if there is one. Only a person at a terminal gives orders in this way."""
        if self._keyboard.by_hand and (not self._asked or self._shown.is_set()):
            with suppress(EOFError):
                return self._keyboard.line()
        return None

    def _take(self, line: str, folder: Path) -> None:
        if self._asked and not keys.is_order(line):
            try:
                client.give(
                    telling.order_from("answer", line, sure=line == self._doubted), self._asked
                )
            except (InputError, RunStopped) as error:
                self._doubted = line
                self._screen.say(str(error).replace("add --sure", "type it again"))
        elif line:
            self._screen.say(keys.carry_out(line, folder, self._status))


def _prompt_id(status: RunStatus | None) -> str | None:
    return status.prompt["id"] if status and status.prompt else None
