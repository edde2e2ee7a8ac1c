"""Instruments that answer in bytes on loopback TCP, over a simulated cell and clock."""

from labemf_sim.cell import Cell, Chemistry, Liquid
from labemf_sim.clock import Clock
from labemf_sim.instrument import Instrument
from labemf_sim.julabo import Julabo
from labemf_sim.keithley_6517 import Keithley6517
from labemf_sim.orion_star import OrionStar
from labemf_sim.piston import Piston
from labemf_sim.server import Server
from labemf_sim.settings import CellSettings
from labemf_sim.titronic import Titronic

__all__ = [
    "Cell",
    "CellSettings",
    "Chemistry",
    "Clock",
    "Instrument",
    "Julabo",
    "Keithley6517",
    "Liquid",
    "OrionStar",
    "Piston",
    "Server",
    "Titronic",
]
