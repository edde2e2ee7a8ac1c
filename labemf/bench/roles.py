"""What the loop needs from a bench. Anything with these members can play the role."""

import time
from dataclasses import dataclass, field
from typing import Any, Literal, Protocol

from labemf_drivers import Measurement


class Device(Protocol):
    identity: str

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
    step_mL: float

    @property
    def counter_mL(self) -> float: ...
    def start(self, volume_mL: float) -> None: ...
    def finished(self) -> bool: ...
    def stop(self) -> None: ...


@dataclass(frozen=True)
class Prompt:
    """A job for a person. `text` says it all; the other fields say it to a simulated one."""

    job: Literal["thermostat", "prime", "fill", "add"]
    text: str
    amount: float | None = None
    unit: str = ""
    must_type: bool = False  # whether the answer has to be a number, rather than a plain yes
    molality: dict[str, float] = field(default_factory=dict)
    density_g_per_mL: float = 1.0
    doser: int = 0


class Operator(Protocol):
    def ask(self, prompt: Prompt) -> float | None:
        """Wait until the job is done. Returns the real amount, if the prompt has one."""


class Clock(Protocol):
    def now_s(self) -> float: ...
    def sleep(self, seconds: float) -> None: ...

    @property
    def longest_nap_s(self) -> float:
        """How long a wait may go without a look at the stop button."""


class RealClock:
    """Monotonic: a changed wall clock changes nothing."""

    longest_nap_s = 0.1

    def now_s(self) -> float:
        return time.monotonic()

    def sleep(self, seconds: float) -> None:
        time.sleep(seconds)
