"""What Keithley's SCPI meters share: their identity and their scanner cards."""

from dataclasses import replace
from typing import Annotated, Any, ClassVar

from labemf_drivers.driver import Measurement
from labemf_drivers.scpi import ScpiMeter

Channels = Annotated[list[int] | None, "scanner channels, read in turn; the first is the cell"]
_RELAY_S = 0.5


class Keithley(ScpiMeter):
    """The base of the drivers for Keithley's SCPI meters."""

    identifies_as: ClassVar[str]
    """A pattern for the model's number in the answer to *IDN?."""
    channels: Channels = None

    @property
    def settings(self) -> dict[str, Any]:
        """The commands of the set-up and the scanner's channels, for the journal."""
        return super().settings | {"channels": self.channels}

    def set_up(self) -> None:
        """Check the model, and make it a plain voltmeter."""
        self.send_device_clear()  # this ends a query that hangs, and keeps the settings
        self.identity = self.ask_identity("*IDN?", rf"KEITHLEY.*MODEL {self.identifies_as}.*")
        self.make_voltmeter()

    def measure(self) -> Measurement:
        """Take one reading or, with `channels`, one on each. The first channel is the cell."""
        if not self.channels:
            return super().measure()
        readings = {}
        for channel in self.channels:
            self.write(f":ROUT:CLOS (@{self.relay_of(channel)})")  # this form opens the one before
            self.check_errors()
            self.sleep(_RELAY_S)
            readings[channel] = super().measure()
        channels_mV = {channel: reading.E_mV for channel, reading in readings.items()}
        return replace(readings[self.channels[0]], channels_mV=channels_mV)

    def relay_of(self, channel: int) -> int:
        """The meter's own number for a channel of the bench file."""
        return channel
