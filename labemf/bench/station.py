"""An instrument in its role, so that every fault can say where it happened."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Generic, TypeVar

from labemf.bench.roles import Clock, Device
from labemf.bench.schema import Entry
from labemf.errors import RunStopped
from labemf_drivers import InstrumentError

_Role = TypeVar("_Role", bound=Device)


class BenchFault(RunStopped):
    """An instrument has failed."""


class Station(Generic[_Role]):
    def __init__(self, role: str, entry: Entry, clock: Clock) -> None:
        self.role, self.entry, self._clock = role, entry, clock
        self._device: _Role | None = None

    def __str__(self) -> str:
        return f"{self.role} ({self.entry.driver} at {self.entry.address})"

    @contextmanager
    def in_use(self) -> Iterator[_Role]:
        """The instrument, connected and set up if it was not yet."""
        try:
            yield self._device or self._connect()
        except InstrumentError as error:
            raise BenchFault(f"{self}: {error}. {error.cure}") from error

    def snapshot(self) -> dict[str, Any]:
        with self.in_use() as device:
            return {"driver": self.entry.driver, "identity": device.identity} | device.settings

    def make_safe(self) -> None:
        if self._device:
            with self.in_use() as device:
                device.shutdown()

    def disconnect(self) -> None:
        if self._device:
            self._device.close()
        self._device = None

    def _connect(self) -> _Role:
        device: _Role = self.entry.open(self._clock.sleep)
        try:
            device.set_up()
        except BaseException:
            device.close()
            raise
        self._device = device
        return device
