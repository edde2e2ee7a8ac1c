"""Replies that take as long as a real instrument's."""

import re
from functools import partial

from labemf_sim.clock import Clock
from labemf_sim.instrument import Instrument

_THINKING_S, _LONGEST_S, _KEITHLEY_READING_S = 0.03, 0.2, 0.55
_BITS_PER_BYTE = 10  # with the start and the stop bit
_READING = re.compile(rb"\d\.\d+E[+-]\d")


class SlowLine:
    """Stands between an instrument and its port, and holds each reply back. They keep their order.

    A reply takes 30 to 200 ms, by its length and the baud rate. A reading takes 0.55 s if the
    instrument `integrates`, as a Keithley does. It goes to whoever has the port open by then.
    """

    def __init__(
        self, instrument: Instrument, clock: Clock, baud_rate: int, integrates: bool
    ) -> None:
        self._instrument, self._clock = instrument, clock
        self._baud_rate, self._integrates = baud_rate, integrates
        self.send, self.hang_up = instrument.send, instrument.hang_up
        self._busy_until_s = 0.0
        instrument.send, instrument.hang_up = self._hold_back, lambda: self.hang_up()

    def receive(self, data: bytes) -> None:
        """Commands arrive at once."""
        self._instrument.receive(data)

    def _hold_back(self, reply: bytes) -> None:
        takes_s = min(_THINKING_S + _BITS_PER_BYTE * len(reply) / self._baud_rate, _LONGEST_S)
        if self._integrates and _READING.search(reply):
            takes_s = _KEITHLEY_READING_S
        now_s = self._clock.now_s
        self._busy_until_s = max(self._busy_until_s, now_s) + takes_s
        self._clock.after(self._busy_until_s - now_s, partial(self._let_go, reply))

    def _let_go(self, reply: bytes) -> None:
        self.send(reply)
