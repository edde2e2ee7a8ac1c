"""What the dosers share."""

from collections.abc import Callable
from typing import Any

from labemf_drivers.driver import Driver
from labemf_drivers.errors import InstrumentError, ReportedError

_LONGEST_ADDITION_S, _POLL_S = 3600, 5
_SLOWEST_ML_PER_MIN, _FASTEST_ML_PER_MIN = 0.01, 999


class Doser(Driver):
    """The base of a doser's driver.

    A run calls `prepare` and `start`, polls `finished`, and reads the volume off `counter_mL`. A
    subclass adds the last three, `set_up` and `stop`. Only `start` sets liquid moving. `set_up`
    lets an addition that is under way come to its end.
    """

    role = "doser"
    step_mL = 0.01
    """The smallest volume that it can add, in mL."""
    most_mL = 99.0
    """The largest volume that it can add in one go, in mL."""

    def __init__(self, adapter: Any, *, rate_mL_per_min: float = 20, **options: Any) -> None:
        if not _SLOWEST_ML_PER_MIN <= rate_mL_per_min <= _FASTEST_ML_PER_MIN:
            raise InstrumentError(
                f"its rate_mL_per_min is {rate_mL_per_min:g}",
                f"Give {_SLOWEST_ML_PER_MIN} to {_FASTEST_ML_PER_MIN}.",
            )
        super().__init__(adapter, **options)
        self.rate_mL_per_min = rate_mL_per_min

    @property
    def settings(self) -> dict[str, Any]:
        """The rate in mL/min, for the journal."""
        return {"rate_mL_per_min": self.rate_mL_per_min}

    def prepare(self, volume_mL: float) -> None:
        """Get ready to add that volume. Raises `ValueError` if it cannot be added in one go."""
        if not self.step_mL <= round(volume_mL, 2) <= self.most_mL:
            raise ValueError(f"A {self.model} cannot add {volume_mL:g} mL in one go.")

    def stop(self) -> None:
        """Break off any addition at once."""
        raise NotImplementedError

    def shutdown(self) -> None:
        """Stop, so that nothing flows once the run has let go."""
        self.stop()
        super().shutdown()

    def wait_until_idle(self, idle: Callable[[], bool]) -> None:
        """Poll `idle` until it is true. After an hour, stop the doser and raise `ReportedError`."""
        for _ in range(_LONGEST_ADDITION_S // _POLL_S):
            if idle():
                return
            self.sleep(_POLL_S)
        self.stop()
        raise ReportedError("it was still dosing after an hour, and has been stopped")
