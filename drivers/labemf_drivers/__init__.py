"""PyMeasure drivers for the instruments of an EMF bench. They do not need labemf itself."""

from labemf_drivers.driver import Driver, Measurement
from labemf_drivers.errors import (
    BadReply,
    BathAlarm,
    InstrumentError,
    LinkLost,
    NoReply,
    Overflow,
    ReportedError,
    SourceOn,
    WrongFunction,
    WrongInstrument,
    ZeroCheckOn,
)
from labemf_drivers.julabo import Julabo
from labemf_drivers.keithley_6517 import Keithley6517
from labemf_drivers.orion_star import OrionStar
from labemf_drivers.titronic import Titronic
from labemf_drivers.transports import PortSettings

__all__ = [
    "BadReply",
    "BathAlarm",
    "Driver",
    "InstrumentError",
    "Julabo",
    "Keithley6517",
    "LinkLost",
    "Measurement",
    "NoReply",
    "OrionStar",
    "Overflow",
    "PortSettings",
    "ReportedError",
    "SourceOn",
    "Titronic",
    "WrongFunction",
    "WrongInstrument",
    "ZeroCheckOn",
]
