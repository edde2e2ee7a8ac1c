"""The report: one HTML file that needs nothing beside it."""

import base64
import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import jinja2
from matplotlib.figure import Figure

from labemf import thermo
from labemf.report.charts import Chart
from labemf.report.figures import drawn, save


def page(
    result: Mapping[str, Any],
    calibrations: Sequence[Chart],
    titrations: Sequence[Chart],
    fits: Sequence[thermo.Fit],
    settling: Figure,
    folder: Path,
) -> str:
    """Each figure is also saved in `folder`, as SVG and as PDF."""

    def embedded(name: str, figure: Figure) -> str:
        for suffix in ("svg", "pdf"):
            save(figure, folder / f"{name}.{suffix}")
        return (
            "data:image/svg+xml;base64,"
            + base64.b64encode((folder / f"{name}.svg").read_bytes()).decode()
        )

    template = (Path(__file__).parent / "report.html.jinja").read_text(encoding="utf-8")
    return (
        jinja2.Environment(autoescape=True)
        .from_string(template)
        .render(
            run=result,
            fits=fits,
            exp=math.exp,
            solutes=list(
                dict.fromkeys(salt for point in result["points"] for salt in point["molality"])
            ),
            calibrations=[
                (one, embedded(f"calibration-{n}", drawn(calibrations[n - 1])))
                for n, one in enumerate(result["calibrations"], 1)
            ],
            titrations=[
                (one, embedded(f"harned-{n}", drawn(titrations[n - 1])))
                for n, one in enumerate(result["harned"], 1)
            ],
            settling=embedded("settling", settling),
        )
    )
