"""A run or a table, laid out for the window."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from labemf import analysis, runs, thermo
from labemf.analysis import Fitted, Hints, Reading, Reduced, Results, Settings
from labemf.analysis.logs import WithoutCompositions
from labemf.analysis.series import at_temperature
from labemf.analysis.settling import warnings_of
from labemf.errors import InputError
from labemf.library import Library
from labemf.library.choices import Choices
from labemf.report import log_charts, overviews, summaries, words
from labemf.report.charts import Chart
from labemf.report.fit_charts import of_fit
from labemf.runs import RunResult


@dataclass(frozen=True)
class Study:
    """A run, a table or a log, with all that the window shows of it.

    `results` is None for a file that could not be read, a table of γ± alone, and a log without
    compositions.
    """

    path: Path
    title: str
    readings: list[Reading] = field(default_factory=list)
    results: Results | None = None
    table: words.Columns = field(default_factory=dict)
    charts: list[Chart] = field(default_factory=list)
    summaries: list[words.Summary] = field(default_factory=list)
    settings: Settings = field(default_factory=Settings)
    calibrating: list[Reading] = field(default_factory=list)
    """Those of `readings` that are from a calibration which the user chose."""
    remarks: list[str] = field(default_factory=list)
    """Warnings of a log that has no compositions, and so no results."""

    @classmethod
    def of_run(cls, result: RunResult, from_library: thermo.Model | None = None) -> "Study":
        """Lay out a run's results. `from_library` is drawn on the charts of its own system."""
        return cls(
            path=result.folder,
            title=result.title or result.folder.name,
            readings=result.readings,
            results=result,
            table=words.results_table(result),
            charts=overviews.of_results(result, from_library),
            summaries=summaries.of_results(result, result.notes),
        )

    @classmethod
    def of_folder(cls, folder: Path, choices: Choices, library: Library) -> "Study":
        """Analyse a run by those choices. A temperature among them narrows only what is fitted."""
        settings = choices.settings(library)
        study = cls.of_run(runs.analyse(folder, settings))
        readings = at_temperature(study.readings, choices.temperature_C)
        return replace(study, readings=readings, settings=settings)

    @classmethod
    def of_table(
        cls,
        path: Path,
        choices: Choices,
        library: Library,
        excluded: Mapping[str, str | None],
        hints: Hints,
    ) -> "Study":
        """Analyse a table or a log. `excluded` has reasons by the id of a reading."""
        settings = choices.settings(library)
        try:
            own = analysis.read_readings(path, choices.temperature_C, hints=hints, or_gamma=True)
        except WithoutCompositions as error:
            return cls._of_log(path, hints, str(error))
        if not own[0].has_potential:
            return cls(path, path.name, own, settings=settings)
        chosen = choices.calibrating(library)
        if chosen and chosen[0].salt != own[0].salt:
            raise InputError(
                f"“Calibration”: is of {chosen[0].salt}, but this table is of {own[0].salt}. "
                "Choose one of the same salt."
            )
        readings = [replace(r, excluded=excluded.get(r.id, r.excluded)) for r in (*chosen, *own)]
        results = analysis.analyse(readings, settings)
        return cls(
            path=path,
            title=path.name,
            readings=readings,
            results=results,
            table=words.results_table(results),
            charts=overviews.of_results(results),
            summaries=summaries.of_results(results),
            settings=settings,
            calibrating=readings[: len(chosen)],
        )

    @classmethod
    def _of_log(cls, path: Path, hints: Hints, what_it_lacks: str) -> "Study":
        found = analysis.settle(path, hints.drift_mV_per_min, hints)
        charts, steps = log_charts.of_logs(found)
        remarks = [what_it_lacks, *warnings_of(found)]
        return cls(path, path.name, charts=charts, summaries=steps, remarks=remarks)

    @property
    def run(self) -> RunResult | None:
        """The run's results, or None for a table."""
        return self.results if isinstance(self.results, RunResult) else None

    @property
    def points(self) -> list[Reduced]:
        """The rows of `table`."""
        return self.results.points if self.results else []

    @property
    def main_chart(self) -> int | None:
        """Which of `charts` to show first: the last that has a curve."""
        return max((n for n, chart in enumerate(self.charts) if chart.lines), default=None)

    @property
    def warnings(self) -> list[str]:
        """The warnings of its results, or of a log that has none."""
        return self.results.warnings if self.results else self.remarks

    @property
    def simulated(self) -> bool:
        """Whether it needs the banner that says so."""
        return bool(self.results and self.results.simulated)

    def latest_results(self) -> Results:
        """Return its results. A run's are worked out again, since it may have changed."""
        if self.results and not self.run:
            return self.results
        return runs.analyse(self.path, self.settings)

    def as_analysed(self, readings: Sequence[Reading]) -> list[Reading]:
        """Return some of its readings, with the solvent, slope and exclusions that were chosen."""
        analysed = {point.reading.id: point.reading for point in self.points}
        return [analysed[reading.id] for reading in readings]

    def compare_models(self) -> tuple[list[tuple[Fitted, Chart]], list[str]]:
        """Each model's fit with its chart, best first, and why any model was left out."""
        fits, skipped = analysis.compare(
            self.readings, replace(self.settings, parameters=(), fixed={}, free=None, across=())
        )
        if not fits:
            raise InputError(skipped[0])
        charts = [of_fit(one.fit, one.datasets, ids=[r.id for r in one.readings]) for one in fits]
        return list(zip(fits, charts, strict=True)), skipped
