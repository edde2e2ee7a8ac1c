"""What the rule says after each reading."""

import math
from dataclasses import dataclass
from enum import StrEnum

_NEARLY_THERE = 2.0  # times the limit; a drift that is known to be less needs only a longer look


class State(StrEnum):
    SETTLED = "settled"
    STARTING = "too few readings"
    RELAXING = "relaxing"
    CREEPING = "creeping"
    NOISY = "too noisy"
    COARSE = "resolution too coarse"
    GAP = "gap"
    TEMPERATURE = "temperature moving"
    OVERFLOW = "input open or over range"
    STUCK = "input stuck"
    NO_RESPONSE = "no response to the addition"
    UNEXPECTED = "not as expected"


@dataclass(frozen=True)
class Verdict:
    """Values that cannot be estimated yet are None.

    `E_mV` is the latest reading or, once settled, the potential freed of noise. `u_E_mV` is its
    standard uncertainty as an equilibrium value, and so includes `u_relaxation_mV`, what is left
    of the relaxation. The drift is up to a minute old while acceptance is far off.
    `drift_bound_mV_per_min` is |drift| plus two of its standard uncertainties.
    """

    state: State
    waited_s: float
    limit_mV_per_min: float
    E_mV: float | None = None
    u_E_mV: float | None = None
    u_relaxation_mV: float | None = None
    drift_mV_per_min: float | None = None
    drift_bound_mV_per_min: float | None = None
    window_s: float | None = None
    time_left_s: float | None = None

    @property
    def settled(self) -> bool:
        return self.state is State.SETTLED

    @property
    def nearly_there(self) -> bool:
        """Whether the drift is so close to its limit that a longer look is all it needs."""
        bound = self.drift_bound_mV_per_min or math.inf
        return self.state is not State.CREEPING and bound < _NEARLY_THERE * self.limit_mV_per_min

    @property
    def fault(self) -> bool:
        """Whether something is broken, so that waiting will not help."""
        return self.state in (State.OVERFLOW, State.STUCK, State.NO_RESPONSE)
