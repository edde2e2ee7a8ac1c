"""The Keithley 617 electrometer, whose letter commands run on X."""

import re

from labemf_drivers.driver import Driver, Measurement
from labemf_drivers.errors import NoReply, Overflow, WrongFunction, WrongInstrument, ZeroCheckOn
from labemf_drivers.transports import PortSettings

# The status word has the model, then function, range, zero check, zero correct, suppress, trigger.
_MODEL = r"6(?:17|51[247]) ?"  # the 6512, 6514 and 6517A can speak its language
_IN_VOLTS = re.compile(_MODEL + "0")
_AS_SET_UP = re.compile(_MODEL + "00?20005")
_READING = r"([NO])([A-Z]{3})([+-]\d\.\d{4,5}E[+-]\d\d)"  # normal or overflow, function, value
_TO_SWITCH_S = 1  # allowed for a change of function, or of zero check
_NEAR_ZERO_MV = 10.0  # far above the offset that it shows with zero check on


class Keithley617(Driver):
    """A Keithley 617 electrometer, or a later one that speaks its language."""

    role, model = "meter", "Keithley 617"
    port = PortSettings(timeout_s=10)
    resolution_mV = 0.01

    def set_up(self) -> None:
        """Switch the source off, and choose the 2 V range.

        Zero check loads the electrodes, so it goes on only for a change of function.
        """
        try:
            status = self._status_word()
        except (NoReply, WrongInstrument):
            # This restores the power-up state, so it never follows the set-up.
            self.send_device_clear()
            status = self._status_word()
        self.write("O0X")  # its 102 V source
        if not _IN_VOLTS.match(status):
            self.write("C1XF0X")
            self.sleep(_TO_SWITCH_S)
        self.write("R2XN0XB0XQ7XG0XZ0X")  # 2 V, live readings with their prefix
        self.write("C0XT5X")  # zero check off; one reading for each X
        self.sleep(_TO_SWITCH_S)
        self._check_status()
        self.identity = self.model  # it has no command that tells one 617 from another

    def measure(self) -> Measurement:
        """Take one reading. One near zero is checked against the status, for zero check."""
        reading = self.ask_matching("X", _READING, "a reading")
        if reading[1] == "O":
            raise Overflow("the input is over range")
        if reading[2] != "DCV":
            raise WrongFunction(f"it is measuring {reading[2]}")
        E_mV = round(1000 * float(reading[3]), 6)
        if abs(E_mV) < _NEAR_ZERO_MV:  # zero check gives an ordinary reading
            self._check_status()
        return Measurement(E_mV, raw=reading[0])

    def shutdown(self) -> None:
        """Switch the voltage source off."""
        self.write("O0X")
        super().shutdown()

    def _status_word(self) -> str:
        return self.ask_identity("U0X", rf"^\s*{_MODEL}\d{{6}}.*")

    def _check_status(self) -> None:
        if not _AS_SET_UP.match(status := self._status_word()):
            raise ZeroCheckOn(f"zero check is on, or it has lost its set-up (status {status})")
