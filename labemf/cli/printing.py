"""Results on standard output, as tables or as JSON. Warnings go to standard error."""

import json
import sys
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from labemf.report import words

if TYPE_CHECKING:
    from labemf.acquisition import events
    from labemf.analysis import Calibration, Check, Harned, Reading, Results
    from labemf.runs import RunResult


def emit(keys: dict[str, Any]) -> None:
    """Print one JSON object on one line."""
    print(json.dumps(keys, allow_nan=False))


def warn(warnings: Iterable[str]) -> None:
    """Print each warning on standard error, after all that standard output holds."""
    sys.stdout.flush()
    for warning in warnings:
        print(f"Warning: {warning}", file=sys.stderr)


def table(columns: words.Columns) -> None:
    """Print a table in aligned columns."""
    print(*words.aligned(columns), sep="\n")


def summary(one: words.Summary) -> None:
    """Print a heading, with its labelled values indented below it."""
    width = max(map(len, one.values), default=0)
    print(f"\n{one.heading}", *(f"{k:{width}}  {v}" for k, v in one.values.items()), sep="\n  ")


def mark(simulated: bool) -> None:
    """Say that a result is simulated, if it is. This is for one without a title that says so."""
    if simulated:
        print("\nSimulated, not measured.")


def accounts(readings: "Iterable[Reading]") -> None:
    """Print what was taken from each table, and what was passed over."""
    from labemf.analysis.readings import accounts_of

    if found := accounts_of(readings):
        print("", *(f"{account.file}: {account}" for account in found), sep="\n")


def line_fit(result: "Calibration | Harned", in_words: words.Summary, as_json: bool) -> None:
    """Print a calibration or a titration, as JSON or as its points, summary and checks."""
    if as_json:
        emit(result.as_json())
    else:
        residuals = [words.number(point.residual_mV, "+.2f") for point in result.points]
        remarks = [point.reading.remark for point in result.points]
        table(words.points_table(result.points) | {"residual, mV": residuals, "": remarks})
        summary(in_words)
        _checks(result.checks)
        accounts(point.reading for point in result.points)
        mark(result.simulated)
    warn(result.warnings)


def results(found: "Results", as_json: bool) -> None:
    """Print the results of tables or of the library's entries."""
    if as_json:
        emit(found.as_json())
    else:
        _in_words(found, ())
    warn(found.warnings)


def run_result(result: "RunResult", as_json: bool) -> None:
    """Print the results of a run, and how to go on with it if it is not complete."""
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
    accounts(found.readings)


def _checks(checks: "Sequence[Check]") -> None:
    print("\nChecks")
    for check in checks:
        print(f"  {check.verdict:8}  {check.name}: {check.detail}")
