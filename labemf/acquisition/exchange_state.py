"""How far the dosers have got with emptying, rinsing and filling the cell."""

from dataclasses import dataclass

from labemf.acquisition import events


@dataclass
class Exchange:
    """It lasts from the first draining until the electrodes are seen to be in the new filling."""

    start: int
    """The index of its first step."""
    old: dict[str, float] | None
    """The molalities that the cell held before, if those are known."""
    unseen_leftover: bool = False
    """Whether the drain works unwatched, since the electrodes gave no potential beforehand."""
    draining: bool = False
    """Whether the drain has been started, and not been seen to have emptied the cell."""
    drainings: int = 0
    """That have ended. Each but the first took out a rinse."""
    covering_mL: float = 0.0
    """That may be in the cell beside the journal's pours, as to keep the electrodes wet."""
    failed_fillings: int = 0
    """That did not cover the electrodes, since the run was last started."""
    blocked: events.Blocked | None = None
    """Until the operator has seen to it."""
