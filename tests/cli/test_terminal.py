"""Prompts at the terminal, and a screen that is blocked or gone."""

import errno
import io
import os
import sys
import threading
from collections import deque

import pytest

from labemf.acquisition import carry_out
from labemf.bench import Prompt
from labemf.cli.keyboard import WindowsKeyboard
from labemf.cli.terminal import Terminal
from labemf.errors import RunStopped
from rehearsing import CALIBRATION, rehearsal, write

ADD = Prompt("add", "Add 12 mL.", 12.0, "mL", must_type=True)


class FrozenScreen(io.StringIO):
    def __init__(self):
        super().__init__()
        self.thawed = threading.Event()

    def write(self, text):
        self.thawed.wait()
        return super().write(text)


class BrokenPipe(io.StringIO):
    def write(self, text):
        raise OSError(errno.EPIPE, "Broken pipe")


@pytest.fixture
def type_keys(monkeypatch):
    """Standard input is a terminal."""
    if sys.platform == "win32":
        pytest.skip("Windows has no pseudo-terminals")
    keys, terminal = os.openpty()
    with os.fdopen(terminal, encoding="utf-8") as stdin:
        monkeypatch.setattr("sys.stdin", stdin)
        yield lambda text: os.write(keys, text.encode())
    os.close(keys)


def test_what_was_typed_before_the_question_is_dropped(type_keys, monkeypatch):
    monkeypatch.setattr("sys.stderr", screen := io.StringIO())
    type_keys("11\n\n1")
    answers = ["12,5\n"]

    def answer_once_asked():
        if answers and ADD.question in screen.getvalue():
            type_keys(answers.pop())

    assert Terminal().ask(ADD, answer_once_asked) == 12.5


def test_a_question_that_cannot_be_seen_cannot_be_answered(type_keys, monkeypatch):
    monkeypatch.setattr("sys.stderr", screen := FrozenScreen())
    terminal, waits = Terminal(), iter(range(50))

    def type_blindly():
        type_keys("12\n")
        if next(waits, None) is None:
            raise RunStopped("An alarm.")

    with pytest.raises(RunStopped, match="An alarm"):
        terminal.ask(ADD, type_blindly)
    screen.thawed.set()
    monkeypatch.setattr("sys.stderr", BrokenPipe())
    with pytest.raises(RunStopped, match="no terminal"):
        Terminal().ask(ADD, lambda: None)


def test_a_bath_alarm_breaks_into_a_prompt(tmp_path, monkeypatch):
    answers, silent_script = os.pipe()
    with os.fdopen(answers, encoding="utf-8") as stdin, rehearsal(tmp_path) as (run, sim):
        monkeypatch.setattr("sys.stdin", stdin)

        def ask(prompt, meanwhile):
            sim.instruments["bath"].alarm = True
            return Terminal().ask(prompt, meanwhile)

        sim.ask = ask
        assert "LOW LEVEL" in carry_out(run)
        os.close(silent_script)


def test_a_frozen_screen_does_not_hold_the_run(tmp_path, monkeypatch):
    monkeypatch.setattr("sys.stderr", screen := FrozenScreen())
    with Terminal() as terminal, rehearsal(tmp_path, CALIBRATION) as (run, _):
        run.listeners.append(terminal.show)
        assert carry_out(run) is None
        assert screen.getvalue() == ""
        screen.thawed.set()
    assert "Point 3" in screen.getvalue()


def test_the_windows_console_is_read_key_by_key():
    """The keys are as Python's manual describes `msvcrt.getwch`. No real console is involved."""
    keys, shown = deque("\r\r9"), []
    keyboard = WindowsKeyboard(lambda: keys, keys.popleft, shown.append)
    keyboard.drop_typed_ahead()
    keys += "13\b2\xe0K"  # the last two are the left arrow
    assert keyboard.line() is None
    keys += ",5\r"
    assert keyboard.line() == "12,5"
    assert "".join(shown) == "13\b \b2,5\n"


def test_windows_has_no_pseudo_terminals(labemf, tmp_path, monkeypatch):
    monkeypatch.setattr("labemf.cli.benches.sys", type("sys", (), {"platform": "win32"}))
    result = labemf("sim", write(tmp_path), "--write-bench=bench.toml", "--pty", status=2)
    assert result.stderr == "labemf sim: Windows has no pseudo-terminals. Leave out --pty.\n"
