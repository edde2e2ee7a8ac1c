"""Julabo thermostat baths."""

from typing import Any

from labemf_drivers.bath import Bath
from labemf_drivers.errors import BathAlarm, NoReply, ReportedError, Standby
from labemf_drivers.transports import PortSettings

_AFTER_COMMAND_S, _AFTER_REPLY_S = 0.25, 0.01
_VERSION = r"(?i)(JULABO|V ?\d|VERSION).*"


class Julabo(Bath):
    model = "Julabo bath"
    port = PortSettings(
        write_termination="\r", baud_rate=4800, data_bits=7, parity="even", flow_control="rts-cts"
    )

    def set_up(self) -> None:
        try:
            self.identity = self._identify("version", _VERSION)
        except NoReply:  # the first query after opening the port often goes unanswered
            self.identity = self._identify("version", _VERSION)
        self._status()

    def hold(self, temperature_C: float) -> None:
        """Set the temperature and start. These commands get no reply, so each is read back."""
        for command in (f"out_sp_00 {temperature_C:.2f}", "out_mode_05 1"):
            self.write(command)
            self.sleep(_AFTER_COMMAND_S)
            self._status()
        self._confirm(self._number("in_sp_00"), temperature_C)

    @property
    def temperature(self) -> float:
        """In °C. Raises if the bath has an alarm or has stopped."""
        if "START" not in self._status():
            raise Standby("it has stopped")
        return self._number("in_pv_00")

    def read(self, **options: Any) -> str:
        reply = super().read(**options)
        self.sleep(_AFTER_REPLY_S)
        return reply.replace("\x11", "").replace("\x13", "")  # XON and XOFF

    def _status(self) -> str:
        # The codes differ between models, so only their sign and the text count.
        status = self._ask_for("status", r"-?\d\d +[A-Za-z].*", "a status")[0].upper()
        if "MANUAL" in status or "NOT ALLOWED" in status:
            raise ReportedError("it is not in remote mode", "Choose remote control on its panel.")
        if status.startswith("-"):
            refused = "COMMAND" in status or "VALUE" in status
            raise (ReportedError if refused else BathAlarm)(f"it reports {status}")
        return status
