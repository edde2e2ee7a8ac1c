"""What all figures share. The colours are Okabe and Ito's, which suit the colour-blind."""

from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from labemf.errors import InputError

BLUE, ORANGE, GREEN, GREY = "#0072b2", "#d55e00", "#009e73", "#8a8f98"


def two_panels(title: str, lower_share: float = 0.5) -> tuple[Figure, Axes, Axes]:
    """One above the other, with a common x axis."""
    figure = Figure(figsize=(6.4, 4.6), layout="constrained")
    upper, lower = figure.subplots(2, sharex=True, height_ratios=[1, lower_share])
    upper.set_title(title, loc="left", fontsize=11, parse_math=False)
    for axes in (upper, lower):
        axes.spines[["top", "right"]].set_visible(False)
        axes.ticklabel_format(useOffset=False)
    return figure, upper, lower


def save(figure: Figure, path: Path) -> None:
    if path.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError(f"{path}: is not the name of a picture. End it in .png, .svg or .pdf.")
    try:
        figure.savefig(path, dpi=130)
    except OSError as error:
        raise InputError(
            f"{path}: cannot be written ({error.strerror}). Choose another."
        ) from error
