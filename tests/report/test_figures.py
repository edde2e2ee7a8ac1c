"""Where a figure's legend goes."""

import numpy as np
import pytest

from labemf.report.charts import Chart, Line, PointSet
from labemf.report.figures import drawn

X = np.linspace(0, 1, 5)


@pytest.mark.parametrize(("levels", "is_inside"), [([], True), (np.linspace(0, 1, 30), False)])
def test_a_legend_stays_within_the_axes_only_if_it_covers_nothing(levels, is_inside):
    points = PointSet("points", X, X, 0 * X, 0 * X, 0 * X)
    lines = [Line("model", X[[0, -1]], np.full(2, level)) for level in levels]
    figure = drawn(Chart("A chart", "x", "y", [points], lines))
    assert (figure.axes[0].get_legend() is not None) == is_inside
    assert bool(figure.legends) != is_inside
