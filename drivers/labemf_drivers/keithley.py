"""What Keithley's SCPI meters share."""

from typing import Annotated, Any, ClassVar

from labemf_drivers.driver import Driver, Measurement
from labemf_drivers.errors import NoReply, ReportedError

Channels = Annotated[list[int] | None, "scanner channels, read in turn; the first is the cell"]
_RELAY_S = 0.5


class Keithley(Driver):
    role = "meter"
    resolution_mV = 0.001
    identifies_as: ClassVar[str]
    voltmeter: ClassVar[tuple[str, ...]]
    """The commands that make it a plain voltmeter."""
    channels: Channels = None

    @property
    def settings(self) -> dict[str, Any]:
        return {"commands": list(self.voltmeter), "channels": self.channels}

    def set_up(self) -> None:
        self.identity = self._identify("*IDN?", rf"KEITHLEY.*MODEL {self.identifies_as}.*")
        for command in ("*CLS", *self.voltmeter):
            self.write(command)
        self.check_errors()

    @property
    def voltage(self) -> float:
        """One new reading, in volts."""
        try:
            return self._parse(self.ask(":READ?"))
        except NoReply:
            self.check_errors()  # a refused query gets no reply, only an entry in the queue
            raise

    def measure(self) -> Measurement:
        readings = {}
        for channel in self.channels or [0]:
            if self.channels:
                self.write(f":ROUT:CLOS (@{channel})")  # this form opens the channel before
                self.check_errors()
                self.sleep(_RELAY_S)
            readings[channel] = round(1000 * self.voltage, 6)
        return Measurement(
            next(iter(readings.values())), channels_mV=readings if self.channels else None
        )

    def check_errors(self) -> list[Any]:
        """Empty the error queue, and raise if anything was in it."""
        errors = []
        for _ in range(11):  # the queue holds ten
            entry = self._ask_for(":SYST:ERR?", r'([+-]?\d+), ?".*"', "an error queue entry")
            if int(entry[1]) == 0:
                break
            errors.append(entry[0])
        if errors:
            raise ReportedError(f"it reports {'; '.join(errors)}")
        return []

    def _parse(self, reply: str) -> float:
        raise NotImplementedError
