"""The report: one HTML file that needs nothing beside it."""

import base64
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

import jinja2
from matplotlib.figure import Figure

from labemf import analysis
from labemf.analysis import Reading, Results
from labemf.analysis.checks import Check
from labemf.analysis.conditions import condition_of
from labemf.files.text import make_folder, write_bytes
from labemf.report import charts, credits, overviews, summaries
from labemf.report.charts import Chart
from labemf.report.figures import drawn, fix_layout, save
from labemf.report.paper_tables import of_compared_fits, paper_tables
from labemf.report.settling import settling_curves
from labemf.report.typesetting import columns_of, too_wide_upright, typeset
from labemf.thermo import Array

_HALF_A_PAGE = (4.7, 3.6)  # inches, so that the lettering can be read in a column of 88 mm


def write_report(
    results: Results, relaxations: Sequence[tuple[Array, Array]], folder: Path
) -> Path:
    """Write report.html into the folder, and return its path.

    Each figure also goes into figures/, as SVG and as PDF. `relaxations` has, for each point of a
    run, minutes and the mV by which the readings differed from it.
    """
    figures = make_folder(make_folder(folder) / "figures")

    def embedded(name: str, figure: Figure) -> str:
        fix_layout(figure)
        for suffix in ("svg", "pdf"):
            save(figure, figures / f"{name}.{suffix}")
        svg = (figures / f"{name}.svg").read_bytes()
        return "data:image/svg+xml;base64," + base64.b64encode(svg).decode()

    def each(name: str, some: Iterable[Chart | None]) -> list[str]:
        there = filter(None, some)
        return [
            embedded(f"{name}-{n}", drawn(chart, _HALF_A_PAGE)) for n, chart in enumerate(there, 1)
        ]

    keys, lines = results.as_json(), results.harned
    calibrations = each("calibration", map(charts.of_calibration, results.calibrations))
    titrations = each(
        "harned", (charts.of_harned(one, overviews.predicting(one, results)) for one in lines)
    )
    systems = [
        chart for chart in overviews.of_systems(results) if len(chart.series) > 1 or not lines
    ]
    template = (Path(__file__).parent / "report.html.jinja").read_text(encoding="utf-8")
    environment = jinja2.Environment(autoescape=True)
    environment.filters |= {"typeset": typeset, "columns": columns_of}
    environment.tests["too_wide_upright"] = too_wide_upright
    html = environment.from_string(template).render(
        run=keys,
        experiment=credits.of_experiment(results, keys["provenance"]),
        origins=credits.of_origins(results),
        checks=_alike_together(results.checks),
        overviews=each("overview", [overviews.of_alphas(results), *systems]),
        several_conditions=len(results.fits) > len({frozenset(f.salts) for f in results.fits}),
        tables=paper_tables(results).tables,
        calibrations=list(
            zip(map(summaries.of_calibration, results.calibrations), calibrations, strict=True)
        ),
        titrations=[
            (summaries.of_harned(one), summaries.budget_of(one), figure)
            for one, figure in zip(lines, titrations, strict=True)
        ],
        fits=[
            *map(summaries.of_condition, results.fits),
            *map(summaries.of_selectivity, results.selectivities),
        ],
        models=[of_compared_fits(analysis.compare(own)[0]) for own in _to_compare(results)],
        errors=summaries.of_error_model(results),
        sources=credits.of_sources(results),
        half_cells=each("electrodes", overviews.of_half_cells(results)),
        settling=relaxations and embedded("settling", settling_curves(relaxations)),
    )
    return write_bytes(folder / "report.html", html.encode("utf-8"))


def _alike_together(checks: Sequence[Check]) -> list[Check]:
    """Put the checks that were not made last, and merge those that have the same reason."""
    by_reason: dict[str, list[Check]] = {}
    for check in checks:
        if check.verdict == "not made":
            by_reason.setdefault(check.detail, []).append(check)
    return [check for check in checks if check.verdict != "not made"] + [
        replace(alike[0], name=_listed([check.name for check in alike]))
        for alike in by_reason.values()
    ]


def _listed(names: Sequence[str]) -> str:
    """Join names. Those that differ only at the end are shortened: "overlap at I = 1, 3"."""
    start = names[0].rpartition(" ")[0] + " "
    if not all(name.startswith(start) for name in names):
        start = ""
    return start + ", ".join(dict.fromkeys(name.removeprefix(start) for name in names))


def _to_compare(results: Results) -> list[list[Reading]]:
    """Group the readings in water near 25 °C as the results fit them, for comparing models."""
    readings = results.in_water_near_25C
    conditions = [condition_of(reading, results.fits) for reading in readings]
    groups = {id(condition): condition.salts for condition in conditions if condition}
    return [[r for r in readings if r.salt in salts] for salts in groups.values()] or [readings]
