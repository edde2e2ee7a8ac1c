"""What earlier waits have shown of one pair of electrodes."""

from dataclasses import dataclass, field, replace
from typing import Self

WAITS_TO_TRUST = 2
"""So many waits in a row must be alike before the experience may shorten one."""
_SHAKEN_DOUBT = 0.1  # the chance that a rinse and a new filling have changed a trait


@dataclass(frozen=True)
class Experience:
    """What earlier waits have shown of one pair of electrodes.

    Give one to `DriftWatch`, and take the next from its `learnt`. The first is `Experience()`. It
    holds for one drift limit. Its fields are part of the journal's format.
    """

    waits: int = 0
    """How many waits in a row have been of one character. It takes two to shorten any."""
    beliefs: dict[str, dict[str, float]] = field(default_factory=dict, repr=False)
    """The probability of each kind, for each of `traits.TRAITS`."""
    doubt: float = 0.0
    """The chance from 0 to 1, beyond the usual one, that a trait has changed since."""
    noise_mV: float | None = None
    """The standard deviation of one reading in mV, or None before the first wait."""
    wander_mV: tuple[float, ...] = ()
    """The mV that no smooth curve could follow, in each of the latest waits."""
    hold_s: float = 0.0
    """The seconds for which an acceptance must hold, since the cell has paused and moved on."""

    def shaken(self) -> Self:
        """Return the experience for electrodes that have been lifted out and rinsed."""
        return replace(self, doubt=_SHAKEN_DOUBT)

    def distrusted(self) -> Self:
        """Return an experience that shortens no wait until it is borne out again."""
        return replace(self, waits=0)

    def forgotten(self) -> Self:
        """Return the experience for new conditions, where only the grounds for caution remain."""
        return type(self)(wander_mV=self.wander_mV, hold_s=self.hold_s)
