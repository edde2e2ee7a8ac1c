"""A voltmeter from PyMeasure's own collection, named by its class and property."""

import importlib
import math
import re
from collections.abc import Callable
from typing import Any, Literal

from pymeasure.instruments import Instrument

from labemf_drivers.driver import Driver, Measurement
from labemf_drivers.errors import BadReply, InstrumentError, NoReply, Overflow
from labemf_drivers.scpi import means_dc_volts
from labemf_drivers.transports import PortSettings

_RESETS_AND_READS = re.compile(r"(?i):?MEAS(URE)?(:VOLT(AGE)?(:DC)?)?\?( [^;]*)?;?")
_OVER_RANGE = 1e6  # in either unit; meters send a huge number in place of a reading


class PyMeasureMeter(Driver):
    """Any voltmeter that PyMeasure has a class for.

    Set it up on its panel. labemf cannot know its error states beyond an overflow.
    """

    role, model = "meter", "PyMeasure instrument"
    port = PortSettings(write_termination="\n", read_termination="\n", timeout_s=10)

    def __init__(
        self,
        adapter: Any,
        *,
        instrument: str = "",
        property: str = "voltage",
        unit: Literal["mV", "V"] = "V",
        resolution_mV: float = 0.001,
        **options: Any,
    ) -> None:
        # A bench file is data: it may name nothing outside PyMeasure's instruments.
        maker, _, name = instrument.removeprefix("pymeasure.instruments.").rpartition(".")
        try:
            kind = getattr(importlib.import_module(f"pymeasure.instruments.{maker}"), name)
        except (ImportError, AttributeError):
            kind = None
        if not (
            isinstance(kind, type) and issubclass(kind, Instrument) and hasattr(kind, property)
        ):
            raise InstrumentError(
                f"PyMeasure has no instrument {instrument!r} with the property {property!r}",
                'Write them as in instrument = "keithley.Keithley2000", property = "voltage".',
            )
        if maker.startswith("keithley"):  # over RS-232 their multimeters act on CR
            options.setdefault("write_termination", "\r\n")
        super().__init__(adapter, **options)
        self._kind: Callable[..., Instrument] = kind
        self._property, self._unit, self.resolution_mV = property, unit, resolution_mV
        self._has_functions, self._reply = True, ""

    def set_up(self) -> None:
        """Make PyMeasure's instrument, and take a trial reading."""
        self.adapter.flush_read_buffer()
        self._meter = self._kind(self.adapter)
        self._their_write, self._their_read = self._meter.write, self._meter.read
        vars(self._meter).update(write=self._write_keeping_set_up, read=self._read_noting)
        self.measure()
        self.identity = self._meter.name

    def measure(self) -> Measurement:
        """Read the chosen property, and return it in mV."""
        self.adapter.flush_read_buffer()
        try:
            value = getattr(self._meter, self._property)
        except (ValueError, TypeError, IndexError) as error:
            raise BadReply(str(error), "a number") from error
        if not isinstance(value, float | int) or math.isnan(value):
            raise BadReply(repr(value), "a number")
        if abs(value) > _OVER_RANGE:
            raise Overflow("the input is over range, or zero check is on")
        return Measurement(round(value * (1000 if self._unit == "V" else 1), 6), raw=self._reply)

    def _write_keeping_set_up(self, command: str, **options: Any) -> None:
        """Send READ? in place of MEAS?, which resets range, integration and input resistance.

        MEAS? goes through only to an instrument that is not yet in DC volts, or has no functions.
        """
        if _RESETS_AND_READS.fullmatch(command.strip()) and self._is_in_dc_volts():
            command = ":READ?"
        self._their_write(command, **options)

    def _read_noting(self, **options: Any) -> str:
        self._reply = self._their_read(**options)
        return self._reply

    def _is_in_dc_volts(self) -> bool:
        if not self._has_functions:
            return False
        try:
            return means_dc_volts(
                self.ask_matching(":SENS:FUNC?", r"[\"'A-Za-z].*", "a function")[0]
            )
        except NoReply:
            if not self.ask(":SYST:ERR?").strip().startswith("-1"):  # SCPI's command errors
                raise
        self._has_functions = False
        return False
