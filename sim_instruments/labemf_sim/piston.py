"""The mechanics of a piston burette: it takes time, needs refilling, and can be stopped."""

from collections.abc import Callable

from labemf_sim.clock import Clock

_NO_FURTHER_STROKE_S = 300  # after this, an addition in strokes is taken to have ended


class Piston:
    """The piston of a simulated doser, which tells `deliver` the mL of each addition as it ends.

    An addition that is larger than `in_cylinder_mL` includes the refills that it needs. One that is
    asked for in strokes is still one addition: a stroke that empties the cylinder ends it only if
    nothing follows.
    """

    def __init__(
        self, deliver: Callable[[float], None], clock: Clock, cylinder_mL: float = 50.0
    ) -> None:
        self._deliver, self._clock, self.cylinder_mL = deliver, clock, cylinder_mL
        self.rate_mL_per_min, self.filling_s = 10.0, 30.0
        self._total_mL, self.in_cylinder_mL = 0.0, cylinder_mL
        self._start_s, self._goal_mL = 0.0, 0.0
        self._moves = 0
        self.filling = False
        self._untold_mL = 0.0

    @property
    def moving(self) -> bool:
        """Whether it is delivering."""
        return self._goal_mL > 0

    @property
    def counter_mL(self) -> float:
        """The mL that it has delivered since the counter was reset, up to this moment."""
        return self._total_mL + self._progress_mL()

    def reset_counter(self) -> None:
        """Set the counter to zero."""
        self._total_mL = 0.0

    def start(self, volume_mL: float, done: Callable[[], None], in_strokes: bool = False) -> None:
        """Begin to deliver that volume, and call `done` at its end.

        With `in_strokes`, a further stroke may continue the same addition.
        """
        self._start_s, self._goal_mL = self._clock.now_s, volume_mL
        self._moves += 1
        this_addition = self._moves

        def finish() -> None:
            if self.moving and self._moves == this_addition:
                self._end(volume_mL)
                if in_strokes and self.in_cylinder_mL == 0:
                    self._tell_unless_it_goes_on()
                else:
                    self._tell()
                done()

        refills = -((self.in_cylinder_mL - volume_mL) // self.cylinder_mL)  # rounded up
        self._clock.after(60 * volume_mL / self.rate_mL_per_min + refills * self.filling_s, finish)

    def fill(self, done: Callable[[], None]) -> None:
        """Draw the cylinder full. A filling that is stopped counts for nothing."""
        self.filling = True
        self._moves += 1
        this_filling = self._moves

        def finish() -> None:
            if self.filling and self._moves == this_filling:
                self.filling, self.in_cylinder_mL = False, self.cylinder_mL
                self._tell_unless_it_goes_on()
                done()

        self._clock.after(self.filling_s * (1 - self.in_cylinder_mL / self.cylinder_mL), finish)

    def stop(self) -> None:
        """Stop where it is, and hand over what has been delivered."""
        self.filling = False
        self._end(self._progress_mL())
        self._tell()

    def lose_power(self) -> None:
        """Stop, and lose the count."""
        self.stop()
        self.reset_counter()

    def _end(self, volume_mL: float) -> None:
        self._goal_mL = 0.0
        self._total_mL += volume_mL
        self.in_cylinder_mL -= volume_mL
        if self.in_cylinder_mL < 0:
            self.in_cylinder_mL %= self.cylinder_mL
        self._untold_mL += volume_mL

    def _tell(self) -> None:
        volume_mL, self._untold_mL = self._untold_mL, 0.0
        if volume_mL > 0:
            self._deliver(volume_mL)

    def _tell_unless_it_goes_on(self) -> None:
        last_move = self._moves

        def tell_if_idle() -> None:
            if self._moves == last_move:
                self._tell()

        self._clock.after(_NO_FURTHER_STROKE_S, tell_if_idle)

    def _progress_mL(self) -> float:
        left_s, pushed_mL, stroke_mL = self._clock.now_s - self._start_s, 0.0, self.in_cylinder_mL
        while left_s > 0 and pushed_mL < self._goal_mL:
            pushed_mL += min(stroke_mL, left_s * self.rate_mL_per_min / 60)
            left_s -= 60 * stroke_mL / self.rate_mL_per_min + self.filling_s
            stroke_mL = self.cylinder_mL
        return min(pushed_mL, self._goal_mL)
