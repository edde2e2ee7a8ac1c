"""All that can be said of a run before it begins. No instrument is spoken to."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

from labemf import thermo
from labemf.acquisition.bench_equipment import equipment_of
from labemf.bench import Bench, BenchFile, RealClock, parse_bench
from labemf.errors import InputError
from labemf.files.examples import shipped_or_own
from labemf.files.hours import Hours, by_the_clock, moment_s, now_s
from labemf.files.text import read_text
from labemf.protocol import outlook
from labemf.protocol.durations import LONG_WAIT_S
from labemf.protocol.ordering import parted_at
from labemf.protocol.reservoirs import Reservoir, Waste, reservoirs, waste
from labemf.report import plan_words, weighing_sheet
from labemf.runs.foreseeing import Foreseen, foresee
from labemf.runs.reordering import reorder
from labemf.runs.roles import check_roles
from labemf.runs.starting import Planned, load_protocol


@dataclass(frozen=True)
class Preview:
    """What a bench makes of a protocol."""

    planned: Planned
    """The protocol, with its plan for that bench."""
    steps: list[outlook.Appointment]
    """When each step of the plan is likely to begin and to end."""
    bench_time_s: float
    """The seconds that the whole run is likely to take."""
    visits: list[int]
    """The index of the first step of each visit of the operator, from 0."""
    expected: Foreseen
    """The uncertainties that the results will have."""
    stocks: list[outlook.Recipe]
    """The recipe of each stock that must be made."""
    reservoirs: list[Reservoir]
    """What each motor doser needs of each stock."""
    waste: Waste
    """How much waste the run makes."""
    warnings: list[str]
    """What the chemist should know before starting, in whole sentences."""

    def as_json(self) -> dict[str, Any]:
        """Return it in plain JSON types."""
        return {
            "points": self.planned.plan.points,
            "bench_time_s": self.bench_time_s,
            "visits": len(self.visits),
            "expected": self.expected.as_json(),
            "stocks": [asdict(recipe) for recipe in self.stocks],
            "reservoirs": [asdict(reservoir) for reservoir in self.reservoirs],
            "waste_mL": self.waste.total_mL,
            "waste_bottle_mL": self.waste.bottle_mL,
            "steps": [self._as_json(step) for step in self.steps],
            "visit_steps": [index + 1 for index in self.visits],
            "warnings": self.warnings,
        }

    def _as_json(self, step: outlook.Appointment) -> dict[str, Any]:
        start_s = self.planned.start_s
        clock = None if start_s is None else by_the_clock(start_s + step.at_s)
        return asdict(step) | {"clock": clock}


def preview(planned: Planned, *, try_orders: bool = True) -> Preview:
    """Describe a run on the bench that it was planned for.

    With `try_orders`, it also warns if another order of the series suits the operator's hours
    better.
    """
    protocol, plan, equipment = planned.protocol, planned.plan, planned.equipment
    steps, total_s = planned.timetable()
    stocks = outlook.recipes(protocol, plan)
    shortfalls = list(filter(None, map(weighing_sheet.shortfall, stocks)))
    return Preview(
        planned,
        steps,
        total_s,
        equipment.arrivals(plan.steps),
        foresee(planned),
        stocks,
        reservoirs(plan.steps, equipment, planned.protocol.repeat_failed),
        waste(plan.steps, equipment, planned.protocol.repeat_failed),
        plan.warnings + shortfalls + _of_nights(planned, try_orders),
    )


def within_hours(planned: Planned, hours: str | None = None, start: str | None = None) -> Planned:
    """Return the plan with a timetable by the clock, if the hours or a start are known.

    `hours` is as in "Mon-Fri 09:00-17:00" and `start` as in "Tue 14:00". By default both are the
    bench's. Without a start it begins now, or when the operator next comes.
    """
    equipment = planned.equipment
    if hours is not None:
        equipment = replace(equipment, hours=Hours.typed(hours))
    start_s = equipment.clock_zero_s
    if start is not None:
        start_s = moment_s(start, now_s() if start_s is None else start_s)
    elif start_s is None and equipment.hours:
        start_s = now_s()
        start_s += equipment.hours.wait_s(start_s)
    return replace(planned, equipment=equipment, start_s=start_s)


def _of_nights(planned: Planned, try_orders: bool) -> list[str]:
    if not any(step.waited_s for step in planned.timetable()[0]):
        return []
    warnings = _partings(planned)
    better = reorder(planned) if try_orders else planned
    if better is not planned and planned.start_s is not None:
        end = plan_words.day_and_time(better.timetable()[1], planned.start_s)
        warnings.append(
            f"Another order suits your hours better. It ends on {end}, and nights part "
            f"{len(_partings(better)) or 'none'} of its series. Write it with --reorder FILE, "
            "and run that file."
        )
    elif warnings:
        warnings.append(
            "No order was found that avoids this. Try another --start, or fewer points."
        )
    return warnings


def _partings(planned: Planned) -> list[str]:
    parted = parted_at(planned.plan.steps)
    return [
        plan_words.of_parting(parted[index], index + 1, step.waited_s)
        for index, step in enumerate(planned.timetable()[0])
        if index in parted and step.waited_s >= LONG_WAIT_S
    ]


def bench_file(bench: str | Path) -> BenchFile:
    """Read and check a bench file, from its path or by the name of an example."""
    return parse_bench(read_text(shipped_or_own(bench, "benches")), str(bench))


def plan_on_bench(
    protocol: str | Path | Planned, bench: str | Path, parameters: Sequence[thermo.Parameter] = ()
) -> Planned:
    """Return the plan that `run` would follow on that bench. It refuses what `run` would."""
    file = bench_file(bench)
    planned = load_protocol(protocol, parameters, equipment_of(file))
    unconnected = Bench(file, RealClock(), operator=None, interrupt=lambda: None)
    try:
        check_roles(planned.protocol, planned.plan, unconnected)
    except InputError as error:
        raise InputError(f"{bench}, {error}") from error
    return planned
