"""Huber thermostats, by their PB commands."""

from labemf_drivers.bath import Bath
from labemf_drivers.errors import BathAlarm, ReportedError, Standby
from labemf_drivers.transports import PortSettings

_SETPOINT, _INTERNAL, _ERROR, _CONTROL = 0x00, 0x01, 0x05, 0x14
_UNKNOWN, _NO_SENSOR = 0x7FFF, -15100


class Huber(Bath):
    """A Huber thermostat that takes PB commands."""

    model, port = "Huber bath", PortSettings()

    def set_up(self) -> None:
        """Get in step by reading the set point. The model's name serves as the identity."""
        self.ask_identity("{M00****", r"\{S00[0-9A-F]{4}")
        self.identity = self.model

    def hold(self, temperature_C: float) -> None:
        """Set the temperature in °C, check the reply, and start."""
        self.confirm_setpoint(
            self._exchange(_SETPOINT, round(100 * temperature_C)) / 100, temperature_C
        )
        self._exchange(_CONTROL, 1)

    @property
    def temperature(self) -> float:
        """The internal temperature in °C. Raises if the bath has an error or has stopped."""
        if error := self._exchange(_ERROR):
            raise BathAlarm(f"it reports error {error}")
        if not self._exchange(_CONTROL):
            raise Standby("it has stopped")
        if (hundredths := self._exchange(_INTERNAL)) == _NO_SENSOR:
            raise BathAlarm("its sensor is missing")
        return hundredths / 100

    def _exchange(self, address: int, value: int | None = None) -> int:
        command = f"{{M{address:02X}{'****' if value is None else format(value & 0xFFFF, '04X')}"
        digits = self.ask_matching(command, rf"\{{S{address:02X}([0-9A-F]{{4}})", "a value")[1]
        if (number := int.from_bytes(bytes.fromhex(digits), signed=True)) == _UNKNOWN:
            raise ReportedError(f"it does not know, or is not licensed for, address {address:02X}")
        return number
