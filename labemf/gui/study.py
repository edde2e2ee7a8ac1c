"""A run or a table, laid out for the window."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from labemf import analysis, thermo
from labemf.analysis import Fitted, Hints, Reading, Reduced, Results, Settings
from labemf.errors import InputError
from labemf.report import charts, summaries, words
from labemf.report.charts import Chart
from labemf.runs import RunResult


@dataclass(frozen=True)
class Study:
    """`results` is None for a file that could not be read, and for a table of γ± alone."""

    path: Path
    title: str
    readings: list[Reading] = field(default_factory=list)
    results: Results | None = None
    table: words.Columns = field(default_factory=dict)
    charts: list[Chart] = field(default_factory=list)
    summaries: list[words.Summary] = field(default_factory=list)

    @classmethod
    def of_run(cls, result: RunResult, from_library: thermo.Model | None = None) -> "Study":
        """`from_library` is drawn on the charts of the system that it was fitted to."""
        return cls(
            path=result.folder,
            title=result.title or result.folder.name,
            readings=result.readings,
            results=result,
            table=words.results_table(result),
            charts=charts.of_results(result, from_library),
            summaries=summaries.of_results(result, result.notes),
        )

    @classmethod
    def of_table(
        cls,
        path: Path,
        temperature_C: float | None = None,
        slope_mV: float | None = None,
        excluded: Mapping[int, str | None] | None = None,
        hints: Hints | None = None,
    ) -> "Study":
        """`excluded` has reasons by row, from 0. The file itself is never changed."""
        read = analysis.read_readings(path, temperature_C, hints=hints, or_gamma=True)
        if not read[0].has_potential:
            return cls(path, path.name, read)
        readings = [
            replace(reading, excluded=(excluded or {}).get(row, reading.excluded))
            for row, reading in enumerate(read)
        ]
        results = analysis.analyse(readings, Settings(slope_mV=slope_mV))
        return cls(
            path=path,
            title=path.name,
            readings=results.readings,
            results=results,
            table=words.results_table(results),
            charts=charts.of_results(results),
            summaries=summaries.of_results(results),
        )

    @property
    def run(self) -> RunResult | None:
        """None for a table."""
        return self.results if isinstance(self.results, RunResult) else None

    @property
    def points(self) -> list[Reduced]:
        """The rows of `table`."""
        return self.results.points if self.results else []

    @property
    def warnings(self) -> list[str]:
        """Those of its results."""
        return self.results.warnings if self.results else []

    @property
    def simulated(self) -> bool:
        """Whether it needs the banner that says so."""
        return bool(self.results and self.results.simulated)

    def compare_models(self) -> tuple[list[tuple[Fitted, Chart]], list[str]]:
        """Each model's fit with its chart, best first, and why any model was left out."""
        fits, skipped = analysis.compare(self.readings)
        if not fits:
            raise InputError(skipped[0])
        return [(one, charts.of_fit(one.fit, one.datasets)) for one in fits], skipped
