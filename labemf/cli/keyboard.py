"""Lines from standard input, without ever waiting for one."""

import ctypes
import os
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Protocol, TextIO

_PIPE_S = 0.05  # time enough to read a line that is there already


class Keyboard(Protocol):
    """A source of typed lines. It is `by_hand` if a person types them, and not a script."""

    by_hand: bool

    def drop_typed_ahead(self) -> None:
        """Forget all that a person has typed so far. A script's answers are kept."""

    def line(self) -> str | None:
        """Return the next line, or None until it is whole. Raises `EOFError` if none can come."""


class PipedAnswers:
    """Answers from a pipe or a file. A line is read only when it is wanted."""

    by_hand = False

    def __init__(self, stream: TextIO | None) -> None:
        self._stream, self._reading = stream, False
        self._lines: SimpleQueue[str] = SimpleQueue()

    def drop_typed_ahead(self) -> None:
        """Do nothing, since a script's answers are kept."""

    def line(self) -> str | None:
        """Return the next line, or None if it has not come yet. Raises EOFError at the end."""
        if not self._reading:
            self._reading = True
            threading.Thread(target=self._read, name="labemf-answers", daemon=True).start()
        try:
            line = self._lines.get(timeout=_PIPE_S)
        except Empty:
            return None
        self._reading = False
        if not line:
            raise EOFError
        return line.strip()

    def _read(self) -> None:
        line = ""
        with suppress(OSError, ValueError):  # nohup leaves an input that cannot be read
            line = _next_line(self._stream) if self._stream else ""
        self._lines.put(line)


def _next_line(stream: TextIO) -> str:
    try:
        descriptor = stream.fileno()
    except OSError:  # it is in memory
        return stream.readline()
    # A thread that waited within the stream's buffer would crash Python as it exits.
    line = b""
    while not line.endswith(b"\n") and (byte := os.read(descriptor, 1)):
        line += byte
    return line.decode(stream.encoding, "replace")


class WindowsKeyboard:
    """The console gives single keys and shows none, so the line is put together here."""

    by_hand = True

    def __init__(
        self, has_key: Callable[[], object], key: Callable[[], str], echo: Callable[[str], None]
    ) -> None:
        self._has_key, self._key, self._echo, self._typed = has_key, key, echo, ""

    def drop_typed_ahead(self) -> None:
        """Forget all that has been typed so far."""
        self._typed = ""
        while self._has_key():
            self._next_key()

    def line(self) -> str | None:
        """Take and show the keys that were pressed. Return the line once Enter ends it, or None."""
        while self._has_key():
            key = self._next_key()
            if key == "\r":
                line, self._typed = self._typed, ""
                self._echo("\n")
                return line.strip()
            if key == "\b" and self._typed:
                self._typed = self._typed[:-1]
                self._echo("\b \b")
            elif key.isprintable():
                self._typed += key
                self._echo(key)
        return None

    def _next_key(self) -> str:
        if (key := self._key()) in ("\x00", "\xe0"):  # an arrow or function key comes in two parts
            self._key()
            return ""
        return key


if sys.platform == "win32":
    import msvcrt

    def _at_terminal(stream: TextIO, echo: Callable[[str], None]) -> Keyboard:
        handle, mode = ctypes.c_void_p(msvcrt.get_osfhandle(stream.fileno())), ctypes.c_ulong()
        if not ctypes.windll.kernel32.GetConsoleMode(handle, ctypes.byref(mode)):
            return PipedAnswers(stream)  # NUL passes for a terminal too
        return WindowsKeyboard(msvcrt.kbhit, msvcrt.getwch, echo)

else:
    import select
    import termios

    class PosixKeyboard:
        """The terminal itself shows and edits the line."""

        by_hand = True

        def __init__(self, stream: TextIO) -> None:
            self._descriptor, self._encoding = stream.fileno(), stream.encoding
            self._typed, self._must_drop = b"", False

        def drop_typed_ahead(self) -> None:
            """Forget all that has been typed, as soon as the job is in the foreground."""
            self._typed, self._must_drop = b"", self._in_background()
            if not self._must_drop:
                with suppress(termios.error):  # the terminal may be gone
                    termios.tcflush(self._descriptor, termios.TCIFLUSH)

        def line(self) -> str | None:
            """Return the next whole line, or None. Raises EOFError if the terminal has closed."""
            if self._must_drop or self._in_background():
                self.drop_typed_ahead()
                return None
            while b"\n" not in self._typed and select.select([self._descriptor], [], [], 0)[0]:
                try:
                    more = os.read(self._descriptor, 1024)
                except OSError as error:
                    raise EOFError from error
                if not more:
                    raise EOFError
                self._typed += more
            if b"\n" not in self._typed:
                return None
            line, _, self._typed = self._typed.partition(b"\n")
            return line.decode(self._encoding, "replace").strip()

        def _in_background(self) -> bool:
            """A job in the background is suspended if it touches its terminal's input."""
            try:
                return os.tcgetpgrp(self._descriptor) != os.getpgrp()
            except OSError:  # it is not the terminal that controls this job
                return False

    def _at_terminal(stream: TextIO, echo: Callable[[str], None]) -> Keyboard:
        return PosixKeyboard(stream)


def keyboard_of(stream: TextIO | None, echo: Callable[[str], None]) -> Keyboard:
    """Return the keyboard for that input. `echo` shows what is typed, if the terminal does not."""
    return _at_terminal(stream, echo) if stream and stream.isatty() else PipedAnswers(stream)
