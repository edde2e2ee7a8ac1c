"""A voltmeter from PyMeasure's own collection, named by its class and property."""

import importlib
import math
from collections.abc import Callable
from typing import Any, Literal

from pymeasure.instruments import Instrument

from labemf_drivers.driver import Driver, Measurement
from labemf_drivers.errors import BadReply, InstrumentError, Overflow
from labemf_drivers.transports import PortSettings


class PyMeasureMeter(Driver):
    """Set it up on its panel. labemf cannot know its error states beyond an overflow."""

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
        super().__init__(adapter, **options)
        self._kind: Callable[..., Instrument] = kind
        self._property, self._unit, self.resolution_mV = property, unit, resolution_mV

    def set_up(self) -> None:
        self.adapter.flush_read_buffer()
        self._meter = self._kind(self.adapter)
        self.measure()
        self.identity = self._meter.name

    def measure(self) -> Measurement:
        self.adapter.flush_read_buffer()
        try:
            value = getattr(self._meter, self._property)
        except (ValueError, TypeError, IndexError) as error:
            raise BadReply(str(error), "a number") from error
        if not isinstance(value, float | int) or math.isnan(value):
            raise BadReply(repr(value), "a number")
        if abs(value) > 1e6:
            raise Overflow("the input is over range, or zero check is on")
        return Measurement(round(value * (1000 if self._unit == "V" else 1), 6))
