"""Read and check a protocol, and plan it into a flat list of steps."""

from labemf.protocol.contents import Contents, Stock
from labemf.protocol.equipment import Dispenser, Equipment, Outlet
from labemf.protocol.planner import make_plan
from labemf.protocol.schema import Equilibrium, Protocol, parse_protocol
from labemf.protocol.steps import (
    Add,
    Drain,
    Fill,
    Measure,
    Plan,
    Prime,
    Restock,
    Soak,
    Step,
    Thermostat,
)

__all__ = [
    "Add",
    "Contents",
    "Dispenser",
    "Drain",
    "Equilibrium",
    "Equipment",
    "Fill",
    "Measure",
    "Outlet",
    "Plan",
    "Prime",
    "Protocol",
    "Restock",
    "Soak",
    "Step",
    "Stock",
    "Thermostat",
    "make_plan",
    "parse_protocol",
]
