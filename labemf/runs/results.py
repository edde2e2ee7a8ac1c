"""A run's results, derived afresh from its journal."""

import dataclasses
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from labemf import thermo
from labemf.acquisition import Journal, Progress, events
from labemf.analysis import Calibration, Harned, Reading, Reduced, Selectivity
from labemf.analysis.checks import Check
from labemf.errors import InputError
from labemf.protocol import Measure, parse_protocol
from labemf.protocol.schema import Cell
from labemf.runs import verdicts
from labemf.runs.conditions import Condition, conditions
from labemf.runs.reduction import reduce_groups


@dataclass(frozen=True)
class RunResult:
    """`truths` has the simulator's values for each point, and is empty for a real run."""

    id: str
    provenance: dict[str, Any]
    model: thermo.Model
    folder: Path
    title: str
    salt: str
    complete: bool
    stop_reason: str | None
    simulated: bool
    bench_time_s: float
    samples: int
    points: list[Reduced]
    calibrations: list[Calibration]
    harned: list[Harned]
    selectivities: list[Selectivity]
    fits: list[Condition]
    checks: list[Check]
    notes: list[events.Noted]
    truths: list[events.Truth]
    warnings: list[str]

    def truth_of(self, point: Reduced) -> events.Truth | None:
        return self._truths_by_time.get(point.reading.time_s)

    @cached_property
    def _truths_by_time(self) -> dict[float | None, events.Truth]:
        return {truth.time_s: truth for truth in self.truths}

    def true_alpha(self, result: Harned) -> float | None:
        """The same straight line, through the simulator's values at the same points."""
        truths = [t for p in result.points if p.reading.used and (t := self.truth_of(p))]
        if len(truths) < 3:
            return None
        second = [truth.molality.get(result.second_salt, 0.0) for truth in truths]
        I2 = thermo.ionic_strength({result.second_salt: second})
        return -float(np.polyfit(I2, [truth.ln_gamma for truth in truths], 1)[0])

    def datasets(self) -> list[thermo.Dataset]:
        """The settled points in water, for a fit: a set for each temperature."""
        found = conditions([point.reading for point in self.points], self.salt, ())
        if not (in_water := [one for one in found if not one.solvent.mass_fraction]):
            raise InputError(f"{self.folder}: has no settled points in water to fit.")
        name = self.folder.resolve().name
        return [
            replace(
                one.dataset,
                name=name if len(in_water) == 1 else f"{name} {one.temperature_C:g} °C",
                slope_mV=self.slope_at(one.temperature_C),
            )
            for one in in_water
        ]

    def slope_at(self, aim_C: float) -> float | None:
        return next(
            (c.slope_mV for c in self.calibrations if c.points[0].reading.aim_C == aim_C), None
        )

    def as_json(self) -> dict[str, Any]:
        points, fits = [p.as_json() for p in self.points], [h.as_json() for h in self.harned]
        for point, keys in zip(self.points, points, strict=True):
            if truth := self.truth_of(point):
                keys |= {"true_ln_gamma": truth.ln_gamma, "true_molality": truth.molality}
        for fit, keys in zip(self.harned, fits, strict=True):
            if (alpha := self.true_alpha(fit)) is not None:
                keys["true_alpha"] = alpha
        calibrations = [calibration.as_json() for calibration in self.calibrations]
        return {
            "status": "complete" if self.complete else "stopped",
            "stop_reason": self.stop_reason,
            "folder": str(self.folder),
            "id": self.id,
            "title": self.title,
            "salt": self.salt,
            "provenance": self.provenance,
            "simulated": self.simulated,
            "bench_time_s": self.bench_time_s,
            "samples": self.samples,
            "points": points,
            "calibration": calibrations[0] if calibrations else None,
            "calibrations": calibrations,
            "harned": fits,
            "selectivities": [vars(one) for one in self.selectivities],
            "fits": [one.as_json() for one in self.fits],
            "checks": [vars(check) for check in self.checks],
            "notes": [{"time_s": note.time_s, "text": note.text} for note in self.notes],
            "warnings": self.warnings,
        }


def analyse(folder: str | Path, *, correct_drift: bool = False) -> RunResult:
    """The results of a run, finished or not."""
    with Journal.open(Path(folder)) as journal:
        header, records = journal.header, journal.records()
        progress, samples = journal.progress(), journal.sample_count()
        complete, bench_time_s = progress.complete, journal.last_time_s()
    protocol = parse_protocol(header.protocol_text)
    model = thermo.model().with_parameters(header.parameters)
    groups = _groups(progress, records, protocol.cell)
    readings = [reading for group in groups.values() for reading in group]
    reduction = reduce_groups(groups, protocol, model, correct_drift)
    made = verdicts.checks_of(reduction, readings, protocol, header.bench_text)
    warnings = verdicts.of_records(records) + reduction.warnings
    warnings += verdicts.of_results(made, readings)
    if header.simulated and (protocol.neutral or any(r.solvent.mass_fraction for r in readings)):
        warnings.append("The simulator's neutral solutes and mixed solvents are synthetic.")
    stops = [record.reason for record in records if isinstance(record, events.Stopped)]
    return RunResult(
        id=header.id,
        provenance={
            "started_utc": header.started_utc,
            "protocol": header.protocol_text,
            "instruments": next(
                (r.instruments for r in records if isinstance(r, events.Connected)), {}
            ),
            "versions": header.versions,
        },
        model=model,
        folder=Path(folder),
        title=protocol.title,
        salt=protocol.cell.salt,
        complete=complete,
        stop_reason=stops[-1] if stops and not complete else None,
        simulated=header.simulated,
        bench_time_s=bench_time_s,
        samples=samples,
        points=[reduction.points.get(id(reading), Reduced(reading)) for reading in readings],
        calibrations=reduction.calibrations,
        harned=reduction.harned,
        selectivities=reduction.selectivities,
        fits=reduction.fits,
        checks=made,
        notes=[record for record in records if isinstance(record, events.Noted)],
        truths=[record for record in records if isinstance(record, events.Truth)],
        warnings=list(dict.fromkeys(warnings)),
    )


def _groups(
    progress: Progress, records: Sequence[events.Record], cell: Cell
) -> dict[int, list[Reading]]:
    excluded = {r.step: r.reason for r in records if isinstance(r, events.Excluded)}
    groups = defaultdict(list)
    for point in progress.points:
        if isinstance(step := progress.plan.steps[point.step], Measure):
            contents, open_s = progress.measured[point.step]
            fields = {k: v for k, v in vars(point).items() if k not in ("step", "criterion", "by")}
            groups[step.group].append(
                Reading(
                    series=step.series,
                    curve=step.curve,
                    aim_C=step.temperature_C,
                    solvent=contents.solvent,
                    rule=dataclasses.asdict(point.criterion),
                    forced=point.by == "force",
                    excluded=excluded.get(point.step),
                    shifted=contents.shifted(
                        cell.u_volume, cell.evaporation_g_per_h * open_s / 3600
                    ),
                    **fields,
                )
            )
    return groups


def model_named(result: RunResult | None, name: str) -> thermo.Model:
    """The run's own, with its parameters, if it is of that kind; or else the shipped one."""
    return result.model if result and name == result.model.name else thermo.model(name)
