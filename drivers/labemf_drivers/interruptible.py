"""A port that can be left hanging. VISA has no portable way to break off a call."""

import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import TypeVar

from labemf_drivers.transports import Clearable, Transport

_Result = TypeVar("_Result")
_LOOK_EVERY_S = 0.05


class Interruptible:
    """Makes each call in a thread of its own, which is left behind if `interrupt` raises."""

    def __init__(self, opening: Callable[[], Transport], interrupt: Callable[[], None]) -> None:
        self._interrupt = interrupt
        self._port = self._call(opening)

    def send(self, data: bytes) -> None:
        """Send the bytes."""
        self._call(lambda: self._port.send(data))

    def receive(self, timeout_s: float) -> bytes:
        """Return whatever arrives first, or nothing once the time is up."""
        return self._call(lambda: self._port.receive(timeout_s))

    def discard(self) -> None:
        """Drop what has arrived unasked."""
        self._call(self._port.discard)

    def clear_device(self) -> None:
        """Send a device clear, if the port has one."""
        if isinstance(self._port, Clearable):
            self._call(self._port.clear_device)

    def close(self) -> None:
        """Close the port, on the caller's own thread."""
        self._port.close()

    def _call(self, action: Callable[[], _Result]) -> _Result:
        outcome: Future[_Result] = Future()

        def work() -> None:
            try:
                outcome.set_result(action())
            except Exception as error:
                outcome.set_exception(error)

        threading.Thread(target=work, name="labemf-port", daemon=True).start()
        while not wait([outcome], _LOOK_EVERY_S).done:
            self._interrupt()
        return outcome.result()
