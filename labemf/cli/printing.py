"""Results on standard output, as tables or as JSON. Warnings go to standard error."""

import json
import sys
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from labemf.report import words

if TYPE_CHECKING:
    from labemf.analysis import Calibration, Harned
    from labemf.runs import RunResult
    from labemf.thermo import Activities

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
    """Plain text, so that no cell is ever cut short to fit the window."""
    widths = [max(map(len, [header, *cells])) for header, cells in columns.items()]
    rows = zip(*columns.values(), strict=True)
    for line in (columns, ["-" * width for width in widths], *rows):
        print("  ".join(map(str.rjust, line, widths)).rstrip())


def summary(one: words.Summary) -> None:
    width = max(map(len, one.values), default=0)
    print(f"\n{one.heading}", *(f"{k:{width}}  {v}" for k, v in one.values.items()), sep="\n  ")


def activities(result: "Activities", as_json: bool) -> None:
    count = np.size(result.ionic_strength)
    ln_gamma = {salt: np.atleast_1d(values).tolist() for salt, values in result.ln_gamma.items()}
    others = {
        key: np.broadcast_to(getattr(result, key), count).tolist() for key in _SOLUTION_HEADERS
    }
    if as_json:
        for row in range(count):
            emit(
                {"ln_gamma": {salt: values[row] for salt, values in ln_gamma.items()}}
                | {key: values[row] for key, values in others.items()}
                | {"warnings": result.warnings}
            )
    else:
        columns: dict[str, list[float]] = {}
        for salt, values in ln_gamma.items():
            columns |= {f"ln γ± {salt}": values, f"γ± {salt}": np.exp(values).tolist()}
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
    warn(result.warnings)


def run_result(result: "RunResult", as_json: bool) -> None:
    from labemf.runs import studies

    if as_json:
        emit(result.as_json())
    else:
        print(f"\n{result.title}{' (simulated)' * result.simulated}\n")
        if result.points:
            table(studies.points_table(result))
        for one in studies.summaries(result):
            summary(one)
        print("\nChecks")
        for check in result.checks:
            print(f"  {check.verdict:8}  {check.name}: {check.detail}")
        took = f"{words.duration(result.bench_time_s)} at the bench, {result.samples} samples"
        print(f"\n{took}. The journal is in {result.folder}")
    warn(result.warnings)
    if not result.complete:
        print(result.stop_reason or "This run has not finished.", file=sys.stderr)
        print(f'To go on: labemf resume "{result.folder}"', file=sys.stderr)
