"""The Keithley 617 electrometer, whose letter commands run on X."""

from labemf_drivers.driver import Driver, Measurement
from labemf_drivers.errors import Overflow, WrongFunction
from labemf_drivers.transports import PortSettings


class Keithley617(Driver):
    role, model = "meter", "Keithley 617"
    port = PortSettings(timeout_s=10)
    resolution_mV = 0.01

    def set_up(self) -> None:
        self.write("O0X")  # its 102 V source
        self.write("C1XF0XR2XN0XB0XQ7XG0XZ0X")  # volts, 2 V, live readings with their prefix
        self.sleep(1)
        self.write("C0XT5X")  # zero check off; one reading for each X
        self.sleep(1)
        self.adapter.flush_read_buffer()
        self.measure()  # this may be a late reply, with the true one just behind it
        self.sleep(1)
        self.adapter.flush_read_buffer()
        self.identity = self.model  # it has no command that tells one 617 from another

    def measure(self) -> Measurement:
        reading = self._ask_for("X", r"([NO])([A-Z]{3})([+-]\d\.\d{4,5}E[+-]\d\d)", "a reading")
        if reading[1] == "O":
            raise Overflow("the input is over range")
        if reading[2] != "DCV":
            raise WrongFunction(f"it is measuring {reading[2]}")
        return Measurement(round(1000 * float(reading[3]), 6))

    def shutdown(self) -> None:
        self.write("O0X")
        super().shutdown()
