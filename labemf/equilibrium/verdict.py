"""What the rule says after each reading."""

import math
from dataclasses import dataclass
from enum import StrEnum

_NEARLY_THERE = 2.0  # times the limit; a drift that is known to be less needs only a longer look


class State(StrEnum):
    """Whether a potential has settled and, if not, why. Each value is the words for it."""

    SETTLED = "settled"
    """The criterion is met."""
    STARTING = "too few readings"
    """There are too few readings to judge."""
    RELAXING = "relaxing"
    """The potential is still on its way after a disturbance."""
    CREEPING = "creeping"
    """The potential drifts steadily, by more than the limit."""
    NOISY = "too noisy"
    """The noise hides whether the drift is within the limit."""
    COARSE = "resolution too coarse"
    """The meter's steps hide whether the drift is within the limit."""
    GAP = "gap"
    """Readings have lately been missing or out of range."""
    TEMPERATURE = "temperature moving"
    """The temperature is out of tolerance, or is still moving."""
    OVERFLOW = "input open or over range"
    """Several readings in a row were out of range."""
    STUCK = "input stuck"
    """A meter that ought to show noise has shown one value for minutes."""
    NO_RESPONSE = "no response to the addition"
    """The potential has settled next to where it was before the addition."""
    UNEXPECTED = "not as expected"
    """The potential did not fit the cell's contents, and only the operator vouched for them."""


@dataclass(frozen=True)
class Verdict:
    """What the rule says of a wait so far. Values that cannot be estimated yet are None."""

    state: State
    """Whether the potential has settled and, if not, why."""
    waited_s: float
    """The seconds since the wait's first reading."""
    limit_mV_per_min: float
    """The criterion's drift limit, in mV/min."""
    E_mV: float | None = None
    """The latest reading in mV or, once it has settled, the potential freed of noise."""
    u_E_mV: float | None = None
    """The standard uncertainty of `E_mV` as an equilibrium value, in mV.

    It includes `u_relaxation_mV`.
    """
    u_relaxation_mV: float | None = None
    """The allowance for what is left of the relaxation, in mV."""
    drift_mV_per_min: float | None = None
    """The drift in mV/min. It is up to a minute old while acceptance is far off."""
    drift_bound_mV_per_min: float | None = None
    """The size of the drift plus two of its standard uncertainties, in mV/min."""
    window_s: float | None = None
    """The length of the stretch of readings that was fitted, in seconds."""
    time_left_s: float | None = None
    """The seconds until it is likely to settle, or None if no end is in sight."""

    @property
    def settled(self) -> bool:
        """Whether the criterion is met."""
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
