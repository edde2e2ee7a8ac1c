"""What counts as equilibrium."""

import math
from dataclasses import dataclass
from typing import Literal

Rule = Literal["drift", "fixed-wait", "change"]


@dataclass(frozen=True)
class Criterion:
    """`drift`: the drift is within `drift_mV_per_min`, and will stay so.

    The classic rules are for labs bound to a written method. `fixed-wait` accepts after
    `wait_min`, and `change` once the potential has stayed within `change_mV` for `window_min`.
    """

    rule: Rule = "drift"
    drift_mV_per_min: float = 0.01
    wait_min: float = 30.0
    change_mV: float = 0.1
    window_min: float = 10.0
    temperature_C: float | None = None
    temperature_tolerance_C: float = 0.1

    def __post_init__(self) -> None:
        for name in ("drift_mV_per_min", "wait_min", "change_mV", "window_min"):
            if not 0 < getattr(self, name) < math.inf:
                raise ValueError(f"{name} must be above zero")
