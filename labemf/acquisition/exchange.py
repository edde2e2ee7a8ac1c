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
    draining: bool = False
    """Whether the drain has been started, and not been seen to have emptied the cell."""
    drainings: int = 0
    """That have ended. Each but the first took out a rinse."""
    blocked: events.Blocked | None = None
    """Until the operator has seen to it."""
