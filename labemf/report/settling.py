"""A settling curve with the equilibrium rule's view of it."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from labemf.equilibrium import Step, Verdict
from labemf.equilibrium.guards import OVERFLOW_MV
from labemf.report.colours import BLUE, GREEN, GREY, ORANGE
from labemf.report.figures import two_panels
from labemf.thermo import Array

_PANELS_ACROSS = 6
_LEAP_SHARE = 0.2  # of the wait; the axis leaves this start out, which would flatten the rest
_SHOWN_PERCENTILES = (1, 99)  # so that spikes do not set the axis
_MARGIN_SHARE, _LEAST_MARGIN_MV = 0.3, 0.02  # above and below the readings
_LIMITS_SHOWN = 5  # the axis of the drift reaches at least so many times the limit
_MOST_IN_PANEL = 300  # readings; a small panel can show no more


def settling_figure(
    title: str, time_s: Array, E_mV: Array, verdicts: Sequence[Verdict], steps: Sequence[Step] = ()
) -> Figure:
    """Draw a trace, and beneath it the drift that the rule found, against its limit.

    The `verdicts` run up to the decision. The readings may go on beyond it, in further `steps`.
    """
    last, minutes = verdicts[-1], (time_s - time_s[0]) / 60
    end_min, limit = last.waited_s / 60, last.limit_mV_per_min
    outcome = f"settled after {end_min:.1f} min" if last.settled else f"not settled ({last.state})"
    figure, above, below = two_panels(f"{title}: {outcome}", lower_share=0.7)
    good = np.abs(E_mV) < OVERFLOW_MV
    above.plot(minutes[good], E_mV[good], ".", color=GREY, markersize=2, rasterized=True)
    if (shown := good & (minutes >= _LEAP_SHARE * end_min)).any():
        low, high = np.percentile(E_mV[shown if len(steps) < 2 else good], _SHOWN_PERCENTILES)
        margin_mV = _MARGIN_SHARE * (high - low) + _LEAST_MARGIN_MV
        above.set_ylim(low - margin_mV, high + margin_mV)
    fits = [(v.waited_s / 60, v.drift_mV_per_min, v.drift_bound_mV_per_min) for v in verdicts]
    t, drift, bound = np.array(fits, dtype=float).T
    below.axhspan(-limit, limit, color=GREEN, alpha=0.15, linewidth=0, label="limit")
    doubt = bound - np.abs(drift)
    below.fill_between(t, drift - doubt, drift + doubt, color=BLUE, alpha=0.2, linewidth=0)
    below.plot(t, drift, color=BLUE, label="drift ± 2u")
    reach = max(_LIMITS_SHOWN * limit, 2 * (last.drift_bound_mV_per_min or 0))
    below.set(ylim=(-reach, reach), xlabel="Time, min", ylabel="Drift, mV/min")
    above.set_ylabel("E, mV")
    if last.settled and last.E_mV is not None:
        start_min = end_min - (last.window_s or 0) / 60
        above.axvspan(
            start_min, end_min, color=BLUE, alpha=0.07, linewidth=0, label="fitted window"
        )
        above.errorbar(end_min, last.E_mV, last.u_E_mV, fmt="o", color=ORANGE, label="accepted")
        below.axvline(end_min, color=ORANGE, linewidth=1)
        above.legend(frameon=False)
    for step in steps if len(steps) > 1 else ():
        above.axvline(step.start_s / 60, color=GREY, linewidth=0.5)
        if step.at_s is not None and step.verdict.E_mV is not None:
            above.plot(step.at_s / 60, step.verdict.E_mV, "o" if step.held else "x", color=ORANGE)
    below.legend(frameon=False, loc="upper right", ncols=2)
    return figure


def settling_curves(curves: Sequence[tuple[Array, Array]]) -> Figure:
    """Draw a small panel for each point, from minutes and the mV off its recorded value."""
    columns = _PANELS_ACROSS
    rows = max(1, math.ceil(len(curves) / columns))
    figure = Figure(figsize=(10, 1.25 * rows + 0.4))
    height = figure.get_figheight()
    figure.subplots_adjust(0.08, 0.5 / height, 0.99, 1 - 0.1 / height, wspace=0.1, hspace=0.4)
    for number, (minutes, off_mV) in enumerate(curves, 1):
        axes = figure.add_subplot(rows, columns, number, ylim=(-0.5, 0.5))
        stride = len(minutes) // _MOST_IN_PANEL + 1
        axes.axhline(0, color=GREY, linewidth=0.6)
        axes.plot(minutes[::stride], off_mV[::stride], color=BLUE, linewidth=0.7)
        axes.text(0.97, 0.8, str(number), transform=axes.transAxes, ha="right", fontsize=8)
        axes.tick_params(labelsize=7, labelleft=number % columns == 1)
        axes.spines[["top", "right"]].set_visible(False)
    figure.supxlabel("Time, min", fontsize=9)
    figure.supylabel("E − recorded E, mV", fontsize=9)
    return figure
