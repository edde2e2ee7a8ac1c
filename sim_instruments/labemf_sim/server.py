"""Serves simulated instruments on loopback TCP, one port each, from one thread."""

import selectors
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial

from labemf_sim.instrument import Instrument


class Server:
    def __init__(self) -> None:
        self._selector = selectors.DefaultSelector()
        self._lock = threading.RLock()
        self._wake, woken = socket.socketpair()
        self._selector.register(woken, selectors.EVENT_READ, lambda: woken.recv(64))
        self._woken, self._closed = woken, False
        self._thread = threading.Thread(target=self._serve, name="labemf-sim", daemon=True)
        self._thread.start()

    def plug_in(self, instrument: Instrument) -> int:
        """Give the instrument a port of its own, and return the port's number."""
        listener = socket.create_server(("127.0.0.1", 0))
        listener.setblocking(False)
        with self._lock:
            accept = partial(self._accept, listener, instrument)
            self._selector.register(listener, selectors.EVENT_READ, accept)
        self._wake.send(b".")
        return int(listener.getsockname()[1])

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Hold the instruments still, after they have dealt with all that was sent to them.

        A command that gets no reply would otherwise race with the clock, and a seed would not
        always give the same run.
        """
        with self._lock:
            self._catch_up()
            yield

    def close(self) -> None:
        self._closed = True
        self._wake.send(b".")
        self._thread.join()
        for key in list(self._selector.get_map().values()):
            assert isinstance(key.fileobj, socket.socket)
            key.fileobj.close()
        self._selector.close()
        self._wake.close()

    def _serve(self) -> None:
        while not self._closed:
            self._selector.select()
            with self._lock:
                self._catch_up(own_thread=True)

    def _catch_up(self, own_thread: bool = False) -> None:
        for key, _ in self._selector.select(0):
            if own_thread or key.fileobj is not self._woken:
                with suppress(BlockingIOError):
                    key.data()

    def _accept(self, listener: socket.socket, instrument: Instrument) -> None:
        client, _ = listener.accept()
        client.setblocking(False)
        client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

        def transmit(data: bytes) -> None:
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

    def _pass_on(self, client: socket.socket, instrument: Instrument) -> None:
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
        if quick_ack := getattr(socket, "TCP_QUICKACK", None):
            # Else a query that follows a command without a reply is held back for 40 ms.
            client.setsockopt(socket.IPPROTO_TCP, quick_ack, 1)
        instrument.receive(data)
