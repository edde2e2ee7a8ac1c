"""A log with its steps and their verdicts."""

from collections.abc import Sequence

import numpy as np

from labemf.analysis import Settling
from labemf.analysis.settling import labels_of
from labemf.equilibrium.guards import OVERFLOW_MV
from labemf.report import words
from labemf.report.charts import Chart, Line, PointSet

_MOST_DRAWN = 20_000  # readings; a longer log is thinned
_OUTCOMES = {True: "accepted", False: "accepted, but it did not hold", None: "not settled"}


def of_logs(found: Sequence[Settling]) -> tuple[list[Chart], list[words.Summary]]:
    """Return a chart and a summary for each trace in a file."""
    labels = labels_of(found)
    return list(map(_chart, labels, found)), list(map(_summary, labels, found))


def _chart(label: str, settling: Settling) -> Chart:
    time_s, E_mV = settling.trace.time_s, settling.trace.E_mV
    shown = np.flatnonzero(np.abs(E_mV) < OVERFLOW_MV)[:: len(E_mV) // _MOST_DRAWN + 1]
    series = []
    for look, (held, name) in enumerate(_OUTCOMES.items()):
        points = [
            ((step.at_s or step.end_s) / 60, step.verdict.E_mV, step.verdict.u_E_mV or 0)
            for step in settling.steps
            if step.held is held and step.verdict.E_mV is not None
        ]
        if points:
            x, y, u = np.array(points, dtype=float).T
            series.append(PointSet(name, x, y, u, 0 * y, 0 * y, look=look))
    trace = Line("readings", (time_s[shown] - time_s[0]) / 60, E_mV[shown])
    return Chart(f"The log of {label}", "Time, min", "E, mV", series, [trace])


def _summary(label: str, settling: Settling) -> words.Summary:
    steps = {
        f"{number}. from {step.start_s / 60:.1f} min": words.outcome(step.verdict, step.held)
        for number, step in enumerate(settling.steps, 1)
    }
    return words.Summary(f"Steps of {label}", steps)
