"""Serves simulated instruments, each on a loopback port or a pseudo-terminal."""

import os
import selectors
import socket
import sys
import threading
import time
from contextlib import AbstractContextManager, ExitStack, suppress
from functools import partial

from labemf_sim.clock import Clock
from labemf_sim.instrument import Instrument
from labemf_sim.reply_times import SlowLine

_TICK_S, _STANDING_BACK_S = 0.005, 0.02

_Served = Instrument | SlowLine


class Server:
    """A clock that is given as `real_time` stops jumping, and is kept up with the real one.

    It has a thread of its own, which stands back while another keeps calling `paused`, and so does
    the serving. Two changes of thread for each reply would cost more than the reply itself.
    """

    def __init__(self, real_time: Clock | None = None) -> None:
        self._real_time, self._began = real_time, time.monotonic()
        if real_time:
            real_time.jumps = False
        self._terminals = ExitStack()
        self._selector = selectors.DefaultSelector()
        self._lock = threading.RLock()
        self._wake, woken = socket.socketpair()
        self._selector.register(woken, selectors.EVENT_READ, lambda: woken.recv(64))
        self._woken, self._closed = woken, False
        self._relieved = False  # whether another thread has served since its own last looked
        self._replies = 0
        self._thread = threading.Thread(target=self._serve, name="labemf-sim", daemon=True)
        self._thread.start()

    def plug_in(self, instrument: _Served) -> int:
        """Give the instrument a port of its own, and return the port's number."""
        listener = socket.create_server(("127.0.0.1", 0))
        listener.setblocking(False)
        with self._lock:
            accept = partial(self._accept, listener, instrument)
            self._selector.register(listener, selectors.EVENT_READ, accept)
        self._wake.send(b".")
        return int(listener.getsockname()[1])

    def plug_into_terminal(self, instrument: _Served) -> str:
        """Give the instrument a pseudo-terminal, and return its path. Windows has none."""
        if sys.platform == "win32":
            raise OSError("Windows has no pseudo-terminals")
        import tty

        ours, theirs = os.openpty()
        for end in (ours, theirs):  # theirs stays open, so that drivers can come and go
            self._terminals.callback(os.close, end)
        tty.setraw(theirs)
        os.set_blocking(ours, False)

        def transmit(data: bytes) -> None:
            with suppress(OSError):  # as on a serial line, nobody need be listening
                os.write(ours, data)

        instrument.send = transmit
        with self._lock:
            self._selector.register(
                ours, selectors.EVENT_READ, lambda: instrument.receive(os.read(ours, 65536))
            )
        self._wake.send(b".")
        return os.ttyname(theirs)

    def paused(self) -> AbstractContextManager[object]:
        """For a `with`: hold the instruments still, once they have dealt with all that was sent.

        A command that gets no reply would otherwise race with the clock, and a seed would not
        always give the same run.
        """
        with self._lock:
            if not self._real_time and threading.get_ident() != self._thread.ident:
                self._relieved = True
            while self._catch_up():  # TCP may hold a command back until the one before is read
                pass
        return self._lock

    def close(self) -> None:
        """Stop serving, and close every port."""
        self._closed = True
        self._wake.send(b".")
        self._thread.join()
        for key in list(self._selector.get_map().values()):
            if isinstance(key.fileobj, socket.socket):
                key.fileobj.close()
        self._terminals.close()
        self._selector.close()
        self._wake.close()

    def _serve(self) -> None:
        while not self._closed:
            if self._relieved:
                self._relieved = False
                time.sleep(_STANDING_BACK_S)
                continue
            self._selector.select(_TICK_S if self._real_time else None)
            with self._lock:
                self._catch_up(own_thread=True)

    def _catch_up(self, own_thread: bool = False) -> bool:
        """Deal with what has arrived. Returns whether there was anything."""
        if self._real_time:
            self._real_time.move_to(time.monotonic() - self._began)
        served = False
        for key, _ in self._selector.select(0):
            if own_thread or key.fileobj is not self._woken:
                try:
                    key.data()
                except BlockingIOError:
                    continue
                served = True
        return served

    def _accept(self, listener: socket.socket, instrument: _Served) -> None:
        client, _ = listener.accept()
        client.setblocking(False)
        client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

        def transmit(data: bytes) -> None:
            self._replies += 1
            with suppress(OSError):  # as on a serial line, nobody need be listening
                client.sendall(data)

        def hang_up() -> None:
            with suppress(OSError):
                client.shutdown(socket.SHUT_RDWR)

        instrument.send, instrument.hang_up = transmit, hang_up
        self._selector.register(
            client, selectors.EVENT_READ, partial(self._pass_on, client, instrument)
        )
        self._wake.send(b".")

    def _pass_on(self, client: socket.socket, instrument: _Served) -> None:
        if client.fileno() < 0:  # closed since it was selected
            return
        try:
            data = client.recv(65536)
        except ConnectionError:
            data = b""
        if not data:
            self._selector.unregister(client)
            client.close()
            return
        replies = self._replies
        instrument.receive(data)
        if self._replies == replies:
            _acknowledge(client)


def _acknowledge(client: socket.socket) -> None:
    """Else a query that follows a command without a reply is held back for 40 ms."""
    if quick_ack := getattr(socket, "TCP_QUICKACK", None):
        with suppress(OSError):  # the instrument may have hung up
            client.setsockopt(socket.IPPROTO_TCP, quick_ack, 1)
