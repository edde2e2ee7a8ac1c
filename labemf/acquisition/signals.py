"""Ctrl-C, a closed terminal and their like ask a run to stop, instead of breaking into it."""

import ctypes
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from typing import Any

from labemf.acquisition.controls import BY_THE_OPERATOR, Controls

_CLOSED = "Stopped, because its terminal was closed."
_REASONS = {
    signal.SIGINT: BY_THE_OPERATOR,
    signal.SIGTERM: "Stopped, because another program or a shutdown ended labemf.",
}
if sys.platform == "win32":
    _REASONS[signal.SIGBREAK] = BY_THE_OPERATOR
else:
    _REASONS[signal.SIGHUP] = _CLOSED

# CTRL_CLOSE_EVENT, CTRL_LOGOFF_EVENT and CTRL_SHUTDOWN_EVENT of the console's HandlerRoutine.
_CONSOLE_REASONS = {
    2: _CLOSED,
    5: "Stopped, because the user logged off.",
    6: "Stopped, because the computer was shut down.",
}

# What is done with each signal that has been taken over. Handlers belong to the whole process.
_taken: dict[signal.Signals, Callable[[signal.Signals], None]] = {}


@contextmanager
def signals_stop_the_command(controls: Controls, exits_after: bool) -> Iterator[None]:
    """Turn signals into a stop, in a program that is there only for its run.

    Under nohup a hang-up stays ignored. If the program `exits_after` this, a Ctrl-C too many is
    ignored until then, so that it keeps its exit status.
    """
    taken = [
        number
        for number, reason in _REASONS.items()
        if reason != _CLOSED or signal.getsignal(number) != signal.SIG_IGN
    ]
    afterwards = {number: signal.getsignal(number) for number in taken}

    def stop(number: signal.Signals) -> None:
        controls.stop_because(_REASONS[number])
        if exits_after and number != signal.SIGTERM:
            afterwards[number] = signal.SIG_IGN

    with _handling(afterwards, stop, controls):
        yield


@contextmanager
def signals_stop_the_run(controls: Controls, at_a_prompt: Callable[[], bool]) -> Iterator[None]:
    """Turn signals into a stop, for a run within any program.

    A signal that the program handles itself is left to it. One that would have ended the program
    still does, once the run has stopped.
    """
    received: list[signal.Signals] = []

    def stop(number: signal.Signals) -> None:
        is_first = not controls.stopping
        received.append(number)
        controls.stop_because(_REASONS[number])
        if is_first and at_a_prompt():  # a script's operator may be waiting in input()
            raise KeyboardInterrupt

    defaults = (signal.SIG_DFL, signal.default_int_handler)
    taken = {n: handler for n in _REASONS if (handler := signal.getsignal(n)) in defaults}
    try:
        with _handling(taken, stop, controls):
            yield
    finally:
        if received:
            controls.stopping = False  # the script did not press stop, and may resume with these
        for number in set(received) - {signal.SIGINT}:
            signal.raise_signal(number)


@contextmanager
def heeding_each_ctrl_c() -> Iterator[None]:
    """Enclose work that a further Ctrl-C may break off. Elsewhere only the first one counts."""

    def on_signal(number: int, _frame: object) -> None:
        key = signal.Signals(number)
        _taken[key](key)

    with ExitStack() as stack:
        if _may_set_handlers():
            for number in _taken:
                if _REASONS[number] == BY_THE_OPERATOR:
                    before = signal.signal(number, on_signal)
                    stack.callback(signal.signal, number, before)
        yield


def console_handler(controls: Controls, stopped: threading.Event) -> Callable[[int], bool]:
    """Return a handler for a closing Windows console.

    Windows calls it in a new thread, and ends the process once it has returned.
    """

    def handle(event: int) -> bool:
        if event in _CONSOLE_REASONS:
            controls.stop_because(_CONSOLE_REASONS[event])
            stopped.wait()  # Windows sets the limit: about 5 s
        return False  # on to the next handler, which makes signals of Ctrl-C and Ctrl-Break

    return handle


@contextmanager
def _handling(
    afterwards: Mapping[signal.Signals, Any],
    handle: Callable[[signal.Signals], None],
    controls: Controls,
) -> Iterator[None]:
    """`afterwards` has the signals to take, and the handler that each is given at the end."""

    def on_signal(number: int, _frame: object) -> None:
        signal.signal(number, signal.SIG_IGN)  # else a repeat could end a notice as it is started
        handle(signal.Signals(number))

    def give_back(number: signal.Signals) -> None:
        signal.signal(number, afterwards[number])
        _taken.pop(number, None)

    with ExitStack() as stack:
        if _may_set_handlers():
            for number in afterwards:
                _taken[number] = handle
                signal.signal(number, on_signal)
                stack.callback(give_back, number)
        stack.enter_context(_heeding_the_console(controls))
        yield


def _may_set_handlers() -> bool:
    return threading.current_thread() is threading.main_thread()


@contextmanager
def _heeding_the_console(controls: Controls) -> Iterator[None]:
    if sys.platform != "win32":
        yield
    else:
        stopped = threading.Event()
        routine = ctypes.WINFUNCTYPE(ctypes.c_int, ctypes.c_ulong)
        handler = routine(console_handler(controls, stopped))
        ctypes.windll.kernel32.SetConsoleCtrlHandler(handler, True)
        try:
            yield
        finally:
            stopped.set()
            ctypes.windll.kernel32.SetConsoleCtrlHandler(handler, False)
