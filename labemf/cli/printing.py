"""Results on standard output, as tables or as JSON. Warnings go to standard error."""

import json
import math
import sys
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from labemf.analysis import Calibration, Harned, Reduced
    from labemf.equilibrium import Verdict
    from labemf.runs import RunResult
    from labemf.thermo import Activities


def emit(keys: dict[str, Any]) -> None:
    print(json.dumps(keys, allow_nan=False))


def warn(warnings: Iterable[str]) -> None:
    sys.stdout.flush()
    for warning in warnings:
        print(f"Warning: {warning}", file=sys.stderr)


def table(headers: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Plain text, so that no cell is ever cut short to fit the window."""
    lines = [headers, *rows]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in (headers, ["-" * width for width in widths], *lines[1:]):
        print("  ".join(map(str.rjust, line, widths)).rstrip())


def number(value: float | None, form: str) -> str:
    return "" if value is None else format(value, form)


def plus_minus(value: float, u: float) -> str:
    """To two figures of the uncertainty."""
    decimals = min(6, max(0, 1 - math.floor(math.log10(u)))) if u > 0 else 4
    return f"{value:.{decimals}f} ± {u:.{decimals}f}"


def duration(seconds: float) -> str:
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours} h {minutes:02} min" if hours else f"{minutes} min"


def describe(verdict: "Verdict") -> list[str]:
    parts = [str(verdict.state)]
    if verdict.time_left_s:
        parts[0] += f" for about {duration(max(verdict.time_left_s, 60))}"
    if verdict.E_mV is not None:
        parts.append(f"{verdict.E_mV:.3f} mV")
    if verdict.drift_mV_per_min is not None:
        parts.append(
            f"drift {verdict.drift_mV_per_min:+.4f} mV/min (limit {verdict.limit_mV_per_min:g})"
        )
    return parts


def activities(result: "Activities", as_json: bool) -> None:
    columns = {
        "osmotic_coefficient": result.osmotic_coefficient,
        "water_activity": result.water_activity,
        "ionic_strength": result.ionic_strength,
    }
    ln_gammas = zip(*(np.atleast_1d(v).tolist() for v in result.ln_gamma.values()), strict=True)
    n = np.size(result.ionic_strength)
    others = zip(
        *([None] * n if v is None else np.atleast_1d(v).tolist() for v in columns.values()),
        strict=True,
    )
    rows = zip(ln_gammas, others, strict=True)
    if as_json:
        for ln_gamma, rest in rows:
            keys = {"ln_gamma": dict(zip(result.ln_gamma, ln_gamma, strict=True))}
            emit(keys | dict(zip(columns, rest, strict=True)) | {"warnings": result.warnings})
    else:
        names = [f"{what} {salt}" for salt in result.ln_gamma for what in ("ln γ±", "γ±")]
        table(
            [*names, "φ", "water activity", "I, mol/kg"],
            (
                [number(x, ".5f") for x in (*(y for ln in lns for y in (ln, np.exp(ln))), *rest)]
                for lns, rest in rows
            ),
        )
    warn(result.warnings)


def calibration(result: "Calibration", as_json: bool) -> None:
    if as_json:
        emit(result.as_json())
    else:
        _points(
            result.points, {"residual, mV": [number(p.residual_mV, "+.2f") for p in result.points]}
        )
        _calibration_summary(result)
    warn(result.warnings)


def harned(result: "Harned", as_json: bool) -> None:
    if as_json:
        emit(result.as_json())
    else:
        _points(
            result.points, {"residual, mV": [number(p.residual_mV, "+.2f") for p in result.points]}
        )
        _harned_summary(result)
    warn(result.warnings)


def run_result(result: "RunResult", as_json: bool) -> None:
    if as_json:
        emit(result.as_json())
    else:
        print(f"\n{result.title}{' (simulated)' * result.simulated}\n")
        extra = {"wait, min": [f"{(p.reading.wait_s or 0) / 60:.0f}" for p in result.points]}
        if result.truths:
            truths = map(result.truth_of, result.points)
            extra = {
                "true γ±": [f"{math.exp(t.ln_gamma):.4f}" if t else "" for t in truths]
            } | extra
        extra[""] = [point.reading.remark for point in result.points]
        if result.points:
            _points(result.points, extra)
        for one in result.calibrations:
            _calibration_summary(one)
        for fit in result.harned:
            _harned_summary(fit, result.true_alpha(fit))
        for K in result.selectivities:
            print(f"\nK({K.ion}, {K.interfering_ion}) = {K.K:.3g}, from {K.n} readings")
        for condition in result.fits:
            print(f"\nFit at {condition.dataset.name}, pair {condition.pair + 1}")
            for name, estimate in condition.fit.parameters.items() if condition.fit else ():
                value = plus_minus(estimate.value, estimate.u) if estimate.u else "not determined"
                print(f"  {name:8}{value}")
            if condition.transfer_kJ_per_mol is not None:
                print(f"  transfer from water: {condition.transfer_kJ_per_mol:.3f} kJ/mol")
        print("\nChecks")
        for check in result.checks:
            print(f"  {check.verdict:8}  {check.name}: {check.detail}")
        took = f"{duration(result.bench_time_s)} at the bench, {result.samples} samples"
        print(f"\n{took}. The journal is in {result.folder}")
    warn(result.warnings)
    if not result.complete:
        print(result.stop_reason or "This run has not finished.", file=sys.stderr)
        print(f'To go on: labemf resume "{result.folder}"', file=sys.stderr)


def _points(points: Sequence["Reduced"], extra: dict[str, list[str]]) -> None:
    salts = dict.fromkeys(salt for point in points for salt in point.reading.molality)
    gammas = [None if p.ln_gamma is None else math.exp(p.ln_gamma) for p in points]
    columns = {
        "#": [str(n + 1) for n in range(len(points))],
        **{f"m {s}": [f"{p.reading.molality.get(s, 0):.4f}" for p in points] for s in salts},
        "E, mV": [f"{p.reading.E_mV:.3f}" for p in points],
        "γ±": [number(gamma, ".4f") for gamma in gammas],
        "u(γ±)": [
            number(g and g * (p.u_ln_gamma or 0), ".4f")
            for g, p in zip(gammas, points, strict=True)
        ],
    } | extra
    table(list(columns), zip(*columns.values(), strict=True))


def _calibration_summary(result: "Calibration") -> None:
    print(f"\nCalibration in {result.salt}: {result.n} points, RMS {result.rms_mV:.3f} mV")
    print(f"  E0     {plus_minus(result.E0_mV, result.u_E0_mV)} mV")
    share = f"{100 * result.share_of_nernst:.1f} % of Nernst"
    print(f"  slope  {plus_minus(result.slope_mV, result.u_slope_mV)} mV ({share})")
    print("  linear from {:.4g} to {:.4g} mol/kg".format(*result.linear_range))


def _harned_summary(result: "Harned", true_alpha: float | None = None) -> None:
    salts = f"{result.salt} with {result.second_salt}"
    print(
        f"\nHarned's rule for {salts} at I = {result.ionic_strength:.4g}, "
        f"{result.temperature_C:.1f} °C: {result.n} points"
    )
    true = "" if true_alpha is None else f" (true value {true_alpha:.4f})"
    print(f"  α             {plus_minus(result.alpha, result.u_alpha)} kg/mol{true}")
    print(f"  trace ln γ±  {plus_minus(result.ln_gamma_trace, result.u_ln_gamma_trace)}")
    print(f"  α, base 10    {plus_minus(result.alpha_log10, result.u_alpha_log10)}, against y")
    if curve := result.quadratic:
        verdict = f"needed, with α = {curve.alpha:.4f}" if curve.needed else "not needed"
        print(f"  β             {plus_minus(curve.beta, curve.u_beta)} ({verdict})")
    if result.alpha_second_salt is not None:
        print(f"  {result.second_salt} by Gibbs-Duhem: α = {result.alpha_second_salt:.3f}")
    if (alpha := result.alpha_second_salt_maxwell) is not None:
        beta = result.beta_second_salt_maxwell
        print(f"  {result.second_salt} by Maxwell: α = {alpha:.3f}, β = {beta:.4f}")
