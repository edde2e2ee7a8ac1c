"""A reply that came in time counts, even if the computer was too busy to read it in time."""

from itertools import repeat
from types import SimpleNamespace

import pytest

from labemf_drivers import Link, NoReply, PortSettings


def link_that_stalls(monkeypatch, pieces):
    """Each look at its port gives the next of the pieces, and takes a minute."""
    clock, pieces = SimpleNamespace(now_s=0.0), iter(pieces)

    def receive(_timeout_s):
        clock.now_s += 60
        return next(pieces, b"")

    monkeypatch.setattr("labemf_drivers.link.time", SimpleNamespace(monotonic=lambda: clock.now_s))
    link = Link("loop://", PortSettings(timeout_s=3))
    monkeypatch.setattr(link.connection, "receive", receive)
    return link


@pytest.mark.parametrize(
    "pieces",
    [[b"", b"12.5\r\n"], [b"12", b".5\r\n"], [b"", b"1", b"2", b".", b"5", b"\r", b"\n"]],
    ids=["whole", "in two", "byte by byte, as VISA gives it"],
)
def test_a_reply_that_waits_in_the_port_is_read_after_a_stall(monkeypatch, pieces):
    assert link_that_stalls(monkeypatch, pieces).read() == "12.5"


@pytest.mark.parametrize(
    "pieces", [[], [b"12", b".5"], repeat(b"x")], ids=["none", "half", "babble"]
)
def test_a_reply_that_never_ends_is_still_given_up(monkeypatch, pieces):
    with pytest.raises(NoReply):
        link_that_stalls(monkeypatch, pieces).read()
