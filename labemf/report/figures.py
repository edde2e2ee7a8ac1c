"""Drawing with matplotlib, and saving what was drawn."""

import io
from itertools import cycle
from pathlib import Path
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from labemf.analysis import Fitted
from labemf.errors import InputError
from labemf.files.text import write_bytes
from labemf.report.charts import LEFT_OUT, Chart, of_fit
from labemf.report.colours import GREEN, GREY, SERIES

PICTURES = (".png", ".svg", ".pdf")


def two_panels(title: str, lower_share: float = 0.5) -> tuple[Figure, Axes, Axes]:
    """One above the other, with a common x axis."""
    figure = Figure(figsize=(6.4, 4.6), layout="constrained")
    upper, lower = figure.subplots(2, sharex=True, height_ratios=[1, lower_share])
    upper.set_title(title, loc="left", fontsize=11, parse_math=False)
    for axes in (upper, lower):
        axes.spines[["top", "right"]].set_visible(False)
        axes.ticklabel_format(useOffset=False)
    return figure, upper, lower


def drawn(chart: Chart) -> Figure:
    figure, above, below = two_panels(chart.title)
    named = {line.name: line for line in chart.lines}
    for line in chart.lines:
        look: dict[str, Any] = (
            {"color": GREEN, "linestyle": "--"} if line.predicted else {"color": GREY}
        )
        above.plot(
            line.x, line.y, linewidth=1, label=line.name * (named[line.name] is line), **look
        )
    for series, colour in zip(chart.series, cycle(SERIES)):
        look = (
            {"fmt": "x", "color": GREY}
            if series.name == LEFT_OUT
            else {"fmt": "o", "color": colour}
        )
        look |= {"markersize": 4, "elinewidth": 0.8}
        above.errorbar(
            series.x, series.y, series.u_y, label=series.name.replace("$", r"\$"), **look
        )
        below.errorbar(series.x, series.residual, series.u_residual, **look)
    below.axhline(0, color=GREY, linewidth=0.8)
    below.set(xlabel=chart.x_label, ylabel=chart.residual_label)
    above.set_ylabel(chart.y_label)
    above.legend(frameon=False)
    return figure


def plot_fit(fitted: Fitted, path: Path) -> None:
    """Data, model and residuals in a .png, .svg or .pdf; for θ and ψ, Pitzer and Kim's line."""
    save(drawn(of_fit(fitted.fit, fitted.datasets, pitzer_kim=True)), path)


def save(figure: Figure, path: Path) -> None:
    if path.suffix.lower() not in PICTURES:
        raise InputError(f"{path}: is not the name of a picture. End it in .png, .svg or .pdf.")
    figure.savefig(picture := io.BytesIO(), format=path.suffix[1:].lower(), dpi=130)
    write_bytes(path, picture.getvalue())
