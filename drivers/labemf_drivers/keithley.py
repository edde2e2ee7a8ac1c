"""What Keithley's SCPI meters share: their identity and their scanner cards."""

from dataclasses import replace
from typing import Annotated, Any, ClassVar

from labemf_drivers.driver import Measurement
from labemf_drivers.scpi import ScpiMeter

Channels = Annotated[list[int] | None, "scanner channels, read in turn; the first is the cell"]
_RELAY_S = 0.5


class Keithley(ScpiMeter):
    identifies_as: ClassVar[str]
    channels: Channels = None

    @property
    def settings(self) -> dict[str, Any]:
        return super().settings | {"channels": self.channels}

    def set_up(self) -> None:
        self._clear_device()  # this ends a query that hangs, and keeps the settings
        self.identity = self._identify("*IDN?", rf"KEITHLEY.*MODEL {self.identifies_as}.*")
        self._make_voltmeter()

    def measure(self) -> Measurement:
        if not self.channels:
            return super().measure()
        readings = {}
        for channel in self.channels:
            self.write(f":ROUT:CLOS (@{self._relay(channel)})")  # this form opens the one before
            self.check_errors()
            self.sleep(_RELAY_S)
            readings[channel] = super().measure()
        channels_mV = {channel: reading.E_mV for channel, reading in readings.items()}
        return replace(readings[self.channels[0]], channels_mV=channels_mV)

    def _relay(self, channel: int) -> int:
        """The meter's own number for a channel of the bench file."""
        return channel
