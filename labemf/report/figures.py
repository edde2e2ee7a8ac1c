"""Drawing with matplotlib, and saving what was drawn."""

import io
from pathlib import Path
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox

from labemf.analysis import Fitted, Results
from labemf.errors import InputError
from labemf.files.text import write_bytes
from labemf.report.charts import LEFT_OUT, Chart
from labemf.report.colours import GREEN, GREY, SERIES
from labemf.report.fit_charts import of_fit
from labemf.report.overviews import of_systems

# Open shapes tell series apart in black and white, and where one lies upon another. There is one
# more of them than of colours, so that no pair of the two comes again soon.
_MARKERS = "os^vDp"
_MOST_IN_PLOT = 4  # series, for a legend within the axes
_INCHES = (6.4, 4.6)
PICTURES = (".png", ".svg", ".pdf")


def two_panels(
    title: str, lower_share: float = 0.5, inches: tuple[float, float] = _INCHES
) -> tuple[Figure, Axes, Axes]:
    """Make a figure with one panel above another, and a common x axis."""
    figure = Figure(figsize=inches, layout="constrained")
    upper, lower = figure.subplots(2, sharex=True, height_ratios=[1, lower_share])
    upper.set_title(title, loc="left", fontsize=10, parse_math=False, wrap=True)
    for axes in (upper, lower):
        axes.spines[["top", "right"]].set_visible(False)
        axes.ticklabel_format(useOffset=False)
    return figure, upper, lower


def drawn(chart: Chart, inches: tuple[float, float] = _INCHES) -> Figure:
    """Draw a chart, with any residuals beneath it.

    A line that has the name of a set of points takes its colour.
    """
    figure, above, below = two_panels(chart.title, inches=inches)
    looks = chart.looks
    colours = {name: SERIES[look % len(SERIES)] for name, look in looks.items()}
    named = {line.name: line for line in chart.lines}
    for line in chart.lines:
        look: dict[str, Any] = (
            {"color": GREEN, "linestyle": "--"} if line.predicted else {"color": GREY}
        )
        if line.name in colours:
            above.plot(line.x, line.y, linewidth=1, color=colours[line.name])
        else:
            label = line.name if named[line.name] is line else ""
            above.plot(line.x, line.y, linewidth=1, label=label, **look)
    for series in chart.series:
        colour, marker = colours[series.name], _MARKERS[looks[series.name] % len(_MARKERS)]
        look = (
            {"fmt": "x", "color": GREY}
            if series.name == LEFT_OUT
            else {"fmt": marker, "color": colour}
        )
        look |= {"markersize": 4.5, "fillstyle": "none", "markeredgewidth": 0.9, "elinewidth": 0.7}
        above.errorbar(
            series.x, series.y, series.u_y, label=series.name.replace("$", r"\$"), **look
        )
        below.errorbar(series.x, series.residual, series.u_residual, **look)
    below.axhline(0, color=GREY, linewidth=0.8)
    below.set(xlabel=chart.x_label, ylabel=chart.residual_label)
    above.set_ylabel(chart.y_label)
    _add_legend(figure, above, len(chart.series))
    if not chart.residual_label:
        below.remove()
        above.set_subplotspec(figure.add_gridspec()[0])
        above.set_xlabel(chart.x_label)
        above.tick_params(labelbottom=True)
    return figure


def _add_legend(figure: Figure, axes: Axes, series: int) -> None:
    """Put it within the axes if it covers nothing there, and else outside them."""
    if series > _MOST_IN_PLOT:
        figure.legend(frameon=False, loc="outside right upper", fontsize="small")
        return
    legend = axes.legend(frameon=False, fontsize="small")
    if _covers_data(legend.get_window_extent(), axes):
        legend.remove()
        figure.legend(frameon=False, loc="outside lower center", ncols=2, fontsize="small")


def _covers_data(box: Bbox, axes: Axes) -> bool:
    for line in axes.get_lines():
        path = line.get_transform().transform_path(line.get_path())
        is_joined = line.get_linestyle() != "None"
        if box.count_contains(path.vertices) or (is_joined and path.intersects_bbox(box, False)):
            return True
    return False


def plot_fit(fitted: Fitted, path: Path) -> None:
    """Draw a fit's data, model and residuals into a .png, .svg or .pdf file.

    A fit of θ and ψ is drawn as Pitzer and Kim's straight line.
    """
    save(drawn(of_fit(fitted.fit, fitted.datasets, pitzer_kim=True)), path)


def plot_system(results: Results, path: Path) -> None:
    """Draw one system's measured ln γ± and its fitted model into a .png, .svg or .pdf file.

    Raises InputError if the results hold no measured γ±, or several systems.
    """
    if not (charts := of_systems(results)):
        raise InputError(
            "These readings give no measured γ± to draw. Add mixtures, or another solvent."
        )
    if len(charts) > 1:
        raise InputError(
            f"One plot cannot show both {charts[0].title} and {charts[1].title}. "
            "Give --temperature or --solvent, or write a report."
        )
    save(drawn(charts[0]), path)


def fix_layout(figure: Figure) -> None:
    """Arrange a finished figure once and for all. Otherwise each `save` draws it twice."""
    if engine := figure.get_layout_engine():
        engine.execute(figure)
        figure.set_layout_engine(None)


def save(figure: Figure, path: Path) -> None:
    """Write a figure as PNG, SVG or PDF, as the path's ending says. Any other raises InputError."""
    if path.suffix.lower() not in PICTURES:
        raise InputError(f"{path}: is not the name of a picture. End it in .png, .svg or .pdf.")
    picture = io.BytesIO()
    figure.savefig(picture, format=path.suffix[1:].lower(), dpi=130)
    write_bytes(path, picture.getvalue())
