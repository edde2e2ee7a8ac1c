"""Which checks a run gets, and what its user is warned of."""

import tomllib
from collections.abc import Sequence

from labemf.acquisition import events
from labemf.analysis import Reading, checks
from labemf.analysis.checks import Check
from labemf.protocol import Protocol
from labemf.runs.reduction import Reduction


def checks_of(
    reduction: Reduction, readings: Sequence[Reading], protocol: Protocol, bench_text: str
) -> list[Check]:
    cell, tolerance_C = protocol.cell, protocol.equilibrium.temperature_tolerance_C
    made = [check for one in reduction.calibrations for check in checks.of_calibration(one)]
    made += [check for one in reduction.harned for check in checks.of_titration(one)]
    made += checks.of_closure(readings, cell.channels)
    if cell.pH is not None or any(reading.series == "solid" for reading in readings):
        made.append(checks.of_acidity(readings, cell.salt, cell.pH))
    return made + checks.of_points(readings, tolerance_C, _has_thermometer(bench_text))


def of_records(records: Sequence[events.Record]) -> list[str]:
    warnings, faults = [], []
    for record in records:
        match record:
            case events.Warned(text=text):
                warnings.append(text)
            case events.Fault(text=text):
                faults.append(text)
            case events.Corrected(step=step, old=old, new=new, reason=reason):
                warnings.append(f"Step {step + 1} was corrected from {old:g} to {new:g}: {reason}")
            case events.Repeated(point=point, E_mV=E_mV):
                warnings.append(f"Point {point} was measured again. It had been {E_mV:.3f} mV.")
    if faults:
        warnings.append(f"Faults of instruments: {len(faults)}. The last: {faults[-1]}")
    return warnings


def of_results(made: Sequence[Check], readings: Sequence[Reading]) -> list[str]:
    failed = [f"Check of {c.name} failed. {c.detail}" for c in made if c.verdict == "failed"]
    numbered = enumerate(readings, 1)
    return failed + [f"Point {n} is excluded: {r.excluded}" for n, r in numbered if r.excluded]


def _has_thermometer(bench_text: str) -> bool:
    """Read unchecked, since this computer may lack the bench's drivers and its notifier."""
    bench = tomllib.loads(bench_text)
    probe = "monitor" in bench and bench["monitor"].get("probe", True)
    return bool(probe or bench["bath"]["driver"] != "manual")
