"""All that can be said of a run before it begins. No instrument is spoken to."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from labemf import thermo
from labemf.acquisition.outfit import equipment_of
from labemf.bench import Bench, RealClock, parse_bench
from labemf.errors import InputError
from labemf.files.examples import shipped_or_own
from labemf.files.text import read_text
from labemf.protocol import outlook
from labemf.protocol.reservoirs import Reservoir, Waste, reservoirs, waste
from labemf.runs.foreseeing import Foreseen, foresee
from labemf.runs.roles import check_roles
from labemf.runs.starting import Planned, load_protocol


@dataclass(frozen=True)
class Preview:
    """What a bench makes of a protocol."""

    planned: Planned
    steps: list[outlook.Appointment]
    bench_time_s: float
    visits: list[int]
    """The index of the first step of each."""
    expected: Foreseen
    stocks: list[outlook.Recipe]
    reservoirs: list[Reservoir]
    waste: Waste
    warnings: list[str]

    def as_json(self) -> dict[str, Any]:
        """In plain JSON types."""
        return {
            "points": self.planned.plan.points,
            "bench_time_s": self.bench_time_s,
            "visits": len(self.visits),
            "expected": self.expected.as_json(),
            "stocks": [asdict(recipe) for recipe in self.stocks],
            "reservoirs": [asdict(reservoir) for reservoir in self.reservoirs],
            "waste_mL": self.waste.total_mL,
            "waste_bottle_mL": self.waste.bottle_mL,
            "steps": [asdict(step) for step in self.steps],
            "warnings": self.warnings,
        }


def preview(planned: Planned) -> Preview:
    """For the bench that it was planned for."""
    protocol, plan, equipment = planned.protocol, planned.plan, planned.equipment
    steps, total_s = outlook.timetable(protocol, plan, equipment)
    return Preview(
        planned,
        steps,
        total_s,
        equipment.arrivals(plan.steps),
        foresee(planned),
        outlook.recipes(protocol, plan),
        reservoirs(plan.steps, equipment),
        waste(plan.steps),
        plan.warnings,
    )


def plan_on_bench(
    protocol: str | Path | Planned, bench: str | Path, parameters: Sequence[thermo.Parameter] = ()
) -> Planned:
    """The plan that `run` would follow on the bench of that file. It refuses what `run` would."""
    file = parse_bench(read_text(shipped_or_own(bench, "benches")), str(bench))
    planned = load_protocol(protocol, parameters, equipment_of(file))
    unconnected = Bench(file, RealClock(), operator=None, interrupt=lambda: None)
    try:
        check_roles(planned.protocol, planned.plan, unconnected)
    except InputError as error:
        raise InputError(f"{bench}, {error}") from error
    return planned
