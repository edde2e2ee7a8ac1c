"""The report: one HTML file that needs nothing beside it."""

import base64
import math
from collections.abc import Sequence
from pathlib import Path

import jinja2
from matplotlib.figure import Figure

from labemf import analysis
from labemf.analysis import Results
from labemf.files.text import make_folder, write_bytes
from labemf.report import charts, summaries
from labemf.report.figures import drawn, save
from labemf.report.settling import settling_curves
from labemf.thermo import Array


def write_report(
    results: Results, relaxations: Sequence[tuple[Array, Array]], folder: Path
) -> Path:
    """report.html, and each of its figures in figures/, as SVG and as PDF.

    `relaxations` has, for each point, minutes and the mV by which the readings differed from it.
    """
    figures = make_folder(folder / "figures")

    def embedded(name: str, figure: Figure) -> str:
        for suffix in ("svg", "pdf"):
            save(figure, figures / f"{name}.{suffix}")
        svg = (figures / f"{name}.svg").read_bytes()
        return "data:image/svg+xml;base64," + base64.b64encode(svg).decode()

    keys = results.as_json()
    template = (Path(__file__).parent / "report.html.jinja").read_text(encoding="utf-8")
    html = (
        jinja2.Environment(autoescape=True)
        .from_string(template)
        .render(
            run=keys,
            exp=math.exp,
            solutes=list(dict.fromkeys(s for point in keys["points"] for s in point["molality"])),
            calibrations=[
                (
                    summaries.of_calibration(one),
                    embedded(f"calibration-{n}", drawn(charts.of_calibration(one))),
                )
                for n, one in enumerate(results.calibrations, 1)
            ],
            titrations=[
                (
                    summaries.of_harned(one),
                    summaries.budget_of(one),
                    embedded(f"harned-{n}", drawn(charts.of_harned(one, results.model))),
                )
                for n, one in enumerate(results.harned, 1)
            ],
            fits=[
                *map(summaries.of_condition, results.fits),
                *map(summaries.of_selectivity, results.selectivities),
            ],
            models=[one.fit for one in analysis.compare(results.in_water_near_25C)[0]],
            errors=summaries.of_error_model(results),
            settling=embedded("settling", settling_curves(relaxations)),
        )
    )
    return write_bytes(folder / "report.html", html.encode("utf-8"))
