"""A bench with its instruments connected."""

import hashlib
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from typing import Any

import filelock

from labemf.bench.notices import Notices
from labemf.bench.prompt import Prompt
from labemf.bench.remote import RemoteSimulation
from labemf.bench.roles import Balance, Bath, Clock, Doser, Meter, Operator, RealClock, role_name
from labemf.bench.schema import BenchFile, Entry
from labemf.bench.station import BenchFault, Station
from labemf.bench.traffic import Traffic
from labemf.bench.trainee import Trainee
from labemf.errors import InputError, RunStopped


class Bench:
    """The instruments of a bench file, each as a `Station` in its role.

    The roles are `voltmeter`, `monitor`, `bath`, `balance`, `drain` and the list `dosers`. A role
    that is None is played by the operator or, if the file lacks it, by nobody.
    """

    def __init__(
        self,
        file: BenchFile,
        clock: Clock,
        operator: Operator | None,
        interrupt: Callable[[], None],
    ) -> None:
        self.file, self.clock, self._operator, self.traffic = file, clock, operator, Traffic()
        self.notices = Notices(file.notify.command if file.notify else [])
        self.at_a_prompt = False

        def station(role: str, entry: Entry | None) -> Station[Any] | None:
            if entry is None or entry.manual:
                return None
            return Station(role, entry, clock, self.traffic, interrupt)

        self.voltmeter: Station[Meter] | None = station("voltmeter", file.voltmeter)
        self.monitor: Station[Meter] | None = station("monitor", file.monitor)
        self.bath: Station[Bath] | None = station("bath", file.bath)
        self.balance: Station[Balance] | None = station("balance", file.balance)
        self.drain: Station[Doser] | None = station("drain", file.drain)
        self.dosers: list[Station[Doser] | None] = [
            station(role_name("doser", n), entry) for n, entry in enumerate(file.doser)
        ]

    @property
    def stations(self) -> list[Station[Any]]:
        """The instruments that a driver speaks to, with the dosers last."""
        roles = (self.voltmeter, self.monitor, self.bath, self.balance, self.drain, *self.dosers)
        return [station for station in roles if station]

    def doser_for(self, stock: str) -> int:
        """Return the index of the doser that always holds the stock, or else of one that takes any.

        This is for programs written against release 0.1.0. A run goes by `Equipment.doser_of`,
        which also knows the doser that the planner chose for a step.
        """
        holding = [entry.stock for entry in self.file.doser]
        if stock not in holding and None not in holding:
            raise InputError(
                f'no doser holds {stock}. Add a [[doser]] with stock = "{stock}", '
                "or one without a stock."
            )
        return holding.index(stock if stock in holding else None)

    def ask(self, prompt: Prompt, meanwhile: Callable[[], None]) -> float | None:
        """Send the prompt as a notice, put it to the operator, and return the answer.

        Raises `RunStopped` if there is no operator.
        """
        self.notify(prompt.text)
        if self._operator is None:
            raise RunStopped("The operator is needed, but there is nobody to ask.")
        self.at_a_prompt = True
        try:
            return self._operator.ask(prompt, meanwhile)
        finally:
            self.at_a_prompt = False

    def notify(self, text: str) -> None:
        """Send a notice, if the bench file says how. It neither waits nor raises."""
        self.notices.send(text)

    def stop_dosers(self) -> None:
        """Stop the dosers and the drain at once. `make_safe` tries again, and reports a failure."""
        for doser in filter(None, (*self.dosers, self.drain)):
            with suppress(Exception):
                doser.make_safe()

    def make_safe(self) -> list[str]:
        """Stop the dosers, then see to the rest. Returns what could not be done."""
        failures = []
        for station in reversed(self.stations):
            try:
                station.make_safe()
            except BenchFault as fault:
                failures.append(f"Could not be left safe: {fault}")
            except Exception as error:  # one driver's bug must not cost the others their turn
                failures.append(f"Could not be left safe: {station}: {error!r}.")
        return failures


@contextmanager
def open_bench(
    file: BenchFile,
    clock: Clock,
    operator: Operator | None = None,
    interrupt: Callable[[], None] = lambda: None,
) -> Iterator[Bench]:
    """Claim the instruments. Each is connected when first used, and all are released at the end.

    `interrupt` is called while an instrument is slow to answer, and may raise to end the wait.
    """
    with ExitStack() as stack:
        # One lock for each port: the instruments behind a Prologix adapter share theirs. Its empty
        # file stays behind. If that were deleted, one labemf could still lock the old file while
        # another locked a new one of the same name.
        for address, entry in {one.address.upper(): one for one in file.instruments}.items():
            name = hashlib.sha256(address.encode()).hexdigest()[:16]
            path = Path(tempfile.gettempdir(), f"labemf-{name}.lock")
            try:
                stack.enter_context(filelock.FileLock(path, timeout=0, mode=0o666))
            except filelock.Timeout:
                raise InputError(
                    f"{entry.address}: another labemf is using it. Stop that first."
                ) from None
        if file.simulation:
            remote = stack.enter_context(closing(RemoteSimulation(file.simulation.port)))
            if file.simulation.real_time:
                clock = RealClock()
                if operator:
                    operator = Trainee(operator, remote, decides=True)
            else:
                clock = operator = remote
        bench = Bench(file, clock, operator, interrupt)
        stack.callback(bench.traffic.save)
        for station in bench.stations:
            stack.callback(station.disconnect)
        yield bench
