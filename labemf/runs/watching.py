"""Looking at a bench without a protocol. Nothing is added, and no temperature is changed."""

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from datetime import datetime
from itertools import repeat
from pathlib import Path
from typing import Any

from labemf import thermo
from labemf.acquisition import Controls, events
from labemf.acquisition.liquids import prompt_about
from labemf.bench import Bench, BenchFault, Clock, RealClock, doctor, open_bench, parse_bench
from labemf.bench.roles import sleep_until
from labemf.bench.simulated import Simulation
from labemf.equilibrium import DriftWatch, Verdict
from labemf.errors import InputError, RunStopped
from labemf.files.examples import shipped
from labemf.files.numbers import typed_number
from labemf.files.text import write_bytes
from labemf.protocol import Fill
from labemf.report.spreadsheets import as_csv
from labemf.runs.rehearsal import simulated_bench
from labemf.runs.starting import load_protocol

_BEYOND_ANY_WARMING = 4.0  # times the solubility at 25 °C, which KNO3 nears at 70 °C
_EVERY_S, _BEATS_PER_TEMPERATURE = 1.0, 20


def check_bench(
    text: str, controls: Controls, show: Callable[[str, Mapping[str, Any]], None]
) -> None:
    """Tell `show` each role's report from the doctor, and then its live value until stopped."""
    with _opened(text, controls) as bench:
        reports = doctor.examine(bench)
        for report in reports:
            show(report["role"], report)
        working = {report["role"]: report for report in reports if report["ok"]}
        for _ in _beats(bench, controls):
            for station in (one for one in bench.stations if one.role in working):
                try:
                    show(station.role, working[station.role] | doctor.live_value(station))
                except BenchFault as fault:
                    show(station.role, {"ok": False, "problem": str(fault)})


def watch_meter(
    text: str | None,
    controls: Controls,
    show: Callable[[events.Sample | BenchFault, Verdict | None], None],
) -> None:
    """Tell `show` each reading with its verdict, or each fault, until stopped.

    Without a bench file's text, it reads a simulated cell of 0.1 mol/kg NaCl.
    """
    with _opened(text, controls) as bench:
        if not bench.voltmeter:
            raise InputError("This bench's voltmeter is read by eye. Choose a driver for it.")
        watch, solution, zero_s, temperatures = None, 0, bench.clock.now_s(), _temperatures(bench)
        for _ in _beats(bench, controls):
            try:
                with bench.voltmeter.in_use() as meter:
                    E_mV, resolution_mV = meter.measure().E_mV, meter.resolution_mV
            except BenchFault as fault:
                show(fault, None)
                continue
            if watch is None or controls.take("measure again", 0):
                watch, solution = DriftWatch(resolution_mV=resolution_mV), solution + 1
            sample = events.Sample(bench.clock.now_s() - zero_s, solution, E_mV, next(temperatures))
            show(sample, watch.add(sample.time_s, E_mV))


class MeterLog:
    """Points recorded by hand, in a table that `labemf calibrate` reads."""

    def __init__(self, path: Path, simulated: bool) -> None:
        self.path, self._simulated = path, simulated
        self.points: list[dict[str, Any]] = []

    def record(
        self,
        verdict: Verdict,
        temperature_C: float | None,
        molality: Mapping[str, float],
        note: str,
    ) -> None:
        """Add a point.

        If the file cannot be written, the point is kept and goes in with the next.
        """
        keys = ("E_mV", "u_E_mV", "drift_mV_per_min", "settled")
        self.points.append(
            {"molality": molality}
            | {key: getattr(verdict, key) for key in keys}
            | {"forced": not verdict.settled, "temperature_C": temperature_C, "note": note}
            | {"recorded": f"{datetime.now():%Y-%m-%d %H:%M:%S}", "simulated": self._simulated}
        )
        write_bytes(self.path, as_csv(self.points))

    def correct(self, index: int, molality: Mapping[str, float], note: str) -> None:
        """Give a point, counted from 0, another solution and note. Its reading stays."""
        points = list(self.points)
        points[index] = points[index] | {"molality": molality, "note": note}
        self._rewrite(points)

    def delete(self, index: int) -> None:
        """Delete a point, counted from 0. The file goes with its last point."""
        self._rewrite([*self.points[:index], *self.points[index + 1 :]])

    def _rewrite(self, points: list[dict[str, Any]]) -> None:
        """If the file cannot be changed, nothing is."""
        if points:
            write_bytes(self.path, as_csv(points))
        else:
            try:
                self.path.unlink(missing_ok=True)
            except OSError as error:
                raise InputError(
                    f"{self.path}: cannot be removed ({error.strerror}). Close what has it open."
                ) from error
        self.points = points


def typed_solution(salt: str, molality: str) -> dict[str, float]:
    """Return the typed solution in mol/kg by salt, or refuse one without a good molality."""
    if not molality.strip():
        raise InputError("The molality is blank. Type that of the solution in the cell.")
    if not 0 < (value := typed_number(molality)) < math.inf:
        raise InputError(f"{molality!r} will not do as a molality. Type a number above zero.")
    formula = thermo.parse_salt(salt).formula
    if (limit := thermo.solubility(formula)) and value > _BEYOND_ANY_WARMING * limit:
        raise InputError(
            f"{value:g} mol/kg {formula} is far above its solubility ({limit:g} at 25 °C). Type "
            "the molality in mol/kg."
        )
    return {formula: value}


@contextmanager
def _opened(text: str | None, controls: Controls) -> Iterator[Bench]:
    with suppress(RunStopped), ExitStack() as stack:
        clock: Clock = RealClock()
        if text is None:
            planned = load_protocol(shipped()["log"])
            clock = simulated = stack.enter_context(
                simulated_bench(planned.protocol, planned.plan, Simulation(), controls)
            )
            fill = next(step for step in planned.plan.steps if isinstance(step, Fill))
            simulated.ask(prompt_about(fill.stock, "fill", amount=fill.volume_mL))
            text = simulated.file_text
        yield stack.enter_context(open_bench(parse_bench(text), clock, None, controls.interrupt))


def _beats(bench: Bench, controls: Controls) -> Iterator[None]:
    """A served simulation jumps in time, so it is held to the wall clock here."""
    clock = bench.clock
    while True:
        until_s = clock.now_s() + _EVERY_S
        yield
        sleep_until(clock, until_s, controls.raise_if_stopping)
        if math.isinf(clock.longest_nap_s):
            RealClock().sleep(RealClock.longest_nap_s)


def _temperatures(bench: Bench) -> Iterator[float | None]:
    """From the monitor's probe for as long as it answers, and then from the bath likewise."""
    with suppress(BenchFault):
        while bench.monitor and bench.file.monitor and bench.file.monitor.probe:
            with bench.monitor.in_use() as monitor:
                temperature_C = monitor.measure().temperature_C
            yield from repeat(temperature_C, _BEATS_PER_TEMPERATURE)
    with suppress(BenchFault):
        while bench.bath:
            yield from repeat(
                doctor.live_value(bench.bath)["temperature_C"], _BEATS_PER_TEMPERATURE
            )
    yield from repeat(None)
