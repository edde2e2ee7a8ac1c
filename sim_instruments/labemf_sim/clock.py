"""Simulated time, which moves only when somebody waits, or else follows the real clock."""

import heapq
from collections.abc import Callable
from itertools import count


class Clock:
    """Simulated time, whose `now_s` counts seconds from 0."""

    def __init__(self) -> None:
        self.now_s = 0.0
        self.jumps = True
        """Whether waiting moves it. If not, only `move_to` does."""
        self._due: list[tuple[float, int, Callable[[], None]]] = []
        self._order = count()

    def after(self, delay_s: float, action: Callable[[], None]) -> None:
        """Have `action` called once that many seconds have passed."""
        heapq.heappush(self._due, (self.now_s + delay_s, next(self._order), action))

    def advance(self, seconds: float) -> None:
        """Let that many seconds pass, unless the clock follows the real one."""
        if self.jumps:
            self.move_to(self.now_s + max(seconds, 0.0))

    def move_to(self, end_s: float) -> None:
        """Do all that falls due until then."""
        while self._due and self._due[0][0] <= end_s:
            self.now_s, _, action = heapq.heappop(self._due)
            action()
        self.now_s = end_s
