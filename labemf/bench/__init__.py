"""Turn a bench file into roles: voltmeter, monitor, bath, doser, operator and clock."""

from labemf.bench.bench import Bench, open_bench
from labemf.bench.prompt import Prompt
from labemf.bench.roles import Clock, Operator, RealClock
from labemf.bench.schema import BenchFile, parse_bench
from labemf.bench.station import BenchFault

__all__ = [
    "Bench",
    "BenchFault",
    "BenchFile",
    "Clock",
    "Operator",
    "Prompt",
    "RealClock",
    "open_bench",
    "parse_bench",
]
