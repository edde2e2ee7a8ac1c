"""Read and check a protocol, and plan it into a flat list of steps."""

from labemf.protocol.contents import Contents, Stock
from labemf.protocol.planner import make_plan
from labemf.protocol.schema import Equilibrium, Protocol, parse_protocol
from labemf.protocol.steps import Add, Fill, Measure, Plan, Prime, Soak, Step, Thermostat

__all__ = [
    "Add",
    "Contents",
    "Equilibrium",
    "Fill",
    "Measure",
    "Plan",
    "Prime",
    "Protocol",
    "Soak",
    "Step",
    "Stock",
    "Thermostat",
    "make_plan",
    "parse_protocol",
]
