"""Instruments that answer in bytes on loopback TCP, over a simulated cell and clock."""

from labemf_sim.baths import Bath
from labemf_sim.cell import Cell, Chemistry, Liquid
from labemf_sim.clock import Clock
from labemf_sim.drain import Drain
from labemf_sim.electrodes import ElectrodePair
from labemf_sim.faults import KINDS as FAULT_KINDS
from labemf_sim.faults import Faults
from labemf_sim.instrument import Instrument
from labemf_sim.piston import Piston
from labemf_sim.plumbing import MOST_DOSERS, Plumbing
from labemf_sim.prologix import Prologix
from labemf_sim.reply_times import SlowLine
from labemf_sim.rig import MAKERS, Rig
from labemf_sim.scpi import Scanner, ScpiError, ScpiInstrument
from labemf_sim.server import Server
from labemf_sim.settings import CellSettings
from labemf_sim.thermostat import Thermostat

__all__ = [
    "FAULT_KINDS",
    "MAKERS",
    "MOST_DOSERS",
    "Bath",
    "Cell",
    "CellSettings",
    "Chemistry",
    "Clock",
    "Drain",
    "ElectrodePair",
    "Faults",
    "Instrument",
    "Liquid",
    "Piston",
    "Plumbing",
    "Prologix",
    "Rig",
    "Scanner",
    "ScpiError",
    "ScpiInstrument",
    "Server",
    "SlowLine",
    "Thermostat",
]
