"""What counts as equilibrium."""

import math
from dataclasses import dataclass
from typing import Literal

Rule = Literal["drift", "fixed-wait", "change"]


@dataclass(frozen=True)
class Criterion:
    """What counts as equilibrium. The limit, the times and the change must be above zero.

    The rule "drift" accepts once the drift is within its limit, and will stay so. The classic rules
    are for labs bound to a written method. "fixed-wait" accepts after `wait_min`, and "change" once
    the potential has stayed within `change_mV` for `window_min`.
    """

    rule: Rule = "drift"
    """Which of the three rules decides."""
    drift_mV_per_min: float = 0.01
    """The most that a settled potential may drift, in mV/min."""
    wait_min: float = 30.0
    """The minutes that the rule "fixed-wait" waits."""
    change_mV: float = 0.1
    """The most that the potential may change under the rule "change", in mV."""
    window_min: float = 10.0
    """The minutes over which that change is judged."""
    temperature_C: float | None = None
    """The temperature that the cell should have, in °C. With None, it need only be steady."""
    temperature_tolerance_C: float = 0.1
    """How far the cell may be from that temperature, and how far it may move, in °C."""

    def __post_init__(self) -> None:
        for name in ("drift_mV_per_min", "wait_min", "change_mV", "window_min"):
            if not 0 < getattr(self, name) < math.inf:
                raise ValueError(f"{name} must be above zero")
