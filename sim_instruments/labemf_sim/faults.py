"""What can go wrong between an instrument and its driver."""

import threading
from collections.abc import Callable, Mapping
from random import Random

from labemf_sim.instrument import Instrument

KINDS = ("drop", "late", "split", "corrupt", "disconnect", "power-cycle", "overflow", "alarm")
_SPLIT_BY_S = 0.002  # of real time, between the two parts of a reply
_GARBLED_INTO = b"0123456789-+.E\xff "  # mostly bytes that could pass for part of a number


class Faults:
    """Sits on an instrument's replies. `rates` has the chance per reply of each kind of fault.

    `troubles` has the kinds that are not the cable's, and that this instrument can have.
    """

    def __init__(
        self,
        instrument: Instrument,
        rates: Mapping[str, float],
        seed: str,
        troubles: Mapping[str, Callable[[], None]],
    ) -> None:
        self.rates = dict(rates)
        self.coming: list[str] = []
        """Faults for the next replies, in order, whatever the rates."""
        self._instrument, self._troubles, self._random = instrument, troubles, Random(seed)
        self._held = b""
        instrument.transmit = self._transmit

    def _transmit(self, data: bytes) -> None:
        drawn = (kind for kind, rate in self.rates.items() if self._random.random() < rate)
        kind = self.coming.pop(0) if self.coming else next(drawn, None)
        send, cut = self._instrument.send, self._random.randrange(len(data))
        data, self._held = self._held + data, b""
        if kind == "late":  # it arrives just ahead of the next reply
            self._held = data
        elif kind == "split":
            send(data[:cut])
            threading.Timer(_SPLIT_BY_S, send, [data[cut:]]).start()
        elif kind == "corrupt":
            wrong_byte = self._random.choice(_GARBLED_INTO).to_bytes()
            send(data[:cut] + wrong_byte + data[cut + 1 :])
        elif kind == "disconnect":
            self._instrument.hang_up()
        elif kind == "power-cycle":
            self._instrument.power_on()
        elif kind != "drop":
            send(data)
            if kind and kind in self._troubles:
                self._troubles[kind]()
