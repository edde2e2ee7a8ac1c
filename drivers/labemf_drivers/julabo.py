"""Julabo thermostat baths."""

import re
from typing import Any

from labemf_drivers.bath import Bath
from labemf_drivers.errors import BadReply, BathAlarm, NoReply, ReportedError, Standby
from labemf_drivers.transports import PortSettings

_AFTER_COMMAND_S, _AFTER_REPLY_S = 0.25, 0.01
_VERSION = r"(?i)(JULABO|V ?\d|VERSION).*"
_STATUS = r"-?\d\d +[A-Za-z].*"
_UNIT, _ACTIVE_SETPOINT = "in_sp_06", "in_mode_01"
_TELLS_UNIT = re.compile(r"(?i)\b[HS]L\b")  # on other models in_sp_06 may mean something else


class Julabo(Bath):
    """A Julabo bath.

    Its values are in the panel's unit, which only HL and SL models can be asked for.
    """

    model = "Julabo bath"
    port = PortSettings(
        write_termination="\r", baud_rate=4800, data_bits=7, parity="even", flow_control="rts-cts"
    )
    _tells_unit = False

    @property
    def settings(self) -> dict[str, Any]:
        """Whether the unit is known to be °C, for the journal."""
        return {"unit": "°C" if self._tells_unit else "taken to be °C; check its panel"}

    def set_up(self) -> None:
        """Learn the version, and check the status and, where that can be done, the unit."""
        try:
            self.identity = self.ask_identity("version", _VERSION)
        except NoReply:  # the first query after opening the port often goes unanswered
            self.identity = self.ask_identity("version", _VERSION)
        self._status()
        self._tells_unit = bool(_TELLS_UNIT.search(self.identity)) and self._knows(_UNIT)
        self._check_unit()

    def hold(self, temperature_C: float) -> None:
        """Set the temperature and start. These commands get no reply, so each is read back."""
        self._check_unit()
        self._command(f"out_sp_00 {temperature_C:.2f}")
        if self._knows(_ACTIVE_SETPOINT) and self._choice(_ACTIVE_SETPOINT):
            self._command("out_mode_01 0")
            if self._choice(_ACTIVE_SETPOINT):
                raise ReportedError(
                    "it follows another set point", "Choose the first on its panel."
                )
        self._command("out_mode_05 1")
        self.confirm_setpoint(self.ask_temperature("in_sp_00"), temperature_C)

    @property
    def temperature(self) -> float:
        """The temperature in °C. Raises if the bath has an alarm or has stopped."""
        status = self._status()
        # A warning takes the place of the state.
        if not (self._choice("in_mode_05") if self.warning else "START" in status):
            raise Standby("it has stopped")
        self._check_unit()
        return self.ask_temperature("in_pv_00")

    def read(self, **options: Any) -> str:
        """Read a reply without its XON and XOFF, and leave the pause that the bath needs."""
        reply = super().read(**options)
        self.sleep(_AFTER_REPLY_S)
        return reply.replace("\x11", "").replace("\x13", "")  # XON and XOFF

    def _command(self, command: str) -> None:
        self.write(command)
        self.sleep(_AFTER_COMMAND_S)
        self._status()

    def _choice(self, query: str) -> float:
        return float(self.ask_matching(query, r"\d+(\.\d+)?", "a setting")[0])

    def _check_unit(self) -> None:
        if self._tells_unit and self._choice(_UNIT):
            raise ReportedError("it works in Fahrenheit", "Choose °C on its panel.")

    def _knows(self, query: str) -> bool:
        """A model that lacks a query says so at once, or in its next status, or not at all."""
        for _ in range(2):  # one silence may be a lost reply
            try:
                if not re.fullmatch(_STATUS, self.ask(query).strip()):
                    return True
            except NoReply:
                pass
            if not re.fullmatch(_STATUS, status := self.ask("status").strip()):
                raise BadReply(status, "a status")
            if "INVALID" in status.upper():
                break
        return False

    def _status(self) -> str:
        # Most codes differ between models, so their sign and the text count.
        status = self.ask_matching("status", _STATUS, "a status")[0].upper()
        if "MANUAL" in status or "NOT ALLOWED" in status:
            raise ReportedError("it is not in remote mode", "Choose remote control on its panel.")
        warns = (status.startswith(("-03", "-04")) or "WARN" in status) and "ALARM" not in status
        self.warning = status if warns else ""
        if status.startswith("-") and not warns:
            refused = "COMMAND" in status or "VALUE" in status
            raise (ReportedError if refused else BathAlarm)(f"it reports {status}")
        return status
