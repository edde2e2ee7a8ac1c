"""Results on standard output, as tables or as JSON. Warnings go to standard error."""

import json
import sys
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from labemf.report import words

if TYPE_CHECKING:
    from labemf.acquisition import events
    from labemf.analysis import Calibration, Check, Harned, Results
    from labemf.runs import RunResult
    from labemf.thermo import Activities, Array

_SOLUTION_HEADERS = {
    "osmotic_coefficient": "φ",
    "water_activity": "water activity",
    "ionic_strength": "I, mol/kg",
}


def emit(keys: dict[str, Any]) -> None:
    print(json.dumps(keys, allow_nan=False))


def warn(warnings: Iterable[str]) -> None:
    sys.stdout.flush()
    for warning in warnings:
        print(f"Warning: {warning}", file=sys.stderr)


def table(columns: words.Columns) -> None:
    print(*words.aligned(columns), sep="\n")


def summary(one: words.Summary) -> None:
    width = max(map(len, one.values), default=0)
    print(f"\n{one.heading}", *(f"{k:{width}}  {v}" for k, v in one.values.items()), sep="\n  ")


def mark(simulated: bool) -> None:
    """Under a result that has no title to say so."""
    if simulated:
        print("\nSimulated, not measured.")


def activities(result: "Activities", u: "Mapping[str, Array] | None", as_json: bool) -> None:
    """`u` has the uncertainty of each ln γ± that follows from fitted parameters' covariance."""
    u_ln_gamma = {salt: np.atleast_1d(values).tolist() for salt, values in (u or {}).items()}
    count = np.size(result.ionic_strength)
    ln_gamma = {salt: np.atleast_1d(values).tolist() for salt, values in result.ln_gamma.items()}
    others = {
        key: np.broadcast_to(getattr(result, key), count).tolist() for key in _SOLUTION_HEADERS
    }
    if as_json:
        for row in range(count):
            keys: dict[str, Any] = {"ln_gamma": {salt: xs[row] for salt, xs in ln_gamma.items()}}
            if u_ln_gamma:
                keys["u_ln_gamma"] = {salt: xs[row] for salt, xs in u_ln_gamma.items()}
            keys |= {key: values[row] for key, values in others.items()}
            emit(keys | {"warnings": result.warnings})
    else:
        columns: dict[str, list[float]] = {}
        for salt, values in ln_gamma.items():
            columns |= {f"ln γ± {salt}": values, f"γ± {salt}": np.exp(values).tolist()}
            if salt in u_ln_gamma:
                columns[f"u(ln γ±) {salt}"] = u_ln_gamma[salt]
        columns |= {_SOLUTION_HEADERS[key]: values for key, values in others.items()}
        table({name: [words.number(x, ".5f") for x in xs] for name, xs in columns.items()})
    warn(result.warnings)


def line_fit(result: "Calibration | Harned", in_words: words.Summary, as_json: bool) -> None:
    if as_json:
        emit(result.as_json())
    else:
        residuals = [words.number(point.residual_mV, "+.2f") for point in result.points]
        table(words.points_table(result.points) | {"residual, mV": residuals})
        summary(in_words)
        _checks(result.checks)
        mark(result.simulated)
    warn(result.warnings)


def results(found: "Results", as_json: bool) -> None:
    """Of tables or of the library's entries."""
    emit(found.as_json()) if as_json else _in_words(found, ())
    warn(found.warnings)


def run_result(result: "RunResult", as_json: bool) -> None:
    """The same of a run, and how to go on with it."""
    if as_json:
        emit(result.as_json())
    else:
        _in_words(result, result.notes)
        if result.interruptions:
            print("\nInterruptions", *result.interruptions, sep="\n  ")
        took = f"{words.duration(result.bench_time_s)} at the bench, {result.samples} samples"
        print(f"\n{took}. The journal is in {result.folder}")
    warn(result.warnings)
    if not result.complete:
        print(result.stop_reason or "This run has not finished.", file=sys.stderr)
        print(f'To go on: labemf resume "{result.folder}"', file=sys.stderr)


def _in_words(found: "Results", notes: "Sequence[events.Noted]") -> None:
    from labemf.report import summaries

    print(f"\n{found.title}{' (simulated)' if found.simulated else ''}\n")
    if found.points:
        table(words.results_table(found))
    for one in summaries.of_results(found, notes):
        summary(one)
    _checks(found.checks)


def _checks(checks: "Sequence[Check]") -> None:
    print("\nChecks")
    for check in checks:
        print(f"  {check.verdict:8}  {check.name}: {check.detail}")
