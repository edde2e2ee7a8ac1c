"""A bench with its instruments connected."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from labemf.bench.roles import Bath, Clock, Doser, Meter, Operator
from labemf.bench.schema import BenchFile
from labemf.bench.station import BenchFault, Station
from labemf.errors import InputError


class Bench:
    """A role that is None is played by the operator or, for the monitor, by nobody."""

    def __init__(self, file: BenchFile, clock: Clock, operator: Operator) -> None:
        self.file, self.clock, self.operator = file, clock, operator
        self.voltmeter = Station[Meter]("voltmeter", file.voltmeter, clock)
        self.monitor = Station[Meter]("monitor", file.monitor, clock) if file.monitor else None
        self.bath = None if file.bath.manual else Station[Bath]("bath", file.bath, clock)
        self.dosers = [
            None if entry.manual else Station[Doser](f"doser {n}".removesuffix(" 1"), entry, clock)
            for n, entry in enumerate(file.doser, start=1)
        ]

    @property
    def stations(self) -> list[Station[Any]]:
        return [s for s in (self.voltmeter, self.monitor, self.bath, *self.dosers) if s]

    def doser_for(self, stock: str) -> int:
        """The index of the doser that always holds the stock, or else of one that holds any."""
        holding = [entry.stock for entry in self.file.doser]
        if stock not in holding and None not in holding:
            raise InputError(
                f'no doser holds {stock}. Add a [[doser]] with stock = "{stock}", '
                "or one without a stock."
            )
        return holding.index(stock if stock in holding else None)

    def make_safe(self) -> list[str]:
        """Stop the dosers, then see to the rest. Returns what could not be done."""
        failures = []
        for station in reversed(self.stations):
            try:
                station.make_safe()
            except BenchFault as fault:
                failures.append(f"Could not be left safe: {fault}")
        return failures


@contextmanager
def open_bench(file: BenchFile, clock: Clock, operator: Operator) -> Iterator[Bench]:
    """Each instrument is connected when it is first used, and all are released at the end."""
    bench = Bench(file, clock, operator)
    try:
        yield bench
    finally:
        for station in bench.stations:
            station.disconnect()
