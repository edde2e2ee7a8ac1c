"""Results in words and figures, as the terminal and the window both show them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from labemf import thermo
    from labemf.acquisition import events
    from labemf.analysis import Calibration, Harned, Reduced
    from labemf.equilibrium import Verdict

Columns = dict[str, list[str]]
"""A table, by its headers."""


@dataclass(frozen=True)
class Summary:
    heading: str
    values: dict[str, str]


def number(value: float | None, form: str) -> str:
    return "" if value is None else format(value, form)


def plus_minus(value: float, u: float) -> str:
    """To two figures of the uncertainty."""
    decimals = min(6, max(0, 1 - math.floor(math.log10(u)))) if u > 0 else 4
    return f"{value:.{decimals}f} ± {u:.{decimals}f}"


def duration(seconds: float) -> str:
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours} h {minutes:02} min" if hours else f"{minutes} min"


def state(verdict: "Verdict") -> str:
    if not verdict.time_left_s or verdict.time_left_s < 0:
        return str(verdict.state)
    left = duration(max(verdict.time_left_s, 60))
    return (
        f"settled, waiting {left} more"
        if verdict.settled
        else f"{verdict.state}, about {left} left"
    )


def readings(verdict: "Verdict") -> list[str]:
    parts = [] if verdict.E_mV is None else [f"{verdict.E_mV:.3f} mV"]
    if (drift := verdict.drift_mV_per_min) is not None:
        parts.append(f"drift {drift:+.4f} mV/min (limit {verdict.limit_mV_per_min:g})")
    return parts


def points_table(points: Sequence["Reduced"]) -> Columns:
    salts = dict.fromkeys(salt for point in points for salt in point.reading.molality)
    gammas = [None if p.ln_gamma is None else math.exp(p.ln_gamma) for p in points]
    u_gammas = [g and g * (p.u_ln_gamma or 0) for g, p in zip(gammas, points, strict=True)]
    return {
        "#": [str(n + 1) for n in range(len(points))],
        **{f"{s}, mol/kg": [f"{p.reading.molality.get(s, 0):.4f}" for p in points] for s in salts},
        "E, mV": [f"{p.reading.E_mV:.3f}" for p in points],
        "γ±": [number(gamma, ".4f") for gamma in gammas],
        "u(γ±)": [number(u, ".4f") for u in u_gammas],
    }


def fits_table(fits: Sequence["thermo.Fit"]) -> Columns:
    return {
        "Model": [fit.model.name for fit in fits],
        "RMS, mV": [f"{fit.rms_mV:.3f}" for fit in fits],
        "RMS, ln γ±": [f"{fit.rms_ln_gamma:.4f}" for fit in fits],
        "Parameters": [
            ", ".join(f"{name} {one.value:.5g}" for name, one in fit.parameters.items())
            for fit in fits
        ],
    }


def library_runs(runs: Sequence[Mapping[str, Any]]) -> Columns:
    return {
        "Run": [run["id"][:8] for run in runs],
        "Salt": [run["salt"] for run in runs],
        "Points": [str(run["points"]) for run in runs],
        "Origin": ["simulated" if run["simulated"] else "measured" for run in runs],
        "Title": [run["title"] for run in runs],
    }


def library_points(points: Sequence[Mapping[str, Any]]) -> Columns:
    return {
        "Run": [p["run_id"][:8] for p in points],
        "#": [str(p["number"]) for p in points],
        "mol/kg": [" + ".join(f"{m:.4f} {s}" for s, m in p["molality"].items()) for p in points],
        "°C": [f"{p['temperature_C']:.1f}" for p in points],
        "E, mV": [f"{p['E_mV']:.3f}" for p in points],
        "ln γ±": [number(p["ln_gamma"], ".4f") for p in points],
        "": [
            "simulated " * p["simulated"] + "left out" * bool(p["excluded"] or not p["settled"])
            for p in points
        ],
    }


def of_parameter_set(one: Mapping[str, Any]) -> Summary:
    return Summary(
        f"library:{one['name']}@{one['version']}: {one['model']}, from {len(one['points'])} points",
        {parameter["key"]: f"{parameter['value']:.5g}" for parameter in one["parameters"]},
    )


def of_point(point: "events.Point", position: int) -> str:
    verdict = "settled" if point.settled else "FORCED" if point.by == "force" else "NOT settled"
    return f"Point {position}: {point.E_mV:.3f} mV, {verdict} after {duration(point.wait_s)}"


def of_fit(heading: str, fit: "thermo.Fit") -> Summary:
    values = {
        name: (plus_minus(one.value, one.u) if one.u else "not determined")
        + " mV" * (bool(one.u) and name.startswith(("E0", "slope")))
        for name, one in fit.parameters.items()
    }
    return Summary(heading, values)


def of_calibration(result: "Calibration") -> Summary:
    share = f"{100 * result.share_of_nernst:.1f} % of Nernst"
    return Summary(
        f"Calibration in {result.salt}: {result.n} points, RMS {result.rms_mV:.3f} mV",
        {
            "E0": f"{plus_minus(result.E0_mV, result.u_E0_mV)} mV",
            "slope": f"{plus_minus(result.slope_mV, result.u_slope_mV)} mV ({share})",
            "linear": "from {:.4g} to {:.4g} mol/kg".format(*result.linear_range),
        },
    )


def of_harned(result: "Harned", true_alpha: float | None = None) -> Summary:
    true = "" if true_alpha is None else f" (true value {true_alpha:.4f})"
    values = {
        "α": f"{plus_minus(result.alpha, result.u_alpha)} kg/mol{true}",
        "trace ln γ±": plus_minus(result.ln_gamma_trace, result.u_ln_gamma_trace),
        "α, base 10": f"{plus_minus(result.alpha_log10, result.u_alpha_log10)}, against y",
    }
    if curve := result.quadratic:
        verdict = f"needed, with α = {curve.alpha:.4f}" if curve.needed else "not needed"
        values["β"] = f"{plus_minus(curve.beta, curve.u_beta)} (kg/mol)² ({verdict})"
    if result.alpha_second_salt is not None:
        values[f"{result.second_salt} by Gibbs-Duhem"] = (
            f"α = {result.alpha_second_salt:.3f} kg/mol"
        )
    if (alpha := result.alpha_second_salt_maxwell) is not None:
        beta = result.beta_second_salt_maxwell
        values[f"{result.second_salt} by Maxwell"] = f"α = {alpha:.3f}, β = {beta:.4f}"
    return Summary(
        f"Harned's rule for {result.salt} with {result.second_salt} at "
        f"I = {result.ionic_strength:.4g} mol/kg, {result.temperature_C:.1f} °C: {result.n} points",
        values,
    )
