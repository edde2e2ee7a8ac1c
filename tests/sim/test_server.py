"""Which thread answers: the one that waits on the bench's clock, or else the server's own."""

import socket
import threading
from contextlib import closing

import pytest

from labemf_sim import Instrument, Server


class Echo(Instrument):
    def __init__(self):
        super().__init__()
        self.heard = []

    def execute(self, command):
        self.heard.append(command)
        return threading.current_thread().name if command.endswith("?") else None


@pytest.fixture
def line():
    with closing(Server()) as server:
        port = server.plug_in(echo := Echo())
        with socket.create_connection(("127.0.0.1", port), timeout=30) as client:
            yield server, echo, client


def test_a_pause_begins_once_all_that_was_sent_is_dealt_with(line):
    server, echo, client = line
    with server.paused():  # which keeps the server's own thread out
        client.sendall(b"who?\r")
        with server.paused():
            assert echo.heard == ["who?"]
    assert client.recv(99).decode().strip() == threading.current_thread().name


def test_the_servers_thread_takes_over_when_nobody_pauses_it(line):
    server, _, client = line
    with server.paused():
        pass
    client.sendall(b"who?\r")
    assert client.recv(99) == b"labemf-sim\r\n"
