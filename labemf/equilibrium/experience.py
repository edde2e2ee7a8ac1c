"""What earlier waits have shown of one pair of electrodes."""

from dataclasses import dataclass, field, replace
from typing import Self

WAITS_TO_TRUST = 2
_SHAKEN_DOUBT = 0.1


@dataclass(frozen=True)
class Experience:
    """Give one to `DriftWatch`, and take the next from its `learnt`. The first is `Experience()`.

    It holds for one drift limit. Its fields are part of the journal's format.
    """

    waits: int = 0
    """How many in a row have been of one character. It shortens none until there are two."""
    beliefs: dict[str, dict[str, float]] = field(default_factory=dict, repr=False)
    """For each of `traits.TRAITS`, the probability of each kind."""
    doubt: float = 0.0
    """The chance, beyond the usual one, that a trait has changed since."""
    noise_mV: float | None = None
    """Of one reading."""
    wander_mV: tuple[float, ...] = ()
    """What no smooth curve could follow, in each of the latest waits."""
    hold_s: float = 0.0
    """How long an acceptance must hold, because the cell has paused and then moved on."""

    def shaken(self) -> Self:
        """After the electrodes have been lifted out and rinsed."""
        return replace(self, doubt=_SHAKEN_DOUBT)

    def distrusted(self) -> Self:
        """It may lengthen the next waits, but has to be borne out again before it shortens any."""
        return replace(self, waits=0)

    def forgotten(self) -> Self:
        """Under new conditions, only the grounds for caution remain."""
        return type(self)(wander_mV=self.wander_mV, hold_s=self.hold_s)
