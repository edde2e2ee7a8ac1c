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
    """What every instrument has, whatever its role."""

    identity: str
    """What the instrument calls itself, once it is set up."""
    serial: str
    """Its serial number if it tells one apart from its identity, and otherwise empty."""

    @property
    def settings(self) -> dict[str, Any]:
        """The settings that `set_up` chooses, for the journal."""

    def set_up(self) -> None:
        """Get in step with the instrument, learn its identity, and choose its settings."""

    def shutdown(self) -> None:
        """Leave the instrument in a safe state. A doser stops."""

    def close(self) -> None:
        """Let go of the port."""


class Meter(Device, Protocol):
    """A voltmeter, or a second meter that monitors the cell."""

    resolution_mV: float
    """The smallest step of its readings, in mV."""

    def measure(self) -> Measurement:
        """Take one new reading. Whatever is not a good reading raises an `InstrumentError`."""


class Bath(Device, Protocol):
    """A thermostat."""

    @property
    def temperature(self) -> float:
        """The bath's temperature in °C. Reading it raises if the bath is in trouble."""

    def hold(self, temperature_C: float) -> None:
        """Set the temperature in °C and start to control it, without waiting for it."""


class Doser(Device, Protocol):
    """A burette or a pump. Only `start` may set liquid moving."""

    most_mL: float
    """The largest volume that it adds in one go, in mL."""
    rate_mL_per_min: float
    """The rate at which it delivers, in mL/min."""

    @property
    def counter_mL(self) -> float:
        """The volume on its own counter, in mL. It rises by each addition."""

    def prepare(self, volume_mL: float) -> None:
        """Get ready to add that volume, without adding anything. This is harmless to repeat."""

    def start(self, volume_mL: float) -> None:
        """Start the addition that was prepared, without waiting for its end."""

    def finished(self) -> bool:
        """Return whether the addition has ended."""

    def stop(self) -> None:
        """Break off any addition at once. This is harmless to repeat."""


class Balance(Device, Protocol):
    """A balance that bears the titrant's vessel."""

    @property
    def weight_g(self) -> float:
        """A stable reading in grams, as it is displayed."""


class Operator(Protocol):
    """A person at the bench, or whatever stands in for one."""

    def ask(self, prompt: Prompt, meanwhile: Callable[[], None], /) -> float | None:
        """Wait until the job is done. Returns the real amount, if the prompt has one.

        To keep the run sampling, wait by calling `meanwhile` again and again.
        """


class Clock(Protocol):
    """The bench's time, which is real or simulated."""

    def now_s(self) -> float:
        """Return the time in seconds from any fixed start. It never goes back."""

    def sleep(self, seconds: float) -> None:
        """Let that many seconds of bench time pass."""

    @property
    def longest_nap_s(self) -> float:
        """How many seconds a wait may go without a look at the stop button."""


class RealClock:
    """The computer's monotonic clock, on which a change of the time of day has no effect."""

    longest_nap_s = 0.1

    def __init__(self) -> None:
        self._wall_ahead_s = time.time() - time.monotonic()
        self._overslept_s = 0.0

    def now_s(self) -> float:
        """Return the monotonic time in seconds."""
        return time.monotonic()

    def sleep(self, seconds: float) -> None:
        """Sleep for that many seconds, and note it if the computer stood still meanwhile."""
        due_s = time.monotonic() + seconds
        time.sleep(seconds)
        if (late_s := time.monotonic() - due_s) > _STANDSTILL_S:
            self._overslept_s += late_s

    def standstills_s(self) -> tuple[float, float]:
        """Return the seconds for which the computer has stood still since the last call.

        The first figure is the time that `now_s` missed, as in sleep on Linux and macOS. The second
        is the time that it counted, as on Windows.
        """
        before_s, self._wall_ahead_s = self._wall_ahead_s, time.time() - time.monotonic()
        missed_s = self._wall_ahead_s - before_s
        counted_s, self._overslept_s = self._overslept_s, 0.0
        return missed_s if missed_s > _STANDSTILL_S else 0.0, counted_s


def role_name(role: str, index: int) -> str:
    """Name the one with that index among several: "doser", "doser 2", "doser 3"."""
    return f"{role} {index + 1}" if index else role


def sleep_until(clock: Clock, until_s: float, check: Callable[[], None]) -> None:
    """Wait in naps until that time.

    `check` is called first and after each nap, and may raise to end the wait.
    """
    check()
    while (left_s := until_s - clock.now_s()) > ROUNDING_S:
        clock.sleep(min(left_s, clock.longest_nap_s))
        check()
