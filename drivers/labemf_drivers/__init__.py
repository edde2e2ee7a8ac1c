"""PyMeasure drivers for the instruments of an EMF bench. They do not need labemf itself."""

from labemf_drivers.balances import MtSics, Sbi
from labemf_drivers.bath import Bath
from labemf_drivers.doser import Doser
from labemf_drivers.dosimat import Dosimat765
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
    Standby,
    WrongFunction,
    WrongInstrument,
    ZeroCheckOn,
)
from labemf_drivers.foreign import PyMeasureMeter
from labemf_drivers.haake import HaakePhoenix
from labemf_drivers.huber import Huber
from labemf_drivers.julabo import Julabo
from labemf_drivers.keithley_617 import Keithley617
from labemf_drivers.keithley_2000 import Keithley2000
from labemf_drivers.keithley_6514 import Keithley6514
from labemf_drivers.keithley_6517 import Keithley6517
from labemf_drivers.keysight_34401a import Keysight34401A
from labemf_drivers.lauda import Lauda
from labemf_drivers.line_meter import LineMeter
from labemf_drivers.link import Link
from labemf_drivers.metrohm_780 import Metrohm780
from labemf_drivers.ne1000 import NE1000
from labemf_drivers.neslab import NeslabRte
from labemf_drivers.orion_5_star import Orion5Star
from labemf_drivers.orion_star import OrionStar, OrionVersaStar
from labemf_drivers.polyscience import PolyScience
from labemf_drivers.printed_numbers import Ambiguous
from labemf_drivers.scpi import ScpiMeter
from labemf_drivers.titronic import Titronic
from labemf_drivers.transports import PortSettings

__all__ = [
    "NE1000",
    "Ambiguous",
    "BadReply",
    "Bath",
    "BathAlarm",
    "Doser",
    "Dosimat765",
    "Driver",
    "HaakePhoenix",
    "Huber",
    "InstrumentError",
    "Julabo",
    "Keithley617",
    "Keithley2000",
    "Keithley6514",
    "Keithley6517",
    "Keysight34401A",
    "Lauda",
    "LineMeter",
    "Link",
    "LinkLost",
    "Measurement",
    "Metrohm780",
    "MtSics",
    "NeslabRte",
    "NoReply",
    "Orion5Star",
    "OrionStar",
    "OrionVersaStar",
    "Overflow",
    "PolyScience",
    "PortSettings",
    "PyMeasureMeter",
    "ReportedError",
    "Sbi",
    "ScpiMeter",
    "SourceOn",
    "Standby",
    "Titronic",
    "WrongFunction",
    "WrongInstrument",
    "ZeroCheckOn",
]
