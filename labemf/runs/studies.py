"""A run or a published table, laid out for looking at."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from labemf import analysis, thermo
from labemf.acquisition import Journal, events
from labemf.analysis import Reduced
from labemf.analysis.comparison import compare, usual_fit
from labemf.equilibrium import DriftWatch, Verdict
from labemf.errors import InputError
from labemf.report import charts, words
from labemf.report.charts import Chart
from labemf.runs.conditions import conditions
from labemf.runs.results import RunResult, model_named


@dataclass(frozen=True)
class Study:
    """`run` is None for a table. `datasets` is what models can be fitted to."""

    path: Path
    title: str
    run: RunResult | None
    points: list[Reduced]
    table: words.Columns
    charts: list[Chart]
    summaries: list[words.Summary]
    warnings: list[str]
    datasets: list[thermo.Dataset] = field(default_factory=list)

    @property
    def simulated(self) -> bool:
        return self.run.simulated if self.run else any(p.reading.simulated for p in self.points)

    def compare_models(self) -> tuple[list[tuple[thermo.Fit, Chart]], list[str]]:
        """Each model's fit with its chart, best first, and why any model was left out."""
        run, datasets = self.run, self.run.datasets() if self.run else self.datasets

        if not datasets:
            raise InputError(f"{self.path}: has no points to fit. Take some in again.")

        fits, skipped = compare(
            lambda name: usual_fit(model_named(run, name), datasets, slope=run is not None)
        )
        if not fits:
            raise InputError(skipped[0])
        return [(fit, charts.of_fit(fit, datasets)) for fit in fits], skipped


def of_run(result: RunResult, from_library: thermo.Model | None = None) -> Study:
    """The charts are in the order of the run, so that the last one is the one that is growing."""
    model, name = (
        (from_library, "library's fit") if from_library else (result.model, "Pitzer model")
    )
    drawn = [(one.points, charts.of_calibration(one)) for one in result.calibrations]
    drawn += [(one.points, charts.of_harned(one, model, name)) for one in result.harned]
    shown = {id(point.reading) for points, _ in drawn for point in points}
    if rest := [point for point in result.points if id(point.reading) not in shown]:
        drawn.append((rest, charts.of_points(rest)))
    drawn.sort(key=lambda pair: pair[0][-1].reading.time_s or 0)
    return Study(
        path=result.folder,
        title=result.title or result.folder.name,
        run=result,
        points=result.points,
        table=points_table(result),
        charts=[chart for _, chart in drawn],
        summaries=summaries(result),
        warnings=result.warnings,
    )


def of_table(
    path: Path,
    temperature_C: float | None = None,
    slope_mV: float | None = None,
    excluded: Mapping[int, str | None] | None = None,
    hints: analysis.Hints | None = None,
) -> Study:
    """One salt is a calibration, and two are a titration. `excluded` is by row, from 0."""
    dataset = analysis.read_dataset(path, temperature_C, hints=hints)
    if dataset.E_mV is None:  # it has γ± alone
        return Study(path, path.name, None, [], {}, [], [], [], [dataset])
    readings = [
        replace(reading, excluded=(excluded or {}).get(row, reading.excluded))
        for row, reading in enumerate(analysis.read_readings(path, temperature_C, hints=hints))
    ]
    datasets = [
        replace(one.dataset, name=path.stem, slope_mV=slope_mV)
        for one in conditions(readings, dataset.salt, ())
    ]
    model = thermo.model()
    result: analysis.Calibration | analysis.Harned
    try:
        if len(dataset.molality) == 1:
            result = line = analysis.calibrate(readings, dataset.salt, model)
            chart, summary = charts.of_calibration(line), words.of_calibration(line)
        else:
            slope = analysis.Slope(slope_mV, 0.0) if slope_mV else None
            result = rule = analysis.harned(readings, dataset.salt, model, slope)
            chart = charts.of_harned(rule, model, "Pitzer model")
            summary = words.of_harned(rule)
        points, summaries, warnings = result.points, [summary], result.warnings
    except (InputError, thermo.ThermoError) as error:
        points, summaries, warnings = list(map(Reduced, readings)), [], [f"No result: {error}"]
        chart = charts.of_points(points)
    table = words.points_table(points) | {"": [reading.remark for reading in readings]}
    return Study(path, path.name, None, points, table, [chart], summaries, warnings, datasets)


def points_table(result: RunResult) -> words.Columns:
    columns = words.points_table(result.points)
    if result.truths:
        truths = map(result.truth_of, result.points)
        columns["true γ±"] = [f"{np.exp(truth.ln_gamma):.4f}" if truth else "" for truth in truths]
    return columns | {
        "wait, min": [f"{(point.reading.wait_s or 0) / 60:.0f}" for point in result.points],
        "": [point.reading.remark for point in result.points],
    }


def summaries(result: RunResult) -> list[words.Summary]:
    found = [words.of_calibration(one) for one in result.calibrations]
    found += [words.of_harned(one, result.true_alpha(one)) for one in result.harned]
    found += [
        words.Summary(
            f"Selectivity, from {one.n} readings",
            {f"K({one.ion}, {one.interfering_ion})": f"{one.K:.3g}"},
        )
        for one in result.selectivities
    ]
    for one in result.fits:
        if one.fit:
            found.append(words.of_fit(f"Fit at {one.dataset.name}, pair {one.pair + 1}", one.fit))
        if one.transfer_kJ_per_mol is not None:
            found[-1].values["transfer from water"] = f"{one.transfer_kJ_per_mol:.3f} kJ/mol"
    if result.notes:
        found.append(words.Summary("Notes", _numbered(result.notes)))
    return found


def _numbered(notes: Sequence[events.Noted]) -> dict[str, str]:
    return {f"{n}. at {words.duration(one.time_s)}": one.text for n, one in enumerate(notes, 1)}


def settling(folder: Path, index: int) -> tuple[events.Point, list[tuple[float, float, Verdict]]]:
    """A point, and each reading that led up to it: seconds, mV and the rule's verdict."""
    with Journal.open(folder) as journal:
        point = journal.progress().points[index]
        watch = DriftWatch(point.criterion)
        readings = journal.potentials(point.time_s - point.wait_s - 1, point.time_s)
        return point, [(time_s, E_mV, watch.add(time_s, E_mV)) for time_s, E_mV in readings]
