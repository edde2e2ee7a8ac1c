"""Figures of a calibration and of Harned's rule, from their results as JSON."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from labemf import thermo
from labemf.report.style import BLUE, GREY, ORANGE, two_panels
from labemf.thermo import Array

Result = Mapping[str, Any]


def calibration_figure(result: Result) -> Figure:
    E, u_E, off = _columns(result["points"], "E_mV", "u_E_mV", "residual_mV")
    ln_a = (E - off - result["E0_mV"]) / result["slope_mV"]
    return _drawn(
        f"Calibration in {result['salt']}",
        ("ln a", "E, mV"),
        result["points"],
        ln_a,
        E,
        u_E,
        E - off,
    )


def harned_figure(result: Result) -> Figure:
    points, second = (
        [p for p in result["points"] if p["ln_gamma"] is not None],
        result["second_salt"],
    )
    I2 = thermo.ionic_strength({second: [point["molality"][second] for point in points]})
    line = result["ln_gamma_trace"] + result["alpha"] * (result["ionic_strength"] - I2)
    title = f"{result['salt']} with {second} at I = {result['ionic_strength']:.4g} mol/kg"
    ln_gamma, u = _columns(points, "ln_gamma", "u_ln_gamma")
    return _drawn(
        title,
        (f"I of {second}, mol/kg", f"ln γ± of {result['salt']}"),
        points,
        I2,
        ln_gamma,
        u,
        line,
    )


def _drawn(
    title: str,
    labels: tuple[str, str],
    points: list[Result],
    x: Array,
    y: Array,
    u: Array,
    line: Array,
) -> Figure:
    figure, above, below = two_panels(title)
    above.plot(np.sort(x), line[np.argsort(x)], color=GREY, linewidth=1)
    off, u_E = _columns(points, "residual_mV", "u_E_mV")
    groups = np.array(
        [p["curve"] if p["settled"] and not p["excluded"] else "left out" for p in points]
    )
    colours = iter((BLUE, ORANGE))
    for group in dict.fromkeys(groups.tolist()):
        own = groups == group
        look: dict[str, Any] = (
            {"fmt": "x", "color": GREY}
            if group == "left out"
            else {"fmt": "o", "color": next(colours)}
        )
        above.errorbar(
            x[own], y[own], u[own], markersize=4, elinewidth=0.8, label=group or "measured", **look
        )
        below.errorbar(x[own], off[own], u_E[own], markersize=4, elinewidth=0.8, **look)
    below.axhline(0, color=GREY, linewidth=0.8)
    below.set(xlabel=labels[0], ylabel="Residual, mV")
    above.set_ylabel(labels[1])
    above.legend(frameon=False)
    return figure


def _columns(points: list[Result], *keys: str) -> Array:
    return np.array([[point[key] or 0.0 for point in points] for key in keys])
