"""An instrument in its role, so that every fault can say where it happened."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, Generic, TypeVar

from labemf.bench.roles import Clock, Device
from labemf.bench.schema import Entry
from labemf.bench.traffic import Traffic
from labemf.errors import RunStopped
from labemf_drivers import BadReply, BathAlarm, InstrumentError, SourceOn, WrongInstrument

_Role = TypeVar("_Role", bound=Device)
_REPLY_S = 0.25  # a healthy instrument has answered by then, unless it takes a reading


class BenchFault(RunStopped):
    """An instrument has failed."""

    @property
    def lasting(self) -> bool:
        """Whether it needs a person, so that trying again is pointless or unsafe."""
        return isinstance(self.__cause__, BathAlarm | SourceOn)

    @property
    def is_another_instrument(self) -> bool:
        """Whether it works, but is not the one that the run began with."""
        return isinstance(self.__cause__, WrongInstrument)


class Station(Generic[_Role]):
    """An instrument in its role, which connects when it is first used.

    After a fault, its next use connects and sets up afresh, which gets the replies in step.
    """

    def __init__(
        self, role: str, entry: Entry, clock: Clock, traffic: Traffic, interrupt: Callable[[], None]
    ) -> None:
        self.role, self.entry, self._clock, self._traffic = role, entry, clock, traffic
        self._interrupt, self._interrupted = interrupt, False
        self.identity: str | None = None
        """What the instrument calls itself.

        Once that is known, no other is accepted in its place.
        """
        self.serial = ""
        """Its serial number, if it tells one apart from its identity.

        That must stay the same too.
        """
        self.connections = 0
        """How often it has been set up."""
        self.restore: Callable[[_Role], None] = lambda _device: None
        """What else to do after each set-up."""
        self._device: _Role | None = None
        self._spoke_at = -math.inf

    def __str__(self) -> str:
        gpib = "" if self.entry.prologix is None else f", GPIB {self.entry.prologix}"
        return f"{self.role} ({self.entry.driver} at {self.entry.address}{gpib})"

    @contextmanager
    def in_use(self) -> Iterator[_Role]:
        """Give the connected driver to a `with` block.

        An error of the driver becomes a `BenchFault`.
        """
        try:
            yield self._device or self._connect()
        except InstrumentError as error:
            self.disconnect()
            raise BenchFault(f"{self}: {error}. {error.cure}") from error
        except BaseException:
            self._interrupted = True
            raise

    def snapshot(self, again: bool = True) -> dict[str, Any]:
        """Return the driver's name, the identity and the settings.

        With `again`, one bad reply is forgiven.
        """
        try:
            with self.in_use() as device:
                return {"driver": self.entry.driver, "identity": device.identity} | device.settings
        except BenchFault as fault:
            if again and isinstance(fault.__cause__, BadReply):  # left over from another program?
                return self.snapshot(again=False)
            raise

    def make_safe(self) -> None:
        """Shut the instrument down.

        If the link is in doubt, that is done over a new one, without the wait of a set-up.
        """
        if self._interrupted and self.entry.kind != "doser":  # a doser cannot wait for that
            self.disconnect()
        if self._device:
            with suppress(BenchFault), self.in_use() as device:
                device.shutdown()
                return
        if self.identity is not None:
            try:
                self._device = self._open()
                try:
                    self._device.shutdown()
                except BadReply:  # the late reply to what was broken off; let the true one pass too
                    self._clock.sleep(_REPLY_S)
                    self._device.shutdown()
            except InstrumentError as error:
                raise BenchFault(f"{self}: {error}. {error.cure}") from error

    def disconnect(self) -> None:
        """Let go of the port. The next use connects again."""
        if self._device:
            self._device.close()
        self._device = None

    def _open(self) -> _Role:
        jumping = math.isinf(self._clock.longest_nap_s)  # nobody watches such a run
        device: _Role = self.entry.open(
            sleep=self.sleep,
            tap=self._note,
            interrupt=None if jumping else self._interrupt_reply,
        )
        return device

    def _note(self, way: str, data: bytes) -> None:
        if way == ">":
            self._spoke_at = time.monotonic()
        self._traffic.note(self.role, way, data)

    def _interrupt_reply(self) -> None:
        """A doser is stopped over the same link, so a reply that is on its way is awaited."""
        if self.entry.kind != "doser" or time.monotonic() - self._spoke_at > _REPLY_S:
            self._interrupt()

    def sleep(self, seconds: float) -> None:
        """Wait on the bench's clock, in naps after which a stop may break in."""
        while seconds > (nap_s := self._clock.longest_nap_s):
            self._clock.sleep(nap_s)
            self._interrupt()
            seconds -= nap_s
        self._clock.sleep(seconds)

    def _connect(self) -> _Role:
        self._device = device = self._open()
        device.set_up()
        if self.identity is None:  # asked twice, since a garbled one would lock the true one out
            first = device.identity
            device.set_up()
            if device.identity != first:
                raise BadReply(device.identity, f"the same identity as before, {first!r}")
            self.identity = first
        serial = device.serial
        self.serial = self.serial or serial
        for found, known in ((device.identity, self.identity), (serial, self.serial)):
            if found and found != known:
                raise WrongInstrument(
                    f"it is {found!r}, but the run began with {known!r}",
                    "Connect that one again. Two instruments may have swapped their ports.",
                )
        self.connections += 1
        self.restore(device)
        return device
