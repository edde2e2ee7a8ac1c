"""The operator's buttons. Any thread may press them, and the run heeds them when it next waits."""

import math
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Literal

from labemf.bench import Prompt
from labemf.errors import RunStopped

Order = Literal["accept now", "wait longer", "measure again", "take back"]
"""To take back is to measure the last point again, since an addition by hand was not yet made."""
LONGER_S = 600.0
"""The seconds by which each order to wait longer holds a point back."""

_PRESSED_TWICE_S = 3.0  # a second stop within this is an impatient finger, not a new decision
BY_THE_OPERATOR = "Stopped by the operator."


@dataclass(eq=False)
class Question:
    """A prompt, and the answer that has come from elsewhere if it is `answered`."""

    prompt: Prompt
    """What the operator is asked."""
    answered: bool = False
    answer: float | None = None
    """The number that was given, or None for a plain confirmation."""


class Controls:
    """The operator's buttons, which any thread may press.

    While `paused` is true, sampling goes on, but nothing is added and no point is accepted. `speed`
    is how many times faster than real time a simulated bench may go. If `headless`, a prompt waits
    for an answer from another process even where there is no operator to ask. A text that is
    appended to `notes` goes into the journal.
    """

    def __init__(self, speed: float = math.inf, *, headless: bool = False) -> None:
        self.headless = headless
        self.speed, self.paused, self.stopping = speed, False, False
        self.stop_reason = BY_THE_OPERATOR
        self.notes: deque[str] = deque()
        self._orders: deque[tuple[Order, int]] = deque()
        self.orders_given = 0
        """How many orders there have been, so that a wait can end as soon as there is a new one."""
        self.errands: deque[Callable[[], None]] = deque()
        """What other threads want done on the run's own."""
        self.question: Question | None = None
        """The prompt that stands, while another process may answer it."""
        self._winding_down = False
        self._last_stop_s = self._stops_count_from_s = -math.inf

    def run_errands(self) -> None:
        """Do what other threads have asked for. Call this on the run's own thread."""
        while self.errands:
            self.errands.popleft()()

    def stop(self) -> None:
        """Ask the run to stop. It leaves the bench safe, and can be resumed."""
        self.stop_because(BY_THE_OPERATOR)

    def stop_because(self, reason: str) -> None:
        """Ask the run to stop. The first reason that is given goes into the journal."""
        self._last_stop_s = time.monotonic()
        if not self.stopping:
            self.stop_reason, self.stopping = reason, True

    def order(self, order: Order, step: int) -> None:
        """Give an order for the step with that index, from 0.

        Pass the step that the operator saw, so that a late click cannot hit the next.
        """
        self._orders.append((order, step))
        self.orders_given += 1

    def take(self, order: Order, step: int) -> bool:
        """Return whether that order stands for that step, and use it up if so."""
        if not self._orders:
            return False
        try:
            self._orders.remove((order, step))
        except ValueError:
            return False
        return True

    def forget_orders(self) -> None:
        """Drop the orders that were not taken."""
        self._orders.clear()

    def raise_if_stopping(self) -> None:
        """Raise `RunStopped` if a stop has been asked for."""
        if self.stopping and self._last_stop_s >= self._stops_count_from_s:
            self._winding_down = True
            raise RunStopped(self.stop_reason)

    @contextmanager
    def despite_a_stop(self) -> Iterator[None]:
        """Enclose work that goes on after a stop.

        Only a new stop breaks it off, and not one that was pressed twice.
        """
        self._stops_count_from_s = time.monotonic() + _PRESSED_TWICE_S
        try:
            yield
        finally:
            self._stops_count_from_s = -math.inf

    @contextmanager
    def winding_down(self) -> Iterator[None]:
        """Enclose work in which a stop breaks off no wait for an instrument."""
        self._winding_down = True
        try:
            yield
        finally:
            self._winding_down = False

    def interrupt(self) -> None:
        """Break off a wait for an instrument, but not one of those that leave the bench safe."""
        if not self._winding_down:
            self.run_errands()
            self.raise_if_stopping()
