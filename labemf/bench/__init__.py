"""Turn a bench file into roles: voltmeter, monitor, bath, doser, operator and clock."""

from labemf.bench.bench import Bench, open_bench
from labemf.bench.prompt import Prompt
from labemf.bench.roles import Balance, Bath, Clock, Device, Doser, Meter, Operator, RealClock
from labemf.bench.schema import (
    BalanceEntry,
    BathEntry,
    BenchFile,
    DoserEntry,
    DrainEntry,
    ElectrodesEntry,
    Entry,
    MeterEntry,
    Notify,
    OperatorEntry,
    Served,
    parse_bench,
)
from labemf.bench.station import BenchFault, Station

__all__ = [
    "Balance",
    "BalanceEntry",
    "Bath",
    "BathEntry",
    "Bench",
    "BenchFault",
    "BenchFile",
    "Clock",
    "Device",
    "Doser",
    "DoserEntry",
    "DrainEntry",
    "ElectrodesEntry",
    "Entry",
    "Meter",
    "MeterEntry",
    "Notify",
    "Operator",
    "OperatorEntry",
    "Prompt",
    "RealClock",
    "Served",
    "Station",
    "open_bench",
    "parse_bench",
]
