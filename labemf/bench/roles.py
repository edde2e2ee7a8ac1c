"""What the loop needs from a bench. Anything with these members can play the role."""

import time
from collections.abc import Callable
from typing import Any, Protocol

from labemf.bench.prompt import Prompt
from labemf_drivers import Measurement

ROUNDING_S = 1e-6
"""Two times that differ by less are the same, but for the rounding of floats."""

_STANDSTILL_S = 5.0  # less may be a busy computer, or a correction of its clock


class Device(Protocol):
    identity: str
    serial: str

    @property
    def settings(self) -> dict[str, Any]: ...
    def set_up(self) -> None: ...
    def shutdown(self) -> None: ...
    def close(self) -> None: ...


class Meter(Device, Protocol):
    resolution_mV: float

    def measure(self) -> Measurement: ...


class Bath(Device, Protocol):
    @property
    def temperature(self) -> float: ...
    def hold(self, temperature_C: float) -> None: ...


class Doser(Device, Protocol):
    most_mL: float
    rate_mL_per_min: float

    @property
    def counter_mL(self) -> float: ...
    def prepare(self, volume_mL: float) -> None: ...
    def start(self, volume_mL: float) -> None: ...
    def finished(self) -> bool: ...
    def stop(self) -> None: ...


class Balance(Device, Protocol):
    @property
    def weight_g(self) -> float: ...


class Operator(Protocol):
    def ask(self, prompt: Prompt, meanwhile: Callable[[], None], /) -> float | None:
        """Wait until the job is done. Returns the real amount, if the prompt has one.

        To keep the run sampling, wait by calling `meanwhile` again and again.
        """


class Clock(Protocol):
    def now_s(self) -> float: ...
    def sleep(self, seconds: float) -> None: ...

    @property
    def longest_nap_s(self) -> float:
        """How long a wait may go without a look at the stop button."""


class RealClock:
    """Monotonic: a changed wall clock changes nothing."""

    longest_nap_s = 0.1

    def __init__(self) -> None:
        self._wall_ahead_s = time.time() - time.monotonic()
        self._overslept_s = 0.0

    def now_s(self) -> float:
        return time.monotonic()

    def sleep(self, seconds: float) -> None:
        due_s = time.monotonic() + seconds
        time.sleep(seconds)
        if (late_s := time.monotonic() - due_s) > _STANDSTILL_S:
            self._overslept_s += late_s

    def standstills_s(self) -> tuple[float, float]:
        """For how long the computer has stood still since this was last asked.

        The first figure is the time that `now_s` missed, as in sleep on Linux and macOS. The second
        is the time that it counted, as on Windows.
        """
        before_s, self._wall_ahead_s = self._wall_ahead_s, time.time() - time.monotonic()
        missed_s = self._wall_ahead_s - before_s
        counted_s, self._overslept_s = self._overslept_s, 0.0
        return missed_s if missed_s > _STANDSTILL_S else 0.0, counted_s


def role_name(role: str, index: int) -> str:
    """Of one among several: doser, doser 2, doser 3."""
    return f"{role} {index + 1}" if index else role


def sleep_until(clock: Clock, until_s: float, check: Callable[[], None]) -> None:
    """In naps. `check` is called first and after each of them, and may raise to end the wait."""
    check()
    while (left_s := until_s - clock.now_s()) > ROUNDING_S:
        clock.sleep(min(left_s, clock.longest_nap_s))
        check()
