"""How far the dosers have got with emptying, rinsing and filling the cell."""

from dataclasses import dataclass

from labemf.acquisition import events


@dataclass
class Exchange:
    """One change of the cell's solution by the dosers.

    It lasts from the first draining until the electrodes are seen to be in the new filling.
    """

    start: int
    """The index of its first step."""
    old: dict[str, float] | None
    """The molalities that the cell held before, in mol/kg, if those are known."""
    unseen_leftover: bool = False
    """Whether the drain works unwatched, since the electrodes gave no potential beforehand."""
    draining: bool = False
    """Whether the drain has been started, and not been seen to have emptied the cell."""
    drainings: int = 0
    """How many drainings have ended. Each but the first took out a rinse."""
    covering_mL: float = 0.0
    """The mL that may be in the cell beside the journal's pours, as after a covering."""
    failed_fillings: int = 0
    """How many fillings have not covered the electrodes since the run was last started."""
    blocked: events.Blocked | None = None
    """The record of a blocked drain, until the operator has seen to it."""
